package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/topics"
	"jfa-pipe/sparse"
)

// This file holds the steps by which starts work on a sample, which keeps them linear in the rows.

// Above this share of nonzeros, rows differ in the size of their values more than in which they have.
const maxTextDensity = 0.15

// textLike reports whether a matrix is sparse and nonnegative.
func textLike(x sparse.Stats) bool {
	return !x.Signed && float64(x.NNZ) <= maxTextDensity*float64(x.Rows)*float64(x.UsedCols)
}

func (s *state) textLike() bool {
	x := s.matrix()
	_, cols := x.Dims()
	return textLike(sparse.Stats{Rows: s.usable, UsedCols: cols, NNZ: x.NNZ(), Signed: x.Signed()})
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

// sampleTopics draws rows and sorts them into one group for each cluster. The groups are nil if it cannot.
func (s *state) sampleTopics(ctx context.Context, rng *rand.Rand) (rows []int, sample *sparse.CSR, groups []int32, err error) {
	x, k := s.matrix(), s.settings.Clusters
	if k > topics.MaxGroups {
		return nil, nil, nil, nil
	}
	rows = s.drawRows(topics.SampleSize(s.usable, x.NNZ(), k), rng)
	if sample, err = x.Select(ctx, rows); err != nil {
		return nil, nil, nil, err
	}
	groups, err = topics.Partition(ctx, s.threads, sample, k, rng)
	return rows, sample, groups, err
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
