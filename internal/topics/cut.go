package topics

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

const (
	lloydRounds = 4
	// A row that is this much shorter than the first pivot, squared, is rounding error.
	negligible = 1e-5
)

// cut clusters the directions of the rows, in the first count columns, into at most count pieces.
// Its result means nothing once ctx has ended.
func (e embedding) cut(ctx context.Context, count int) partition {
	points := panel.New(e.rows, count)
	for p := range panel.Count(e.rows) {
		kernel.ToPanel(points.Panel(p), e.Data[p*kernel.Lanes*e.Width:], e.Width, count)
	}
	seeds := pivots(ctx, points)
	labels := panel.NewLabels(make([]int32, e.rows))
	if len(seeds) > 1 {
		normalizeRows(points)
		centres, row := prior.New(len(seeds), count, nil), make([]float32, count)
		for k, i := range seeds {
			centres.Set(k, points.Row(row, i), nil)
		}
		prior.Assign(1, centres, points, labels)
		for range lloydRounds {
			centres.Update(1, points, labels)
			if prior.Assign(1, centres, points, labels) == 0 {
				break
			}
		}
	}
	return renumbered(labels[:e.rows])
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
				pivot, longest = i, square*(1+10*tie)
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

// inverseRoot is 1/√square, or 0 for a vector too short to have a direction.
func inverseRoot(square float32) float32 {
	if square < 1e-30 {
		return 0
	}
	return float32(1 / math.Sqrt(float64(square)))
}
