package factor

import (
	"math"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/prior"
)

// A larger dimension must cut the doubt to this share to be worth it.
const clearer = 0.97

// clearestDim returns the dimension, up to the one in the settings, at which subspaces
// fitted to two thirds of each cluster best tell where the rest belongs.
func (s *state) clearestDim(sample *panel.Matrix, labels []int32) int {
	limit := s.settings.SubspaceDims[0]
	if limit <= 1 || s.settings.Clusters == 1 {
		return limit
	}
	fitted, held := slices.Clone(labels), slices.Clone(labels)
	seen := make([]int, s.settings.Clusters)
	for i, k := range labels[:sample.Rows] {
		if seen[k]++; seen[k]%3 == 0 {
			fitted[i] = -1
		} else {
			held[i] = -1
		}
	}
	clusters := s.newPrior()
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
	return best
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
