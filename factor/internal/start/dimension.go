package start

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// The shares to which the doubt must fall for a larger dimension, and for a rival partition, to be worth it.
const (
	clearer    = 0.97
	farClearer = 0.5
)

// One row in this many of each cluster tests the subspaces that the others have shaped.
const holdOutEvery = 3

// shapeSubspaces lowers r's subspace dimension, if that is free, to what the groups of h need.
// It returns those groups, or reports that flats which fit far better have replaced them.
func (r *Request) shapeSubspaces(ctx context.Context, h *panel.Matrix, groups []int32) (_ []int32, replaced bool, err error) {
	labels, limit := r.matchDims(h, panel.NewLabels(groups)), r.Dims[0]
	if !r.FreeDims || limit == 0 || r.Clusters == 1 {
		shaped, err := r.challenge(ctx, h, labels)
		if err != nil {
			return nil, false, err
		}
		return shaped[:h.Rows], !slices.Equal(shaped, labels), nil
	}
	dim, doubt := r.clearestDim(h, labels, limit)
	shaped, bar := labels, farClearer*doubt
	// Groups that crossing subspaces have misled ask for the wrong dimension, so the flats try others too.
	for _, tried := range slices.Compact(slices.Sorted(slices.Values([]int{1, min(2, limit), max(dim, 1), limit}))) {
		trial := *r
		trial.lowerDims(tried)
		rival, err := trial.challenge(ctx, h, labels)
		if err != nil {
			return nil, false, err
		}
		if slices.Equal(rival, labels) {
			continue
		}
		if rivalDim, rivalDoubt := r.clearestDim(h, rival, tried); rivalDoubt < bar {
			shaped, dim, bar, replaced = rival, rivalDim, farClearer*rivalDoubt, true
		}
	}
	r.lowerDims(dim)
	return shaped[:h.Rows], replaced, nil
}

// clearestDim returns the dimension, up to limit, at which subspaces fitted to two thirds
// of each cluster best tell where the rest belongs, and the doubt that is left.
func (r *Request) clearestDim(sample *panel.Matrix, labels []int32, limit int) (int, float64) {
	fitted, held := slices.Clone(labels), slices.Clone(labels)
	seen := make([]int, r.Clusters)
	for i, k := range labels[:sample.Rows] {
		if seen[k]++; seen[k]%holdOutEvery == 0 {
			fitted[i] = -1
		} else {
			held[i] = -1
		}
	}
	clusters := equalSubspaces(r.Clusters, sample.Rank, limit)
	clusters.Update(r.Threads, sample, fitted)
	doubts := make([][]float64, panel.Count(sample.Rows))
	sample.Each(r.Threads, func(_, p int) { doubts[p] = doubt(clusters, sample.Panel(p), panel.Labels(held, p), limit) })

	best, least := limit, math.Inf(1)
	lowest := 1 // the rows of NMF vary in length, which takes a direction
	if r.VolMin {
		lowest = 0
	}
	for dim := lowest; dim <= limit; dim++ {
		var total float64
		for _, part := range doubts {
			total += part[dim]
		}
		if total < clearer*least {
			best, least = dim, total
		}
	}
	return best, least
}

// doubt adds up, for each dimension from 0 to limit, own/(own + other) over a panel's labelled
// lanes: their squared distances from their own cluster and from the nearest other one.
// The clusters' directions must come in order of importance.
func doubt(clusters prior.Prior, h []float32, labels *prior.Labels, limit int) []float64 {
	rank := len(h) / kernel.Lanes
	offset, along := kernel.Alloc(len(h)), kernel.Alloc((limit+1)*kernel.Lanes)
	own, other := make([]kernel.Lane, limit+1), slices.Repeat([]kernel.Lane{*panel.Filled(math.MaxFloat32)}, limit+1)
	var lengths, squares kernel.Lane
	kernel.LaneDot(&lengths, h, h, rank)
	for k := range clusters.Clusters() {
		for f, v := range clusters.Centre(k) {
			kernel.LaneCombine(offset[f*kernel.Lanes:], h[f*kernel.Lanes:], panel.Ones, panel.Filled(v)[:], panel.MinusOne, 1)
		}
		kernel.LaneDot(&squares, offset, offset, rank)
		kernel.MatMul(along[kernel.Lanes:], kernel.Lanes, clusters.Basis(k), rank, 1, offset, kernel.Lanes, limit, kernel.Lanes, rank, false)
		for i, v := range along {
			d, l := i/kernel.Lanes, i%kernel.Lanes
			squares[l] -= v * v
			distance := max(squares[l], 0) + 1e-4*lengths[l] + 1e-20 // rounding must not pass for a fit
			if int(labels[l]) == k {
				own[d][l] = distance
			} else if distance < other[d][l] {
				other[d][l] = distance
			}
		}
	}
	sums := make([]float64, limit+1)
	for d := range sums {
		for l, distance := range own[d] {
			sums[d] += float64(distance / (distance + other[d][l]))
		}
	}
	return sums
}

// matchDims renumbers the clusters so that those that gain most from more directions get the larger dimensions.
func (r *Request) matchDims(sample *panel.Matrix, labels []int32) []int32 {
	dims := r.Dims
	low, high := slices.Min(dims), slices.Max(dims)
	if low == high {
		return labels
	}
	gains := make([]float64, len(dims))
	for _, end := range []struct{ dim, sign int }{{low, 1}, {high, -1}} {
		clusters := equalSubspaces(len(dims), sample.Rank, end.dim)
		clusters.Update(r.Threads, sample, labels)
		for i, distance := range prior.AllDistances(r.Threads, clusters, sample, labels)[:sample.Rows] {
			gains[labels[i]] += float64(end.sign) * float64(distance)
		}
	}
	numbers, byDim := make([]int32, len(dims)), ascendingOrder(dims)
	for place, k := range ascendingOrder(gains) {
		numbers[k] = int32(byDim[place])
	}
	for i, k := range labels[:sample.Rows] {
		labels[i] = numbers[k]
	}
	return labels
}

func equalSubspaces(k, rank, dim int) prior.Prior {
	return prior.New(k, rank, slices.Repeat([]int{dim}, k))
}
