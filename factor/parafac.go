package factor

import (
	"context"
	"math/rand/v2"
)

func tensorRecipe() recipe {
	return recipe{
		rank:        func(clusters int, _ []int) int { return max(clusters, 2) },
		subspaceDim: func(clusters, latent, _ int) int { return min(max(latent/clusters, 1), latent-1) },
		restarts:    once, maxIter: 500, tol: 1e-5, sweeps: 2,
		start: startTensor,
		weights: func(s *state) penalties {
			return penalties{lambda: 0.3 * s.latentScale(), eta: 1e-5 * s.normScale()}
		},
	}
}

// startTensor runs plain nonnegative PARAFAC from random factors, then clusters.
func startTensor(ctx context.Context, s *state, _ int, rng *rand.Rand) error {
	rank, primary := s.settings.Rank, s.clustered[0]
	for _, n := range s.others(primary) {
		values := make([]float32, s.factors[n].points.Rows*rank)
		for i := range values {
			values[i] = rng.Float32()
		}
		s.setFactor(n, values, rank)
	}
	s.unitColumns()
	if err := s.solveRows(ctx, primary); err != nil {
		return err
	}
	if err := s.factorize(ctx, 200, 1e-5); err != nil {
		return err
	}
	s.unitColumns()
	if err := s.seedClusters(ctx, s.primary(), 10, rng); err != nil {
		return err
	}
	return s.clusterOtherModes(ctx, rng)
}
