package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/graph"
)

// jnksRecipe's rank and subspace dimension are upper limits, which the start lowers to suit the data.
// Its tolerance is loose because the clusters settle within a few iterations. The cost then creeps
// on as W bends to bring all of H closer together, which only blurs them.
func jnksRecipe() recipe {
	return recipe{
		rank: func(clusters int, sizes []int) int {
			return min(max(6*clusters, 32), 64, max(sizes[0]/4, 2*clusters))
		},
		subspaceDim: func(clusters, latent, rows int) int {
			return min(max(min(16, latent/2, rows/clusters/4), 1), latent-1)
		},
		restarts: once, maxIter: 200, tol: 1e-2, sweeps: 2,
		start:   startJNKS,
		weights: jnksWeights,
	}
}

// jnksWeights sets η so that the two penalties start equal. With less, the cost would keep
// falling as H shrinks and W grows, which only weakens the pull to the subspaces.
func jnksWeights(s *state) penalties {
	lambda := 0.3 * s.latentScale()
	w := penalties{lambda: lambda}
	if norm := s.factors[1].squaredNorm(); norm > 0 {
		w.eta = lambda * s.primary().cluster / norm
	}
	return w
}

// startJNKS takes the factors from NMF and the clusters from a neighbour graph of the data.
func startJNKS(ctx context.Context, s *state, restart int, rng *rand.Rand) error {
	svd, err := s.survey(ctx, rng)
	if err != nil {
		return err
	}
	rows := graph.Sample(s.primary().labels, s.settings.Clusters, rng)
	scores := scoresOf(svd, rows)
	first := restart == 0 // all restarts must share one shape
	if first && s.options.Rank == 0 {
		s.lowerRank(svd.Values)
	}
	if dim := s.settings.SubspaceDims[0]; first && len(s.options.SubspaceDims) == 0 {
		s.setSubspaceDim(min(dim, widestDim(svd.Values, s.squaredNorm)))
	}
	if err := s.firstNMF(ctx, restart, scores, svd.V, rng); err != nil {
		return err
	}
	return s.seedSubspacesAt(ctx, s.clustered[0], rows, scores, first, rng)
}

// lowerRank starts s afresh at a lower rank if the singular values show one. Spare
// components would let a row be written in many ways, which blurs the subspaces in H.
func (s *state) lowerRank(singular []float64) {
	rank := s.surveyedRank(singular)
	if rank == 0 {
		return
	}
	if dims := s.options.SubspaceDims; len(dims) > 0 {
		rank = max(rank, slices.Max(dims)+2)
	}
	if rank >= s.settings.Rank {
		return
	}
	if len(s.options.SubspaceDims) == 0 {
		s.setSubspaceDim(s.recipe.subspaceDim(s.settings.Clusters, rank, s.usable))
	}
	s.restartAt(rank)
}

func (p *problem) setSubspaceDim(dim int) {
	p.settings.SubspaceDims = slices.Repeat([]int{dim}, p.settings.Clusters)
}

// widestDim is the largest dimension, at least 1, at which no one affine subspace holds nearly all the data.
func widestDim(singular []float64, squaredNorm float64) int {
	const leftOver = 0.01
	// The first component goes to the subspace's offset from the origin.
	spread := squaredNorm - singular[0]*singular[0]
	left := spread
	for dim := 1; dim < len(singular); dim++ {
		if left -= singular[dim] * singular[dim]; left <= leftOver*spread {
			return max(dim-1, 1)
		}
	}
	return len(singular)
}
