package factor

import (
	"context"
	"math/rand/v2"
	"slices"
)

func jnkmRecipe() recipe {
	return recipe{
		rank:     func(clusters int, _ []int) int { return clusters },
		restarts: once, maxIter: 200, tol: 1e-4, sweeps: 1,
		start: startJNKM,
		weights: func(s *state) penalties {
			return penalties{lambda: 0.3 * s.latentScale(), eta: 1e-5 * s.normScale()}
		},
	}
}

func startJNKM(ctx context.Context, s *state, restart int, rng *rand.Rand) error {
	if err := s.startNMF(ctx, restart, 50, 1e-4, rng); err != nil {
		return err
	}
	m := s.primary()
	if s.settings.Rank != s.settings.Clusters {
		return s.seedClusters(ctx, m, 10, rng)
	}
	row := make([]float32, s.settings.Rank)
	s.setLabels(m, func(i int) int32 { return int32(slices.Index(row, slices.Max(m.points.Row(row, i)))) })
	return nil
}
