package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/topics"
)

const (
	kMeansSeedings = 10
	minStartIter   = 50
	maxStartIter   = 200
	startBudget    = 3e8 // multiplications

	// λ as a multiple of latentScale. A start from groups needs a firm pull, or NMF would move
	// its components to where the squared error is and undo it. A start from NMF needs none.
	firmPull   = 3
	gentlePull = 0.05
	// Under a firm pull the cost keeps creeping down long after the clusters have settled, as W's
	// columns change length and draw the centres together. That only harms them, so stop early.
	firmTol    = 2e-3
	loosestTol = 3e-2
	gentleTol  = 1e-4
	plainTol   = 1e-5

	// What K components explain of ordinary text, as a share of what they leave.
	usuallyExplained = 0.1
)

func jnkmRecipe() recipe {
	return recipe{
		rank:     func(clusters int, _ []int) int { return clusters },
		restarts: once, maxIter: 200, tol: gentleTol, sweeps: 1,
		start: startJNKM, secondStage: clusterPlainNMF, weights: jnkmWeights, tolAfterStart: jnkmTol,
	}
}

// startLimits end the NMF of a start. Dense data may be fitted so closely that rounding would
// decide when it stops, and with it some labels; they get a fixed count, more where that is cheap.
func (s *state) startLimits() (maxIter int, tol float64) {
	if s.textLike() {
		return minStartIter, gentleTol
	}
	affordable := startBudget / (float64(s.matrix().NNZ()) * float64(s.settings.Rank))
	return int(min(max(affordable, minStartIter), maxStartIter)), 0
}

// holdsGroups reports whether W's columns stand for groups that the iterations should keep.
func (s *state) holdsGroups() bool {
	if init := s.options.Init; init != nil {
		return init.Settings.Lambda > 0 && (s.textLike() || init.Settings.Tol >= firmTol)
	}
	return s.fromGroups
}

func jnkmWeights(s *state) penalties {
	if s.options.twoStage() {
		return penalties{}
	}
	pull := gentlePull
	if s.holdsGroups() {
		pull = firmPull
	}
	return penalties{lambda: pull * s.latentScale(), eta: 1e-5 * s.normScale()}
}

func jnkmTol(s *state) float64 {
	// The creep is in proportion to what the factors explain, and tol to what they leave.
	explained := (s.squaredNorm - s.fit) / (s.fit + 1e-6*s.squaredNorm)
	switch {
	case s.options.twoStage():
		return plainTol
	case !s.holdsGroups():
		return min(max(gentleTol*explained, gentleTol), firmTol/2)
	case s.matrix().Signed(): // the fit term cannot see half of such data, so it is a poor guide
		return loosestTol
	}
	usual := explained / usuallyExplained
	if usual < 1 && s.usable > 2*topics.SampleSize(s.usable, s.matrix().NNZ(), s.settings.Clusters) {
		// A sample of very short documents gives rough means, and the other rows have much to add.
		return max(firmTol*usual*usual, gentleTol)
	}
	return min(firmTol*max(usual, 1), loosestTol)
}

// startJNKM suits the start to the data; docs/defaults.md gives the reasons.
func startJNKM(ctx context.Context, s *state, restart int, rng *rand.Rand) error {
	if s.options.twoStage() {
		if err := s.startNNDSVD(ctx, restart, rng); err != nil {
			return err
		}
		s.labelByLargestEntry()
		return nil
	}
	start := s.startFromPoints
	if s.textLike() {
		start = s.startFromTopics
	}
	if started, err := start(ctx, restart, rng); started || err != nil {
		return err
	}
	maxIter, tol := s.startLimits()
	factorize := s.startNMF
	if maxIter == maxStartIter {
		factorize = s.startNMFWithSpares
	}
	if err := factorize(ctx, restart, maxIter, tol, rng); err != nil {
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

// clusterRows runs K-means on H. Where each component may be a topic it starts from
// that reading, which k-means++ would give up to split the large topics.
func (s *state) clusterRows(ctx context.Context, rng *rand.Rand) error {
	m := s.primary()
	if s.settings.Rank == s.settings.Clusters && s.textLike() {
		s.labelByLargestEntry()
		return s.lloyd(ctx, m)
	}
	if err := s.seedClusters(ctx, m, kMeansSeedings, rng); err != nil || s.textLike() {
		return err
	}
	return s.reclaimSmallCluster(ctx, m, rng)
}

func (s *state) labelByLargestEntry() {
	m, row := s.primary(), make([]float32, s.settings.Rank)
	s.setLabels(m, func(i int) int32 {
		return int32(slices.Index(row, slices.Max(m.points.Row(row, i))) % s.settings.Clusters)
	})
}
