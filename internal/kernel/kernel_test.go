package kernel

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unsafe"
)

func TestAllocIsAlignedAndPadRoundsUp(t *testing.T) {
	for n := 1; n < 200; n++ {
		if s := Alloc(n); len(s) != n || uintptr(unsafe.Pointer(&s[0]))%64 != 0 {
			t.Fatalf("Alloc(%d) has length %d at %p", n, len(s), &s[0])
		}
		if p := Pad(n); p%16 != 0 || p < n || p >= n+16 {
			t.Fatalf("Pad(%d) = %d", n, p)
		}
	}
}

func TestEnvironmentOnlyLowersThePath(t *testing.T) {
	avx512, avx2, neon := []path{pathGo, pathAVX2, pathAVX512}, []path{pathGo, pathAVX2}, []path{pathGo, pathNEON}
	for _, c := range []struct {
		available []path
		name      string
		want      path
	}{
		{avx512, "", pathAVX512}, {avx512, "avx2", pathAVX2}, {avx512, "go", pathGo},
		{avx2, "avx512", pathAVX2}, {[]path{pathGo}, "avx2", pathGo}, {avx2, "neon", pathAVX2},
		{neon, "", pathNEON}, {neon, "avx2", pathNEON}, {neon, "go", pathGo},
	} {
		if got := choosePath(c.available, c.name); got != c.want {
			t.Errorf("choosePath(%v, %q) = %v, want %v", c.available, c.name, got, c.want)
		}
	}
}

func TestMatMul(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, _, n int) {
		for m := range 27 {
			k := []int{1, 0, 5, 97, 200}[m%5]
			aRow, aCol, ldb, ldc, add := k+1, 1, n+3, n+5, m%3 == 0
			if m%2 == 0 {
				aRow, aCol = 1, m+2
			}
			a, b, c := random(rng, m*aRow+k*aCol), random(rng, k*ldb), random(rng, m*ldc)
			want := widen(c)
			for i := range m {
				for j := range n {
					if !add {
						want[i*ldc+j] = 0
					}
					for p := range k {
						want[i*ldc+j] += float64(a[i*aRow+p*aCol]) * float64(b[p*ldb+j])
					}
				}
			}
			check(t, c, want, 2e-5, func(c []float32) { MatMul(c, ldc, a, aRow, aCol, b, ldb, m, n, k, add) })
		}
	})
}

func TestGram(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, rank, stride int) {
		for _, n := range []int{0, 1, 64, 101} {
			rows, want := random(rng, n*stride), make([]float64, rank*stride)
			for i := range n {
				for e := range want {
					want[e] += float64(rows[i*stride+e/stride]) * float64(rows[i*stride+e%stride])
				}
			}
			check(t, random(rng, rank*stride), want, 2e-5, func(dst []float32) { Gram(dst, rows, stride, rank, n) })
			check(t, make([]float32, rank*stride), want, 2e-5, func(dst []float32) {
				AddUpperGram(dst, rows, stride, rank, n/3)
				AddUpperGram(dst, rows[n/3*stride:], stride, rank, n-n/3)
				Mirror(dst, stride, rank)
			})
		}
	})
}

func TestGatherAndScatterAdd(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, _, stride int) {
		table, src := random(rng, 4*stride), random(rng, 5*stride)
		index := []int32{3, 0, 3, 3, 1}
		var want []float64
		for _, r := range index {
			want = append(want, widen(table[int(r)*stride:][:stride])...)
		}
		check(t, src, want, 0, func(dst []float32) { Gather(dst, table, stride, index) })

		index[2], want = -1, widen(table)
		for e, v := range src {
			if r := int(index[e/stride]); r >= 0 {
				want[r*stride+e%stride] += float64(v)
			}
		}
		check(t, table, want, 1e-6, func(table []float32) { ScatterAdd(table, src, stride, index) })
	})
}

func TestShortSlicesPanic(t *testing.T) {
	var l Lane
	var index [Lanes]int32
	f := func(n int) []float32 { return make([]float32, n) }
	one, zero := []int64{0, 1}, []int32{0}
	cases := map[string][]func(){
		"MatMul": {
			func() { MatMul(f(31), 16, f(4), 2, 1, f(32), 16, 2, 16, 2, false) },
			func() { MatMul(f(32), 16, f(3), 2, 1, f(32), 16, 2, 16, 2, false) },
			func() { MatMul(f(32), 16, f(4), 2, 1, f(31), 16, 2, 16, 2, false) },
			func() { MatMul(f(32), 16, f(4), 2, 1, f(32), 16, 2, 8, 2, false) },
		},
		"Gram": {func() { Gram(f(31), f(16), 16, 2, 1) }, func() { Gram(f(32), f(31), 16, 2, 2) }},
		"Gather": {
			func() { Gather(f(15), f(16), 16, zero) }, func() { Gather(f(16), f(15), 16, zero) },
			func() { Gather(f(16), f(31), 16, []int32{1}) }, func() { Gather(f(16), f(16), 16, []int32{-1}) },
		},
		"ScatterAdd":  {func() { ScatterAdd(f(16), f(15), 16, zero) }, func() { ScatterAdd(f(31), f(16), 16, []int32{1}) }},
		"ToPanel":     {func() { ToPanel(f(63), f(1024), 16, 1) }, func() { ToPanel(f(64), f(1023), 16, 1) }},
		"FromPanel":   {func() { FromPanel(f(1023), 16, f(64), 1, nil) }, func() { FromPanel(f(1024), 16, f(63), 1, nil) }},
		"Sweep":       {func() { Sweep(f(127), f(128), f(18), 16, 2, &l, &l, 1) }, func() { Sweep(f(128), f(128), f(17), 16, 2, &l, &l, 1) }},
		"LaneDot":     {func() { LaneDot(&l, f(64), f(63), 1) }},
		"LaneCombine": {func() { LaneCombine(f(63), f(64), &l, f(64), &l, 1) }},
		"LaneArgMin":  {func() { LaneArgMin(&l, &index, f(128), f(1), 2) }, func() { LaneArgMin(&l, &index, nil, nil, 0) }},
		"SparseMul": {
			func() { SparseMul(f(15), 16, one, zero, f(1), f(16)) }, func() { SparseMul(f(16), 16, one, zero, nil, f(16)) },
			func() { SparseMul(f(32), 16, []int64{0, 9, 1}, zero, f(1), f(16)) },
		},
		"SparseAdd": {
			func() { SparseAdd(f(31), 16, []int32{1}, []uint16{1}, []uint16{0}, f(1), f(16)) },
			func() { SparseAdd(f(16), 16, zero, []uint16{2}, []uint16{0}, f(2), f(16)) },
		},
		"TensorMul": {func() { TensorMul(f(16), 16, one, zero, nil, f(1), f(16), f(16)) }},
	}
	eachPath(func() {
		for name, calls := range cases {
			for i, call := range calls {
				func() {
					defer func() {
						if message, _ := recover().(string); !strings.HasSuffix(message, name) {
							t.Errorf("%s: case %d of %s was not refused", Path(), i, name)
						}
					}()
					call()
				}()
			}
		}
	})
}
