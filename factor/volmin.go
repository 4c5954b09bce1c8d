package factor

import (
	"context"
	"math/rand/v2"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/sisal"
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
		restarts:    once, maxIter: 200, tol: 1e-3, sweeps: 3,
		start: startVolMin, weights: volMinWeights,
	}
}

// volMinWeights makes the pull to a cluster ten times as stiff as the pull to the data;
// with less, W drifts toward outliers and toward directions that split large clusters.
// A larger simplex would shrink the cluster term and take in the rows that noise has
// put outside, so β is the weight that holds the start's simplex at its size.
func volMinWeights(s *state) penalties {
	m, rank := s.primary(), float64(s.settings.Rank)
	volume := spread(s.factors[1].gram, s.settings.Rank)
	edge := volume / max(rank*(rank-1), 1) // the curvature where H moves
	w := penalties{lambda: 10 * edge, beta: 1e-3 * float64(s.usable) / (rank * rank)}
	if s.options.Lambda != nil {
		w.lambda = *s.options.Lambda / s.penaltyUnits().lambda
	}
	if edge > 0 {
		left := edge / (edge + w.lambda) // of a row's distance from its cluster, once pulled
		w.beta += w.lambda * left * left * prior.Cost(s.threads, m.prior, m.points, m.labels) / volume
	}
	return w
}

func startVolMin(ctx context.Context, s *state, _ int, rng *rand.Rand) error {
	if started, err := s.startSimplexFromTopics(ctx, rng); started || err != nil {
		return err
	}
	return s.startFromSISAL(ctx, rng)
}

// startFromSISAL takes W from SISAL on a sample of the rows, solves H, and clusters
// the sample without its outliers, which would otherwise win a cluster of their own.
func (s *state) startFromSISAL(ctx context.Context, rng *rand.Rand) error {
	rank := s.settings.Rank
	rows := s.drawRows(max(2000, 20*rank, 20*s.settings.Clusters), rng)
	sample, err := s.matrix().Select(ctx, rows)
	if err != nil {
		return err
	}
	w, outlier, err := sisal.RobustVertices(ctx, sample, rank, s.threads, rng)
	if err != nil {
		return err
	}
	s.setFactor(1, w, kernel.Pad(rank))
	if err := s.solveRows(ctx, 0); err != nil {
		return err
	}
	if s.settings.Method.Subspaces() {
		return s.seedSubspaces(ctx, 0, rng)
	}
	m := s.primary()
	points, labels := m.points.Select(rows), make([]int32, len(rows))
	for n := range rows {
		if outlier[n] {
			labels[n] = -1
		}
	}
	if m.prior, _, err = prior.BestOf(ctx, s.threads, s.newPrior(), points, panel.NewLabels(labels), kMeansSeedings, lloydRounds, rng); err != nil {
		return err
	}
	s.updateLabels(m)
	return s.reclaimSmallCluster(ctx, m, rng)
}

// startSimplexFromTopics puts a vertex at the mean of each group of a sample, if the
// data suit that. Documents lie so far from any small simplex that its volume says little.
func (s *state) startSimplexFromTopics(ctx context.Context, rng *rand.Rand) (started bool, err error) {
	k := s.settings.Clusters
	if !s.textLike() || s.settings.Rank != k {
		return false, nil
	}
	rows, sample, groups, err := s.sampleTopics(ctx, rng)
	if groups == nil || err != nil {
		return false, err
	}
	w, sizes := make([]float32, sample.Cols*k), prior.Sizes(groups, k)
	for i, group := range groups {
		indices, values := sample.Row(i)
		for e, j := range indices {
			w[int(j)*k+int(group)] += values[e] / float32(sizes[group])
		}
	}
	s.setFactor(1, w, k)
	if err := s.solveRows(ctx, 0); err != nil {
		return false, err
	}
	s.labelFromSample(rows, groups)
	return true, nil
}
