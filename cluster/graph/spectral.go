package graph

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

const (
	// The first filter damps the eigenvalues from -1 to this one. Later ones damp all that lie below the last column's.
	firstStop = 0.2
	// A filter grows at most this much, or the columns would become too nearly parallel for float32 to tell apart.
	maxGrowth = 300
	maxDegree = 24
	filters   = 4
	// The filter takes this many columns at a time, so that they stay in cache.
	sliceWidth = 32
)

// Embedding holds smooth functions on a graph as orthonormal columns. Its first
// m columns span about the same space as the graph's m leading eigenvectors.
type Embedding struct {
	tall       *lowrank.Tall
	rows, dims int
}

// EmbeddingBytes is the memory that Embed takes, and one Cut for each thread.
func EmbeddingBytes(nodes, dims, threads int) int64 {
	return 4 * int64(nodes) * int64(kernel.Pad(dims)+threads*(dims+3*sliceWidth))
}

// Embed runs subspace iteration with Chebyshev filters on the normalized graph. It never
// rotates to eigenvectors, whose order would turn on the last bits of close eigenvalues.
func (g *Graph) Embed(ctx context.Context, threads, dims int, rng *rand.Rand) (Embedding, error) {
	e := Embedding{lowrank.NewTall(g.Rows, kernel.Pad(dims), threads), g.Rows, dims}
	walk, rootDegrees := g.normalized()
	for i, root := range rootDegrees {
		row := e.tall.Row(i)[:dims]
		for f := range row {
			row[f] = 2*rng.Float32() - 1
		}
		row[0] = root
	}
	scratch, stop := make([][]float32, threads), firstStop
	for range filters {
		f := newFilter(walk, stop)
		err := parallel.Try(ctx, threads, (e.tall.Width+sliceWidth-1)/sliceWidth, func(worker, slice int) error {
			f.apply(e.tall, slice*sliceWidth, kernel.Grow(&scratch[worker], 3*panel.Count(e.rows)*kernel.Lanes*sliceWidth))
			return nil
		})
		if err != nil {
			return Embedding{}, err
		}
		e.tall.GramSchmidt()
		stop = min(max(e.smoothness(walk, dims-1), firstStop), 0.999)
	}
	return e, nil
}

// normalized returns the graph with each weight divided by the roots of its ends' degrees,
// and those roots, which are its leading eigenvector.
func (g *Graph) normalized() (walk *sparse.CSR, rootDegrees []float32) {
	rootDegrees = make([]float32, g.Rows)
	for i, degree := range g.Degrees {
		rootDegrees[i] = float32(math.Sqrt(float64(degree)))
	}
	walk = new(g.CSR)
	walk.Values = slices.Clone(g.Values)
	for i, root := range rootDegrees {
		others, weights := walk.Row(i)
		for e, j := range others {
			weights[e] = weights[e] / root / rootDegrees[j]
		}
	}
	return walk, rootDegrees
}

// smoothness is the Rayleigh quotient of a column.
func (e Embedding) smoothness(walk *sparse.CSR, column int) (quotient float64) {
	values := make([]float32, e.rows)
	for i := range values {
		values[i] = e.tall.Row(i)[column]
	}
	for i, value := range values {
		var around float32
		others, weights := walk.Row(i)
		for n, j := range others {
			around += weights[n] * values[j]
		}
		quotient += float64(value * around)
	}
	return quotient
}

// filter is a Chebyshev polynomial of the normalized graph, shifted and stretched
// so that the eigenvalues to damp lie in [-1, 1].
type filter struct {
	walk           *sparse.CSR
	centre, radius float32
	degree         int
}

func newFilter(walk *sparse.CSR, stop float64) filter {
	centre, radius := (stop-1)/2, (stop+1)/2
	degree := math.Acosh(maxGrowth) / math.Acosh((1-centre)/radius)
	return filter{walk, float32(centre), float32(radius), min(int(degree), maxDegree)}
}

// apply multiplies a slice of t's columns by the polynomial T(k+1) = 2·step·T(k) − T(k−1).
func (f filter) apply(t *lowrank.Tall, first int, scratch []float32) {
	rows, width := f.walk.Rows, min(sliceWidth, t.Width-first)
	lines := panel.Count(rows) * width
	size := lines * kernel.Lanes
	clear(scratch)
	previous, current, next := scratch[:size], scratch[size:2*size], scratch[2*size:3*size]
	for i := range rows {
		copy(current[i*width:][:width], t.Row(i)[first:])
	}
	gain := 1 / f.radius // T(1) is one step, not two
	for range f.degree {
		kernel.SparseMul(next, width, f.walk.Offsets, f.walk.Indices, f.walk.Values, current)
		kernel.LaneCombine(previous, previous, panel.MinusOne, current, panel.Filled(-gain*f.centre), lines)
		kernel.LaneCombine(next, next, panel.Filled(gain), previous, panel.Ones, lines)
		previous, current, next, gain = current, next, previous, 2/f.radius
	}
	for i := range rows {
		copy(t.Row(i)[first:], current[i*width:][:width])
	}
}
