package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// table has columns in unlike units, a rare flag, a constant, a wild cell, an empty row, and a last row at the medians.
func table(rows int) [][]float32 {
	rng := rand.New(rand.NewPCG(1, 2))
	cells := make([][]float32, rows)
	for i := range cells {
		cells[i] = []float32{float32(5e4 + 1e3*rng.NormFloat64()), float32(rng.NormFloat64() / 1e3), float32(rng.IntN(3)), float32(rng.IntN(100) / 99), 7}
	}
	cells[3][1], cells[5] = 1e30, make([]float32, 5)
	for j := range cells[0] {
		column := sortedColumn(cells[:rows-1], j)
		cells[rows-1][j] = column[len(column)/2]
	}
	return cells
}

func sortedColumn(cells [][]float32, j int) (column []float32) {
	for _, row := range cells {
		if slices.Max(row) > 0 {
			column = append(column, row[j])
		}
	}
	slices.Sort(column)
	return column
}

func TestRescaledFollowsItsDefinition(t *testing.T) {
	cells := table(802)
	x := must(FromDense(len(cells), 5, slices.Concat(cells...)))
	must(x.Weight(false, Rescaled))
	for j := range 4 {
		column := sortedColumn(cells, j)
		low, median, high := float64(column[20]), float64(column[len(column)/2]), float64(column[len(column)-21])
		if low == high {
			high = 1
		}
		for i, row := range cells {
			var got, want float64
			indices, values := x.Row(i)
			if e := slices.Index(indices, int32(j)); e >= 0 {
				got = float64(values[e])
			}
			if i != 5 {
				want = (min(max(float64(row[j]), 3*low-2*high), 3*high-2*low) - median) / (high - low)
			}
			if math.Abs(got-want) > 1e-6 {
				t.Fatalf("row %d, column %d is %v, want %v", i, j, got, want)
			}
		}
	}
	if squares := x.RowSquares(); squares[5] != 0 || squares[len(squares)-1] == 0 {
		t.Errorf("the empty row has the square %v, and that at the medians %v", squares[5], squares[len(squares)-1])
	}
}

func TestCentringGivesTheSameBitsOnDiskAndInApply(t *testing.T) {
	cells := table(70000)
	x := must(FromDense(len(cells), 5, slices.Concat(cells...)))
	for _, weighting := range []Weighting{Centred, Rescaled, Hellinger} {
		opts := FinishOptions{Weighting: weighting, Threads: 2}
		inMemory, weights := build(t, x, 1000, -1, opts)
		spilled, _ := build(t, x, 777, 0, opts)
		applied := x.Clone()
		if err := weights.Apply(applied); err != nil {
			t.Fatal(err)
		}
		want := contents(t, inMemory)
		for name, got := range map[string]*CSR{"on disk": contents(t, spilled), "applied": applied} {
			if !slices.Equal(got.Values, want.Values) || !slices.Equal(got.Indices, want.Indices) {
				t.Errorf("%s differs %s", weighting, name)
			}
		}
	}
}

func TestSelectLinearUndoesHellinger(t *testing.T) {
	x := randomCSR(3, 200, 40, evenly(0.2))
	m, _ := build(t, x, 100, -1, FinishOptions{Weighting: Hellinger, Threads: 2})
	got := must(m.SelectLinear(t.Context(), []int{0, 7, 199}))
	for n, i := range []int{0, 7, 199} {
		_, want := x.Row(i)
		_, values := got.Row(n)
		for e, v := range values {
			if ratio := v / values[0] / (want[e] / want[0]); math.Abs(float64(ratio)-1) > 1e-5 {
				t.Fatalf("row %d is %v, want a multiple of %v", i, values, want)
			}
		}
	}
}
