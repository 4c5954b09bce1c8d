package kernel

// depthTile is how many terms a product takes at a time, so that their rows of
// b stay in the first-level cache.
const depthTile = 96

// MatMul computes, for i < m and j < n, where n is a multiple of 16,
//
//	c[i*ldc+j] = sum over p < k of a[i*aRow+p*aCol] * b[p*ldb+j]
//
// or with add continues that sum from what c holds. c overlaps neither a nor b.
func MatMul(c []float32, ldc int, a []float32, aRow, aCol int, b []float32, ldb, m, n, k int, add bool) {
	if m == 0 || n == 0 {
		return
	}
	need(isStride(n) && min(m, k, aRow, aCol, ldb, ldc) >= 0 && len(c) >= (m-1)*ldc+n, "MatMul")
	if k == 0 && !add {
		for i := range m {
			clear(c[i*ldc:][:n])
		}
	}
	need(k == 0 || len(a) > (m-1)*aRow+(k-1)*aCol && len(b) >= (k-1)*ldb+n, "MatMul")
	for p := 0; p < k; p += depthTile {
		matMul(c, ldc, a[p*aCol:], aRow, aCol, b[p*ldb:], ldb, m, n, min(depthTile, k-p), add || p > 0)
	}
}

func matMulGo(c []float32, ldc int, a []float32, aRow, aCol int, b []float32, ldb, m, n, k int, add bool) {
	for i := range m {
		row := c[i*ldc:][:n]
		if !add {
			clear(row)
		}
		for j := 0; j < n; j += 8 {
			addStrided((*[8]float32)(row[j:]), a[i*aRow:], aCol, b[j:], ldb, k)
		}
	}
}

// Gram sets dst[f*stride+g] to the sum over i < n of rows[i*stride+f] *
// rows[i*stride+g], for f < rank and g < stride.
func Gram(dst, rows []float32, stride, rank, n int) {
	need(isStride(stride) && 0 <= rank && rank <= stride && len(dst) >= rank*stride && len(rows) >= n*stride, "Gram")
	clear(dst[:rank*stride])
	AddUpperGram(dst, rows, stride, rank, n)
	Mirror(dst, stride, rank)
}

// AddUpperGram adds to dst what Gram would store, but may skip what lies below
// the diagonal. A sum over many calls needs only one Mirror, at its end.
func AddUpperGram(dst, rows []float32, stride, rank, n int) {
	need(isStride(stride) && rank <= stride && len(dst) >= rank*stride && len(rows) >= n*stride, "AddUpperGram")
	for i := 0; i < n; i += depthTile {
		for f := 0; f < rank; f += line {
			band := rows[i*stride+f:]
			matMul(dst[f*stride+f:], stride, band, 1, stride, band, stride, min(line, rank-f), stride-f, min(depthTile, n-i), true)
		}
	}
}

// Mirror fills in what AddUpperGram skipped.
func Mirror[T float32 | float64](gram []T, stride, rank int) {
	for f := line; f < rank; f++ {
		row := gram[f*stride:][:f&^(line-1)]
		for g := range row {
			row[g] = gram[g*stride+f]
		}
	}
}

// Gather sets row i of dst to row index[i] of table.
func Gather(dst, table []float32, stride int, index []int32) {
	need(isStride(stride) && len(dst) >= len(index)*stride, "Gather")
	need(gather(dst, table, stride, index), "Gather")
}

// gatherGo reports whether every index was within table, as scatterAddGo does.
func gatherGo(dst, table []float32, stride int, index []int32) bool {
	for i, r := range index {
		if r < 0 || (int(r)+1)*stride > len(table) {
			return false
		}
		copy(dst[i*stride:][:stride], table[int(r)*stride:])
	}
	return true
}

// ScatterAdd adds row i of src to row index[i] of table, in order of i. It
// skips negative indices.
func ScatterAdd(table, src []float32, stride int, index []int32) {
	need(isStride(stride) && len(src) >= len(index)*stride, "ScatterAdd")
	need(scatterAdd(table, src, stride, index), "ScatterAdd")
}

func scatterAddGo(table, src []float32, stride int, index []int32) bool {
	for i, r := range index {
		if r < 0 {
			continue
		}
		if (int(r)+1)*stride > len(table) {
			return false
		}
		sum := table[int(r)*stride:][:stride]
		for f, v := range src[i*stride:][:stride] {
			sum[f] += v
		}
	}
	return true
}
