package topics

import (
	"context"
	"math"
	"math/rand/v2"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

const (
	// The filter damps the eigenvalues from -1 to this one, and grows fastest above it.
	stopBand = 0.2
	// The filter takes this many columns at a time, so that they stay in cache.
	sliceWidth = 32
)

// filterDegrees start low because random columns, filtered hard, become too
// nearly parallel for float32 to tell apart.
var filterDegrees = []int{4, 6, 10, 10}

// embedding holds smooth functions on a graph as orthonormal columns. Its first
// m columns span about the same space as the graph's m leading eigenvectors.
type embedding struct {
	*lowrank.Tall
	rows int
}

// embed runs subspace iteration with Chebyshev filters on the normalized graph. It never
// rotates to eigenvectors, whose order would turn on the last bits of close eigenvalues.
func embed(ctx context.Context, threads int, graph *sparse.CSR, dims int, rng *rand.Rand) (embedding, error) {
	e := embedding{lowrank.NewTall(graph.Rows, kernel.Pad(dims), threads), graph.Rows}
	step, rootDegrees := chebyshevStep(graph)
	for i, root := range rootDegrees {
		row := e.Row(i)[:dims]
		for f := range row {
			row[f] = 2*rng.Float32() - 1
		}
		row[0] = root
	}
	scratch := make([][]float32, threads)
	for _, degree := range filterDegrees {
		if err := ctx.Err(); err != nil {
			return embedding{}, err
		}
		parallel.For(threads, (e.Width+sliceWidth-1)/sliceWidth, func(worker, slice int) {
			if scratch[worker] == nil {
				scratch[worker] = kernel.Alloc(3 * panel.Count(e.rows) * kernel.Lanes * sliceWidth)
			}
			e.filter(step, degree, slice*sliceWidth, scratch[worker])
		})
		e.GramSchmidt()
	}
	return e, nil
}

// chebyshevStep returns twice the normalized graph, shifted and stretched so that the
// eigenvalues to damp lie in [-1, 1], and the graph's leading eigenvector.
func chebyshevStep(graph *sparse.CSR) (step *sparse.CSR, rootDegrees []float32) {
	const centre, radius = (stopBand - 1) / 2, (stopBand + 1) / 2
	rootDegrees = make([]float32, graph.Rows)
	for i := range rootDegrees {
		_, weights := graph.Row(i)
		var degree float64
		for _, w := range weights {
			degree += float64(w)
		}
		rootDegrees[i] = float32(math.Sqrt(degree))
	}

	step = &sparse.CSR{Rows: graph.Rows, Cols: graph.Rows, Offsets: []int64{0}}
	place := make([]int, graph.Rows) // where a column last went, so that a mutual edge is stored once
	for i, root := range rootDegrees {
		diagonal := len(step.Values)
		step.Indices, step.Values = append(step.Indices, int32(i)), append(step.Values, -2*centre/radius)
		others, weights := graph.Row(i)
		for e, j := range others {
			if place[j] <= diagonal {
				place[j] = len(step.Values)
				step.Indices, step.Values = append(step.Indices, j), append(step.Values, 0)
			}
			step.Values[place[j]] += 2 / radius * (weights[e] / root / rootDegrees[j])
		}
		step.Offsets = append(step.Offsets, int64(len(step.Values)))
	}
	return step, rootDegrees
}

// filter multiplies a slice of columns by the Chebyshev polynomial T(k+1) = step·T(k) − T(k−1).
func (e embedding) filter(step *sparse.CSR, degree, first int, scratch []float32) {
	width := min(sliceWidth, e.Width-first)
	lines := panel.Count(e.rows) * width
	size := lines * kernel.Lanes
	clear(scratch)
	previous, current, next := scratch[:size], scratch[size:2*size], scratch[2*size:3*size]
	for i := range e.rows {
		copy(current[i*width:][:width], e.Row(i)[first:])
	}
	gain := panel.Filled(0.5) // T(1) is half a step
	for range degree {
		kernel.SparseMul(next, width, step.Offsets, step.Indices, step.Values, current)
		kernel.LaneCombine(next, next, gain, previous, panel.MinusOne, lines)
		previous, current, next, gain = current, next, previous, panel.Ones
	}
	for i := range e.rows {
		copy(e.Row(i)[first:], current[i*width:][:width])
	}
}
