package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/sisal"
	"jfa-pipe/sparse"
)

func volMinRecipe(method Method) recipe {
	return recipe{
		rank: func(clusters int, _ []int) int {
			if method.Subspaces() {
				return 3 * clusters
			}
			return max(clusters, 2)
		},
		subspaceDim: func(clusters, latent, _ int) int { return min(max((latent+1)/clusters-1, 1), latent-1) },
		restarts:    once, maxIter: 200, tol: 1e-4, sweeps: 2,
		start: startVolMin,
		weights: func(s *state) penalties {
			rank := float64(s.settings.Rank)
			// The curvature along an edge of the simplex, where H moves.
			edge := spread(s.factors[1].gram, s.settings.Rank) / max(rank*(rank-1), 1)
			// HᵀH has a diagonal near rows/F, and the volume term one near βF.
			return penalties{lambda: 0.3 * edge, beta: 1e-3 * float64(s.usable) / (rank * rank)}
		},
	}
}

// startVolMin takes W from SISAL on a sample of the rows, then solves H and clusters it.
func startVolMin(ctx context.Context, s *state, _ int, rng *rand.Rand) error {
	rank := s.settings.Rank
	sample, err := s.sampleRows(ctx, max(2000, 20*rank), rng)
	if err != nil {
		return err
	}
	w, err := sisal.Vertices(ctx, sample, rank, s.threads, rng)
	if err != nil {
		return err
	}
	s.setFactor(1, w, kernel.Pad(rank))
	if err := s.solveRows(ctx, 0); err != nil {
		return err
	}
	return s.seedClusters(ctx, s.primary(), 10, rng)
}

// sampleRows draws up to size usable rows of the matrix.
func (s *state) sampleRows(ctx context.Context, size int, rng *rand.Rand) (*sparse.CSR, error) {
	var rows []int
	for i, label := range s.primary().labels {
		if label >= 0 {
			rows = append(rows, i)
		}
	}
	if len(rows) > size {
		rng.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		rows = rows[:size]
		slices.Sort(rows)
	}
	return s.matrix().Select(ctx, rows)
}
