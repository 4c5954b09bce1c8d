package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/prior"
)

const (
	kMeansSeedings = 10
	startIter      = 50
	startTol       = 1e-4
)

func jnkmRecipe() recipe {
	return recipe{
		rank:     func(clusters int, _ []int) int { return clusters },
		restarts: once, maxIter: 200, tol: 1e-4, sweeps: 1,
		start: startJNKM, secondStage: clusterPlainNMF,
		weights: func(s *state) penalties {
			if s.twoStage() {
				return penalties{}
			}
			return penalties{lambda: 1 * s.latentScale(), eta: 1e-5 * s.normScale()}
		},
	}
}

// twoStage reports whether the user asked for plain factorization, then clustering.
func (s *state) twoStage() bool { return s.options.Lambda != nil && *s.options.Lambda == 0 }

func startJNKM(ctx context.Context, s *state, restart int, rng *rand.Rand) error {
	if s.twoStage() {
		if err := s.startNNDSVD(ctx, restart, rng); err != nil {
			return err
		}
		s.labelByLargestEntry()
		return nil
	}
	if started, err := s.startFromTopics(ctx, restart, rng); started || err != nil {
		return err
	}
	if err := s.startNMF(ctx, restart, startIter, startTol, rng); err != nil {
		return err
	}
	return s.clusterRows(ctx, rng)
}

// clusterPlainNMF is the second stage at λ = 0.
func clusterPlainNMF(ctx context.Context, s *state, rng *rand.Rand) error {
	if s.weights.eta == 0 && s.weights.l1 == 0 { // else the scale of W's columns is part of the cost
		s.unitColumns()
	}
	return s.clusterRows(ctx, rng)
}

// clusterRows runs K-means on H. Where each component may be a cluster it starts from
// that reading, which k-means++ would give up to split the large clusters.
func (s *state) clusterRows(ctx context.Context, rng *rand.Rand) error {
	m := s.primary()
	if s.settings.Rank != s.settings.Clusters || !s.textLike() {
		return s.seedClusters(ctx, m, kMeansSeedings, rng)
	}
	s.labelByLargestEntry()
	return s.lloyd(ctx, m)
}

func (s *state) labelByLargestEntry() {
	m, row := s.primary(), make([]float32, s.settings.Rank)
	s.setLabels(m, func(i int) int32 {
		return int32(slices.Index(row, slices.Max(m.points.Row(row, i))) % s.settings.Clusters)
	})
}

// labelFromSample fits the clusters to some labelled rows, and gives every row its nearest.
func (s *state) labelFromSample(rows []int, groups []int32) {
	m := s.primary()
	labels := slices.Repeat([]int32{-1}, len(m.labels))
	for n, i := range rows {
		labels[i] = groups[n]
	}
	m.prior.Update(s.threads, m.points, labels)
	prior.Assign(s.threads, m.prior, m.points, m.labels)
	prior.Repair(s.threads, m.prior, m.points, m.labels)
	s.updateClusters(m)
}
