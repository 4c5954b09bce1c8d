package start

import (
	"context"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/sparse"
)

// This file serves λ = 0, where the loop is plain factorization and the clusters come afterwards.

// PlainNMF starts from NNDSVD of all rows, and has no clusters yet.
func PlainNMF(ctx context.Context, x *sparse.Matrix, r Request) (*Start, error) {
	const passes = 5 // the error is all that counts, and sharper vectors lead to a lower minimum
	svd, err := lowrank.SVD(ctx, x, r.Rank, passes, r.Threads, r.Rng)
	if err != nil {
		return nil, err
	}
	_, cols := x.Dims()
	f, err := r.factorsFor(ctx, x, nndsvd(svd, cols, r), nil)
	return &Start{Factors: f}, err
}

// PlainNMFBytes is the memory that PlainNMF takes beyond the factors that it returns.
func PlainNMFBytes(x sparse.Stats, r Request) int64 { return lowrank.Bytes(x.Rows, x.UsedCols, r.Rank) }

// ClusterAfterwards clusters finished factors: afresh if their start had no clusters, and else from those.
// With topics set, each component may be a topic. K-means then starts from that reading,
// which k-means++ would give up to split the large topics.
func ClusterAfterwards(ctx context.Context, f *solver.Factors, r Request, topics bool) (err error) {
	for _, n := range f.Clustered {
		m := f.Modes[n]
		if m.Clusters == nil {
			if !topics || r.Rank != r.Clusters {
				return r.seedClusters(ctx, m)
			}
			m.Clusters = r.newClusters()
			labelByLargestEntry(m)
		}
		if m.Scatter, err = prior.Lloyd(ctx, r.Threads, m.Clusters, m.Points, m.Labels, lloydRounds); err != nil {
			return err
		}
	}
	return nil
}

func labelByLargestEntry(m *solver.Mode) {
	row := make([]float32, m.Points.Rank)
	for i, label := range m.Labels {
		if label >= 0 {
			m.Labels[i] = int32(slices.Index(row, slices.Max(m.Points.Row(row, i))))
		}
	}
}
