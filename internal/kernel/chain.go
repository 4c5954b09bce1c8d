package kernel

import "unsafe"

// The two inner loops of the Go twins. Each keeps eight sums in registers and,
// like the assembly, relies on its callers for the bounds of b.

// at returns the address of s[i] without a bounds check.
func at(s []float32, i int) unsafe.Pointer {
	return unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), 4*i)
}

// addStrided adds a[p*step] * b[p*ldb+j] to sum[j], for each p < k in turn.
func addStrided(sum *[8]float32, a []float32, step int, b []float32, ldb, k int) {
	s0, s1, s2, s3, s4, s5, s6, s7 := sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7]
	for i, j := 0, 0; k > 0; i, j, k = i+step, j+ldb, k-1 {
		v, r := *(*float32)(at(a, i)), (*[8]float32)(at(b, j))
		s0, s1, s2, s3 = s0+v*r[0], s1+v*r[1], s2+v*r[2], s3+v*r[3]
		s4, s5, s6, s7 = s4+v*r[4], s5+v*r[5], s6+v*r[6], s7+v*r[7]
	}
	sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7] = s0, s1, s2, s3, s4, s5, s6, s7
}

// addIndexed adds values[e] * b[index[e]*ldb+j] to sum[j], for each e in turn.
func addIndexed[I int32 | uint16](sum *[8]float32, index []I, values, b []float32, ldb int) {
	s0, s1, s2, s3, s4, s5, s6, s7 := sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7]
	for e, v := range values[:len(index)] {
		r := (*[8]float32)(at(b, int(index[e])*ldb))
		s0, s1, s2, s3 = s0+v*r[0], s1+v*r[1], s2+v*r[2], s3+v*r[3]
		s4, s5, s6, s7 = s4+v*r[4], s5+v*r[5], s6+v*r[6], s7+v*r[7]
	}
	sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7] = s0, s1, s2, s3, s4, s5, s6, s7
}
