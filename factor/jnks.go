package factor

import (
	"context"
	"math/rand/v2"
)

func jnksRecipe() recipe {
	return recipe{
		rank:        func(clusters int, _ []int) int { return 6 * clusters },
		subspaceDim: func(clusters, latent, _ int) int { return min(max(latent/clusters, 1), latent-1) },
		restarts:    once, maxIter: 200, tol: 1e-4, sweeps: 1,
		start: startJNKS,
		weights: func(s *state) penalties {
			return penalties{lambda: 0.3 * s.latentScale(), eta: 1e-5 * s.normScale()}
		},
	}
}

func startJNKS(ctx context.Context, s *state, restart int, rng *rand.Rand) error {
	if err := s.startNMF(ctx, restart, 50, 1e-4, rng); err != nil {
		return err
	}
	return s.seedClusters(ctx, s.primary(), 3, rng)
}
