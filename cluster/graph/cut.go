package graph

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

const (
	lloydRounds = 4
	// A row that is this much shorter than the first pivot, squared, is rounding error.
	negligible = 1e-5
	// A row must be this much longer than another to be preferred, so that rounding never chooses.
	tie = 1e-4
)

// Cut clusters the directions of the nodes, in as many columns, into count pieces, some of which may be empty.
func (e Embedding) Cut(ctx context.Context, count int, rng *rand.Rand) ([]int32, error) {
	dims := min(count, e.dims)
	points := Points{e.rows, e.dims, e.tall.Data}.Panels(dims)
	labels := panel.NewLabels(make([]int32, e.rows))
	var seeds []int
	if count == dims {
		seeds = pivots(ctx, points)
	}
	normalizeRows(points)
	centres, row := prior.New(count, dims, nil), make([]float32, dims)
	for k, i := range seeds {
		centres.Set(k, points.Row(row, i), nil)
	}
	if seeds == nil { // there are no more pivots than columns
		prior.PlusPlus(1, count, points, labels, rng)
	} else {
		prior.Assign(1, centres, points, labels)
	}
	_, err := prior.Lloyd(ctx, 1, centres, points, labels, lloydRounds)
	return labels[:e.rows], err
}

// Leading returns the directions of the points in their first dim coordinates.
func (p Points) Leading(dim int) *panel.Matrix {
	directions := p.Panels(dim)
	normalizeRows(directions)
	return directions
}

// pivots picks rows as column-pivoted QR does: each is the longest once the earlier ones are
// projected out. That gives one seed to each tight group, however small (Damle, Minden and Ying).
func pivots(ctx context.Context, points *panel.Matrix) []int {
	dims, stride, panels := points.Rank, kernel.Pad(points.Rank), panel.Count(points.Rows)
	remaining := make([]float32, panels*kernel.Lanes)
	for p := range panels {
		kernel.LaneDot((*kernel.Lane)(remaining[p*kernel.Lanes:]), points.Panel(p), points.Panel(p), dims)
	}
	floor := negligible * slices.Max(remaining)
	var chosen []int
	var directions [][]float32
	along := kernel.Alloc(kernel.Lanes)
	for len(chosen) < dims && ctx.Err() == nil {
		pivot, longest := -1, floor
		for i, square := range remaining {
			if square > longest {
				pivot, longest = i, square*(1+tie)
			}
		}
		if pivot < 0 {
			break
		}
		direction := orthonormal(points.Row(make([]float32, stride), pivot), directions)
		chosen, directions = append(chosen, pivot), append(directions, direction)
		for p := range panels {
			kernel.MatMul(along, kernel.Lanes, direction, 0, 1, points.Panel(p), kernel.Lanes, 1, kernel.Lanes, dims, false)
			squares := remaining[p*kernel.Lanes:][:kernel.Lanes]
			kernel.LaneCombine(squares, squares, panel.Ones, along, negated(along), 1)
		}
		remaining[pivot] = 0
	}
	return chosen
}

func negated(values []float32) *kernel.Lane {
	var lane kernel.Lane
	kernel.LaneCombine(lane[:], values, panel.MinusOne, values, panel.Zeros, 1)
	return &lane
}

// orthonormal makes v, in place, a unit vector at right angles to the given ones.
func orthonormal(v []float32, basis [][]float32) []float32 {
	for _, u := range basis {
		var along float32
		for f, value := range v {
			along += value * u[f]
		}
		for f := range v {
			v[f] -= along * u[f]
		}
	}
	var square float32
	for _, value := range v {
		square += value * value
	}
	for f := range v {
		v[f] *= inverseRoot(square)
	}
	return v
}

func normalizeRows(points *panel.Matrix) {
	var shrink kernel.Lane
	for p := range panel.Count(points.Rows) {
		rows := points.Panel(p)
		kernel.LaneDot(&shrink, rows, rows, points.Rank)
		for l, square := range shrink {
			shrink[l] = inverseRoot(square)
		}
		kernel.LaneCombine(rows, rows, &shrink, rows, panel.Zeros, points.Rank)
	}
}
