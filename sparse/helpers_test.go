package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/internal/kernel"
)

// randomCSR returns rows of small counts. share gives how full each row is.
func randomCSR(seed uint64, rows, cols int, share func(row int) float64) *CSR {
	rng := rand.New(rand.NewPCG(seed, 1))
	x := &CSR{Cols: cols, Offsets: []int64{0}}
	for i := range rows {
		p := share(i)
		for j := range cols {
			if rng.Float64() < p {
				x.Indices, x.Values = append(x.Indices, int32(j)), append(x.Values, float32(1+rng.IntN(9)))
			}
		}
		x.endRow()
	}
	return x
}

func evenly(share float64) func(int) float64 { return func(int) float64 { return share } }

// mixedCSR makes sparse, dense and empty blocks, and ends in a short one.
func mixedCSR() *CSR {
	return randomCSR(1, 4*blockRows+77, 25, func(row int) float64 { return []float64{0.1, 0.8, 0, 0, 0.1}[row/blockRows] })
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (m *CSR) slice(lo, hi int) *CSR {
	return &CSR{hi - lo, m.Cols, m.Offsets[lo : hi+1], m.Indices, m.Values}
}

// build appends x in batches. A negative budget is none.
func build(t testing.TB, x *CSR, batch int, budget int64, opts FinishOptions) (*Matrix, *Weights) {
	t.Helper()
	var b Builder
	if budget >= 0 {
		succeed(t, b.SetBudget(budget, t.TempDir()))
	}
	for lo := 0; lo < x.Rows; lo += batch {
		succeed(t, b.Append(x.slice(lo, min(lo+batch, x.Rows))))
	}
	m, w, err := b.Finish(t.Context(), opts)
	succeed(t, err)
	t.Cleanup(func() { succeed(t, m.Close()) })
	return m, w
}

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// contents returns all that m stores.
func contents(t *testing.T, m *Matrix) *CSR {
	t.Helper()
	all := &CSR{Cols: m.cols, Offsets: []int64{0}}
	succeed(t, m.EachBlock(t.Context(), func(start int, x *CSR) error {
		if start != all.Rows {
			t.Errorf("a block starts at %d, want %d", start, all.Rows)
		}
		for i := range x.Rows {
			indices, values := x.Row(i)
			all.Indices, all.Values = append(all.Indices, indices...), append(all.Values, values...)
			all.endRow()
		}
		return x.Validate()
	}))
	return all
}

func equalCSR(a, b *CSR) bool {
	return a.Cols == b.Cols && slices.Equal(a.Offsets, b.Offsets) && slices.Equal(a.Indices, b.Indices) && slices.Equal(a.Values, b.Values)
}

// randomFactor has room for whole runs of rows.
func randomFactor(rows, stride int) []float32 {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(stride)))
	f := kernel.Alloc((rows + kernel.Lanes) * stride)
	for i := range f {
		f[i] = rng.Float32()
	}
	return f
}

// products returns m*w and the transpose of m times h.
func products(t *testing.T, m *Matrix, threads int, w, h []float32, stride int) (xw, xth []float32) {
	t.Helper()
	xw, xth = make([]float32, m.rows*stride), slices.Repeat([]float32{-1}, m.cols*stride)
	next := make([]int, len(m.groups))
	succeed(t, m.Mul(t.Context(), threads, w, stride, func(worker, start int, product []float32) {
		if worker >= threads || start%groupRows != next[start/groupRows] || len(product) != kernel.Lanes*stride {
			t.Errorf("worker %d got %d floats at row %d out of turn", worker, len(product), start)
		}
		next[start/groupRows] += kernel.Lanes
		if n := copy(xw[start*stride:], product); slices.ContainsFunc(product[n:], func(v float32) bool { return v != 0 }) {
			t.Error("the last run is not filled with zeros")
		}
		for i := range product {
			product[i] = -1
		}
	}))
	// Each run is copied when it is announced, so one that comes early, twice or never shows.
	announced := make([]float32, len(xth))
	fill := func(start int, rows []float32) { copy(rows, h[start*stride:]) }
	succeed(t, m.TransMul(t.Context(), threads, xth, stride, fill, func(_, start int) {
		for i := start * stride; i < min((start+kernel.Lanes)*stride, len(xth)); i++ {
			announced[i] += xth[i]
		}
	}))
	if !slices.Equal(announced, xth) {
		t.Error("the runs were not each announced once, when complete")
	}
	return xw, xth
}

func near(t *testing.T, what string, got []float32, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d elements, want %d", what, len(got), len(want))
	}
	for i, v := range got {
		if !(math.Abs(float64(v)-want[i]) <= tolerance*math.Abs(want[i])) {
			t.Fatalf("%s[%d] = %v, want %v", what, i, v, want[i])
		}
	}
}
