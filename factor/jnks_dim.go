package factor

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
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

// chooseDim lowers the subspace dimension in the settings to what the partition needs, and
// returns that partition after its challenge.
func (s *state) chooseDim(ctx context.Context, sample *panel.Matrix, labels []int32, rng *rand.Rand) ([]int32, error) {
	limit := s.settings.SubspaceDims[0]
	if limit <= 1 || s.settings.Clusters == 1 {
		return s.challenge(ctx, sample, labels, rng)
	}
	// A partition that crossing subspaces have misled asks for too few dimensions to put it right.
	wide, err := s.challenge(ctx, sample, labels, rng)
	if err != nil {
		return nil, err
	}
	dim, _ := s.clearestDim(sample, labels, limit)
	if dim == limit {
		return wide, nil
	}
	misled := !slices.Equal(wide, labels)
	s.setSubspaceDim(dim)
	if labels, err = s.challenge(ctx, sample, labels, rng); err != nil || !misled {
		return labels, err
	}
	_, narrowDoubt := s.clearestDim(sample, labels, dim)
	if wideDim, wideDoubt := s.clearestDim(sample, wide, limit); wideDoubt < farClearer*narrowDoubt {
		s.setSubspaceDim(wideDim)
		return wide, nil
	}
	return labels, nil
}

// clearestDim returns the dimension, up to limit, at which subspaces fitted to two thirds
// of each cluster best tell where the rest belongs, and the doubt that is left.
func (s *state) clearestDim(sample *panel.Matrix, labels []int32, limit int) (int, float64) {
	fitted, held := slices.Clone(labels), slices.Clone(labels)
	seen := make([]int, s.settings.Clusters)
	for i, k := range labels[:sample.Rows] {
		if seen[k]++; seen[k]%3 == 0 {
			fitted[i] = -1
		} else {
			held[i] = -1
		}
	}
	clusters := equalSubspaces(s.settings.Clusters, sample.Rank, limit)
	clusters.Update(s.threads, sample, fitted)
	doubts := make([][]float64, panel.Count(sample.Rows))
	sample.Each(s.threads, func(_, p int) { doubts[p] = doubt(clusters, sample.Panel(p), panel.Labels(held, p), limit) })

	best, least := limit, math.Inf(1)
	for dim := 1; dim <= limit; dim++ {
		var total float64
		for _, part := range doubts {
			total += part[dim-1]
		}
		if total < clearer*least {
			best, least = dim, total
		}
	}
	return best, least
}

// doubt adds up, for each dimension from 1 to limit, own/(own + other) over a panel's labelled
// lanes: their squared distances from their own cluster and from the nearest other one.
// The clusters' directions must come in order of importance.
func doubt(clusters prior.Prior, h []float32, labels *prior.Labels, limit int) []float64 {
	rank := len(h) / kernel.Lanes
	offset, along := kernel.Alloc(len(h)), kernel.Alloc(limit*kernel.Lanes)
	own, other := make([]kernel.Lane, limit), slices.Repeat([]kernel.Lane{*panel.Filled(math.MaxFloat32)}, limit)
	var lengths, squares kernel.Lane
	kernel.LaneDot(&lengths, h, h, rank)
	for k := range clusters.Clusters() {
		for i, v := range h {
			offset[i] = v - clusters.Centre(k)[i/kernel.Lanes]
		}
		kernel.LaneDot(&squares, offset, offset, rank)
		kernel.MatMul(along, kernel.Lanes, clusters.Basis(k), rank, 1, offset, kernel.Lanes, limit, kernel.Lanes, rank, false)
		for i, v := range along[:limit*kernel.Lanes] {
			d, l := i/kernel.Lanes, i%kernel.Lanes
			squares[l] -= v * v
			distance := max(squares[l], 0) + 1e-4*lengths[l] + 1e-20 // rounding must not pass for a fit
			if int(labels[l]) == k {
				own[d][l] = distance
			} else {
				other[d][l] = min(other[d][l], distance)
			}
		}
	}
	sums := make([]float64, limit)
	for d := range sums {
		for l, distance := range own[d] {
			sums[d] += float64(distance / (distance + other[d][l]))
		}
	}
	return sums
}

// matchDims renumbers the clusters so that those that gain most from more directions get the larger dimensions.
func (s *state) matchDims(sample *panel.Matrix, labels []int32) []int32 {
	dims := s.settings.SubspaceDims
	low, high := slices.Min(dims), slices.Max(dims)
	if low == high {
		return labels
	}
	gains := make([]float64, len(dims))
	for _, end := range []struct{ dim, sign int }{{low, 1}, {high, -1}} {
		clusters := equalSubspaces(len(dims), sample.Rank, end.dim)
		clusters.Update(s.threads, sample, labels)
		for i, distance := range prior.AllDistances(s.threads, clusters, sample, labels)[:sample.Rows] {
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

// ascendingOrder lists the positions of values from the smallest to the largest.
func ascendingOrder[T cmp.Ordered](values []T) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return order
}
