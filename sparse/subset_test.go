package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestASubsetHasTheRowsAndTheirProducts(t *testing.T) {
	x := mixedCSR()
	var rows []int
	for i := 0; i < x.Rows; i += 3 {
		rows = append(rows, i)
	}
	for _, budget := range []int64{0, math.MaxInt64} {
		whole, _ := build(t, x, 100, budget, FinishOptions{RowsOnly: true, Threads: 2})
		part := must(whole.Subset(t.Context(), rows, 2))
		want := must(whole.Select(t.Context(), rows))
		if !equalCSR(contents(t, part), want) || part.Unit() != whole.Unit() || !slices.Equal(part.RowSquares(), want.RowSquares()) {
			t.Errorf("with a budget of %d, the subset differs from the rows", budget)
		}
		if (part.Spilled() > 0) != (whole.Spilled() > 0) {
			t.Errorf("the whole spills %d bytes, and its subset %d", whole.Spilled(), part.Spilled())
		}
		succeed(t, part.Close())

		eager, _ := build(t, x, 100, budget, FinishOptions{Threads: 2})
		w, h := randomFactor(x.Cols, 16), randomFactor(x.Rows+64, 16)
		_, late := products(t, whole, 2, w, h, 16)
		if _, early := products(t, eager, 2, w, h, 16); !slices.Equal(late, early) {
			t.Error("putting off the transposes changed the product")
		}
	}
}

func TestSortFloatsSorts(t *testing.T) {
	rng, values := rand.New(rand.NewPCG(1, 1)), make([]float32, 1000)
	for i := range values {
		values[i] = float32(rng.NormFloat64() * math.Pow(10, float64(rng.IntN(70)-40)))
	}
	want := slices.Sorted(slices.Values(values))
	if sortFloats(values, new([]uint32)); !slices.Equal(values, want) {
		t.Error("the order differs from that by comparison")
	}
}
