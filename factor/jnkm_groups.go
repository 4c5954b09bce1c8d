package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/topics"
	"jfa-pipe/sparse"
)

// This file holds JNKM's starts from a grouping of a sample of the rows.
// Each reports whether the data suited it.

const (
	// Fewer rows than this to a cluster make no useful neighbour graph.
	minGraphCluster = 10
	// Negative values that hold more of ‖X‖² than this are more than noise on a nonnegative product.
	maxNoiseShare = 0.25
)

// startFromTopics is for text. NMF from a neutral start spends its components where
// the squared error is, which splits the large topics and lumps the small.
func (s *state) startFromTopics(ctx context.Context, restart int, rng *rand.Rand) (bool, error) {
	k := s.settings.Clusters
	rows, sample, groups, err := s.sampleTopics(ctx, rng)
	if groups == nil || err != nil {
		return false, err
	}
	if s.settings.Rank == k {
		s.setFactor(1, unitCentroids(sample, groups, k), k)
		s.fromGroups, err = true, s.solveRows(ctx, 0)
	} else {
		maxIter, tol := s.startLimits()
		err = s.startNMF(ctx, restart, maxIter, tol, rng)
	}
	if err != nil {
		return false, err
	}
	s.labelFromSample(rows, groups)
	return true, nil
}

// startFromPoints is for dense features. It declines where their singular values show at most K
// components, which NMF can be trusted to find, and lowers a default rank, as spare ones only blur H.
func (s *state) startFromPoints(ctx context.Context, restart int, rng *rand.Rand) (bool, error) {
	k := s.settings.Clusters
	if _, cols := s.matrix().Dims(); s.settings.Rank == cols && !s.matrix().Signed() {
		return true, s.startFromFeatures(ctx, rng)
	}
	if s.settings.Rank != k || k < 2 || k > topics.MaxGroups || s.usable < minGraphCluster*k {
		return false, nil
	}
	svd, err := s.survey(ctx, rng)
	if err != nil {
		return false, err
	}
	evident := s.surveyedRank(svd.Values)
	rows := s.drawRows(topics.SampleSize(s.usable, s.matrix().NNZ(), k), rng)
	sample, err := s.matrix().Select(ctx, rows)
	if err != nil {
		return false, err
	}
	if negativeShare(sample) < maxNoiseShare && (evident > 0 && evident <= k || fallsAfter(svd.Values, k)) {
		if evident > 0 && evident < k && restart == 0 && s.options.Rank == 0 { // all restarts must share one shape
			s.restartAt(evident)
		}
		return false, nil
	}

	directions := scoresOf(svd, rows)
	directions.Normalize()
	groups, err := graph.Partition(ctx, s.threads, directions, k)
	if err != nil {
		return false, err
	}
	s.setFactor(1, unitCentroids(sample, groups, k), k)
	if err := s.solveRows(ctx, 0); err != nil {
		return false, err
	}
	s.fromGroups = true
	s.labelFromSample(rows, groups)
	return true, nil
}

// startFromFeatures makes each feature a component. At full rank that fits
// exactly, and any other exact W would only distort the distances in H.
func (s *state) startFromFeatures(ctx context.Context, rng *rand.Rand) error {
	rank := s.settings.Rank
	identity := make([]float32, rank*rank)
	for f := range rank {
		identity[f*rank+f] = 1
	}
	s.setFactor(1, identity, rank)
	if err := s.solveRows(ctx, 0); err != nil {
		return err
	}
	return s.clusterRows(ctx, rng)
}

// negativeShare is the share of x's squared norm that its negative entries hold.
func negativeShare(x *sparse.CSR) float64 {
	var negative, total float64
	for _, v := range x.Values {
		negative += float64(min(v, 0)) * float64(v)
		total += float64(v) * float64(v)
	}
	return negative / total
}

// unitCentroids returns the direction of the positive part of each group's sum, as a column of a row-major matrix.
func unitCentroids(x *sparse.CSR, groups []int32, k int) []float32 {
	var largest float64 // sums of values near float32's limits must not leave its range
	for _, v := range x.Values {
		largest = max(largest, math.Abs(float64(v)))
	}
	w := make([]float32, x.Cols*k)
	for i, group := range groups {
		indices, values := x.Row(i)
		for e, j := range indices {
			w[int(j)*k+int(group)] += float32(float64(values[e]) / largest)
		}
	}
	shrink := make([]float64, k)
	for row := range slices.Chunk(w, k) {
		for f, v := range row {
			if v < 0 {
				row[f], v = 0, 0
			}
			shrink[f] += float64(v) * float64(v)
		}
	}
	for f, square := range shrink {
		if square > 0 {
			shrink[f] = 1 / math.Sqrt(square)
		}
	}
	for row := range slices.Chunk(w, k) {
		for f, v := range row {
			row[f] = float32(float64(v) * shrink[f])
		}
	}
	return w
}
