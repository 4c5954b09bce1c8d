package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
)

const (
	// The graph's components come from a few more singular vectors, as the last ones are rough.
	surveyRank   = graph.EmbedDim + 12
	surveyPasses = 2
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
	svd, err := lowrank.SVD(ctx, s.matrix(), surveyRank, surveyPasses, s.threads, rng)
	if err != nil {
		return err
	}
	rows := graph.Sample(s.primary().labels, s.settings.Clusters, rng)
	scores := graph.NewPoints(len(rows), surveyRank)
	for n, i := range rows {
		for f, value := range svd.Values {
			scores.Row(n)[f] = svd.U[i*kernel.Pad(surveyRank)+f] * float32(value)
		}
	}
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
	rank := evidentRank(singular[:min(len(singular), rankLimit(JNKS, s.data.sizes()))], s.squaredNorm)
	if rank == 0 {
		return
	}
	if dims := s.options.SubspaceDims; len(dims) > 0 {
		rank = max(rank, slices.Max(dims)+2)
	}
	if rank >= s.settings.Rank {
		return
	}
	s.settings.Rank = rank
	if len(s.options.SubspaceDims) == 0 {
		s.setSubspaceDim(s.recipe.subspaceDim(s.settings.Clusters, rank, s.usable))
	}
	*s = *newState(s.problem)
}

func (p *problem) setSubspaceDim(dim int) {
	p.settings.SubspaceDims = slices.Repeat([]int{dim}, p.settings.Clusters)
}

// evidentRank counts the singular values before their last fall to a level floor
// that holds little of the data, or to nothing. It is 0 if they show no such fall.
func evidentRank(singular []float64, squaredNorm float64) (rank int) {
	const fall, level, little, nothing = 2, 1.5, 0.05, 1e-3
	left := squaredNorm
	for f := 0; f+1 < len(singular) && singular[f] > nothing*singular[0]; f++ {
		left -= singular[f] * singular[f]
		next := singular[f+1]
		floor := next <= nothing*singular[0] || f+2 < len(singular) && next < level*singular[f+2]
		if f > 0 && singular[f] > fall*next && floor && left < little*squaredNorm {
			rank = f + 1
		}
	}
	return rank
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
