package pipeline

import (
	"slices"

	"jfa-pipe/sparse"
)

// A sample has about so many entries, in so many rows.
const (
	sampleEntries             = 1 << 19
	leastSampled, mostSampled = 256, 4096
)

// sample is evenly spaced rows of the input, for the checks of a fit.
type sample struct {
	// x is not weighted. It has the model's columns, or for a tensor one for each cell in use.
	x    *sparse.CSR
	rows []int
}

func sampleSize(rows int, entries int64) int {
	return min(max(int(sampleEntries*float64(rows)/float64(max(entries, 1))), leastSampled), mostSampled, rows)
}

func sampleBytes(x sparse.Stats) int64 {
	return 8 * x.NNZ * int64(sampleSize(x.Rows, x.NNZ)) / int64(max(x.Rows, 1))
}

// sampleMatrix takes order as Builder.Finish does.
func sampleMatrix(builder *sparse.Builder, order []int32) (sample, error) {
	stats := builder.Stats()
	x, rows, err := builder.Sample(sampleSize(stats.Rows, stats.NNZ))
	if err != nil {
		return sample{}, err
	}
	columns := make([]int32, x.Cols)
	for j, column := range order {
		columns[column] = int32(j)
	}
	for e, column := range x.Indices {
		x.Indices[e] = columns[column]
	}
	x.Cols = len(order)
	return sample{x, rows}, sortRows(x)
}

func sampleTensor(x *sparse.Tensor, mode int) (sample, error) {
	all := x.Dims[mode]
	rows, places := make([]int, sampleSize(all, int64(len(x.Values)))), slices.Repeat([]int32{-1}, all)
	for n := range rows {
		rows[n] = int(int64(n) * int64(all) / int64(len(rows)))
		places[rows[n]] = int32(n)
	}
	part := &sparse.Tensor{Dims: x.Dims}
	part.Dims[mode] = len(rows)
	for e, row := range x.Index[mode] {
		if places[row] < 0 {
			continue
		}
		for m := range part.Index {
			part.Index[m] = append(part.Index[m], x.Index[m][e])
		}
		part.Index[mode][len(part.Values)], part.Values = places[row], append(part.Values, x.Values[e])
	}
	unfolded := unfold(part, mode)
	return sample{unfolded, rows}, sortRows(unfolded)
}

// sortRows puts each row's columns in order, which is all that no weighting does.
func sortRows(x *sparse.CSR) error { return new(sparse.Weights).Apply(x) }
