package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/topics"
	"jfa-pipe/sparse"
)

// Above this share of nonzeros, rows differ in the size of their values more than in which they have.
const maxTextDensity = 0.3

// textLike reports whether X is sparse and nonnegative.
func (s *state) textLike() bool {
	x := s.matrix()
	_, cols := x.Dims()
	return !x.Signed() && float64(x.NNZ()) <= maxTextDensity*float64(s.usable)*float64(cols)
}

// startFromTopics starts from a grouping of a sample of the rows, if the data suit that.
// NMF from a neutral start spends its components where the squared error is, which splits
// the large topics and lumps the small; the joint iterations keep a better grouping once given it.
func (s *state) startFromTopics(ctx context.Context, restart int, rng *rand.Rand) (started bool, err error) {
	x, k := s.matrix(), s.settings.Clusters
	if !s.textLike() || k > topics.MaxGroups {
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
		err = s.solveRows(ctx, 0)
	} else {
		err = s.startNMF(ctx, restart, startIter, startTol, rng)
	}
	if err != nil {
		return false, err
	}
	s.labelFromSample(rows, groups)
	return true, nil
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
	return slices.Clip(rows)
}

// unitCentroids returns the direction of each group's sum as a column of a row-major matrix.
func unitCentroids(x *sparse.CSR, groups []int32, k int) []float32 {
	w := make([]float32, x.Cols*k)
	for i, group := range groups {
		indices, values := x.Row(i)
		for e, j := range indices {
			w[int(j)*k+int(group)] += values[e]
		}
	}
	shrink := make([]float64, k)
	for row := range slices.Chunk(w, k) {
		for f, v := range row {
			shrink[f] += float64(v) * float64(v)
		}
	}
	for f, square := range shrink {
		shrink[f] = 1 / math.Sqrt(square)
	}
	for row := range slices.Chunk(w, k) {
		for f, v := range row {
			row[f] = float32(float64(v) * shrink[f])
		}
	}
	return w
}
