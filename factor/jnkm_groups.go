package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/internal/topics"
	"jfa-pipe/sparse"
)

// This file holds JNKM's starts from a grouping of a sample of the rows.
// Each reports whether the data suited it.

const (
	// Above this share of nonzeros, rows differ in the size of their values more than in which they have.
	maxTextDensity = 0.15
	// Fewer rows than this to a cluster make no useful neighbour graph.
	minGraphCluster = 10
)

// textLike reports whether X is sparse and nonnegative.
func (s *state) textLike() bool {
	x := s.matrix()
	_, cols := x.Dims()
	return !x.Signed() && float64(x.NNZ()) <= maxTextDensity*float64(s.usable)*float64(cols)
}

// startFromTopics is for text. NMF from a neutral start spends its components where
// the squared error is, which splits the large topics and lumps the small.
func (s *state) startFromTopics(ctx context.Context, restart int, rng *rand.Rand) (bool, error) {
	x, k := s.matrix(), s.settings.Clusters
	if k > topics.MaxGroups {
		return false, nil
	}
	rows := s.drawRows(topics.SampleSize(s.usable, x.NNZ(), k), rng)
	sample, err := x.Select(ctx, rows)
	if err != nil {
		return false, err
	}
	groups, err := topics.Partition(ctx, s.threads, sample, k, rng)
	if groups == nil || err != nil {
		return false, err
	}
	if s.settings.Rank == k {
		s.setFactor(1, unitCentroids(sample, groups, k), k)
		s.fromGroups, err = true, s.solveRows(ctx, 0)
	} else {
		err = s.startNMF(ctx, restart, startIter, s.startTol(), rng)
	}
	if err != nil {
		return false, err
	}
	s.labelFromSample(rows, groups)
	return true, nil
}

// startFromPoints is for dense features. Where their singular values show a rank below K it
// lowers a default rank to that, as spare components would only blur H, and declines.
func (s *state) startFromPoints(ctx context.Context, restart int, rng *rand.Rand) (bool, error) {
	k := s.settings.Clusters
	if s.settings.Rank != k || k < 2 || k > topics.MaxGroups || s.usable < minGraphCluster*k {
		return false, nil
	}
	svd, err := lowrank.SVD(ctx, s.matrix(), surveyRank, surveyPasses, s.threads, rng)
	if err != nil {
		return false, err
	}
	evident := evidentRank(svd.Values[:min(surveyRank, rankLimit(JNKM, s.data.sizes()))], s.squaredNorm)
	if evident > 0 && evident < k {
		if restart == 0 && s.options.Rank == 0 { // all restarts must share one shape
			s.settings.Rank = evident
			*s = *newState(s.problem)
		}
		return false, nil
	}

	rows := s.drawRows(topics.SampleSize(s.usable, s.matrix().NNZ(), k), rng)
	groups, err := graph.Partition(ctx, s.threads, directions(svd, rows), k)
	if err != nil {
		return false, err
	}
	sample, err := s.matrix().Select(ctx, rows)
	if err != nil {
		return false, err
	}
	s.setFactor(1, unitCentroids(sample, groups, k), k)
	if err := s.solveRows(ctx, 0); err != nil {
		return false, err
	}
	if s.fromGroups = evident != k; s.fromGroups {
		s.labelFromSample(rows, groups)
		return true, nil
	}
	// The data are a product of K components, so NMF can be trusted to find them.
	if err := s.factorize(ctx, startIter, s.startTol()); err != nil {
		return false, err
	}
	s.unitColumns()
	return true, s.clusterRows(ctx, rng)
}

// directions returns some rows as unit vectors in the space of the singular vectors.
func directions(svd *lowrank.Result, rows []int) graph.Points {
	points, stride := graph.NewPoints(len(rows), len(svd.Values)), kernel.Pad(len(svd.Values))
	for n, i := range rows {
		for f, value := range svd.Values {
			points.Row(n)[f] = svd.U[i*stride+f] * float32(value)
		}
	}
	points.Normalize()
	return points
}

// drawRows picks up to size usable rows, in ascending order.
func (s *state) drawRows(size int, rng *rand.Rand) []int {
	rows, left := make([]int, 0, min(size, s.usable)), s.usable
	for i, label := range s.primary().labels {
		if label >= 0 {
			if rng.IntN(left) < size-len(rows) {
				rows = append(rows, i)
			}
			left--
		}
	}
	return rows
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
