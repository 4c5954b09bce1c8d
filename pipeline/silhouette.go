package pipeline

import (
	"context"
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// roundingShare of a row's squared length is the least distance that float32 products can measure.
const roundingShare = 1e-5

// silhouettes scores a clustering of x. Unlike the cost, or any measure taken in
// H, it can be compared between ranks.
//
// The distance is the squared Euclidean one, between unit-length rows if cosine
// is set. A row's mean distance to a cluster then follows from the cluster's sum,
// so all silhouettes take two products, not a pass over all pairs.
type silhouettes struct {
	x      *sparse.Matrix
	labels []int32
	cosine bool
	// Of each cluster: its rows, and the sum of their squared lengths.
	sizes, squares []float64
}

// silhouetteScore is the mean of the rows' silhouettes less their standard
// deviation. The mean alone rises for as long as tight little groups, such as
// near duplicates, can be split off at the expense of the other rows.
func silhouetteScore(ctx context.Context, x *sparse.Matrix, labels []int32, k int, cosine bool, threads int) (float64, error) {
	if k == 1 {
		return -1, nil
	}
	s := silhouettes{x: x, labels: labels, cosine: cosine, sizes: make([]float64, k), squares: make([]float64, k)}
	rows, cols := x.Dims()
	total := 0.0
	s.eachRow(0, rows, func(_, own int, _, square float64) {
		s.sizes[own]++
		s.squares[own] += square
		total++
	})

	stride := kernel.Pad(k)
	sums := kernel.Alloc(cols * stride)
	err := x.TransMul(ctx, threads, sums, stride, func(start int, members []float32) {
		clear(members)
		s.eachRow(start, kernel.Lanes, func(lane, own int, gain, _ float64) { members[lane*stride+own] = float32(gain) })
	}, nil)
	if err != nil {
		return 0, err
	}
	// Each run of rows has its own moments, so that their sum has a fixed order.
	moments := make([][2]float64, rows/kernel.Lanes+1)
	err = x.Mul(ctx, threads, sums, stride, func(_, start int, dots []float32) {
		run := &moments[start/kernel.Lanes]
		s.eachRow(start, kernel.Lanes, func(lane, own int, gain, square float64) {
			value := s.ofRow(dots[lane*stride:], own, gain, square)
			run[0], run[1] = run[0]+value, run[1]+value*value
		})
	})
	var mean, meanSquare float64
	for _, run := range moments {
		mean, meanSquare = mean+run[0]/total, meanSquare+run[1]/total
	}
	return mean - math.Sqrt(max(meanSquare-mean*mean, 0)), err
}

// eachRow visits the labelled ones of n rows from start, with the factor that
// scales each and its squared length once scaled.
func (s *silhouettes) eachRow(start, n int, visit func(offset, own int, gain, square float64)) {
	for offset, square := range s.x.RowSquares()[start:min(start+n, len(s.labels))] {
		switch own := int(s.labels[start+offset]); {
		case own < 0 || square == 0:
		case s.cosine:
			visit(offset, own, 1/math.Sqrt(float64(square)), 1)
		default:
			visit(offset, own, 1, float64(square))
		}
	}
}

// ofRow is a row's silhouette, given its dot products with the clusters' sums.
func (s *silhouettes) ofRow(dots []float32, own int, gain, square float64) float64 {
	totalDistance := func(c int) float64 { return max(s.sizes[c]*square-2*gain*float64(dots[c])+s.squares[c], 0) }
	nearest := math.Inf(1)
	for c, size := range s.sizes {
		if c != own && size > 0 {
			nearest = min(nearest, totalDistance(c)/size)
		}
	}
	if s.sizes[own] == 1 || math.IsInf(nearest, 1) {
		return 0
	}
	within := totalDistance(own) / (s.sizes[own] - 1)
	return (nearest - within) / max(nearest, within, roundingShare*square)
}
