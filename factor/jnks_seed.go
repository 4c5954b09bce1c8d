package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/panel"
)

// seedSubspaces starts the clusters of mode n from a neighbour graph of its own rows.
func (s *state) seedSubspaces(ctx context.Context, n int, rng *rand.Rand) error {
	m := s.factors[n]
	rows := graph.Sample(m.labels, s.settings.Clusters, rng)
	return s.seedSubspacesAt(ctx, n, rows, pointsOf(m.points.Select(rows)), false, rng)
}

// seedSubspacesAt partitions a sample of mode n's rows by a neighbour graph of the given
// coordinates, fits the subspaces to that partition, and gives every other row the nearest
// one. With freeDim set it may lower the default subspace dimension to suit the data.
func (s *state) seedSubspacesAt(ctx context.Context, n int, rows []int, coordinates graph.Points, freeDim bool, rng *rand.Rand) error {
	m := s.factors[n]
	sample := m.points.Select(rows)
	views := []graph.Points{coordinates}
	if !equalLengths(s.data.rowSquares(n), rows) {
		// Subspaces through the origin meet there, and only directions tell them apart.
		directions := pointsOf(sample)
		directions.Normalize()
		views = append(views, directions)
	}
	labels, err := s.bestPartition(ctx, sample, views)
	if err != nil {
		return err
	}
	refine := s.challenge
	if freeDim && len(s.options.SubspaceDims) == 0 {
		refine = s.chooseDim
	}
	if labels, err = refine(ctx, sample, labels, rng); err != nil {
		return err
	}
	if len(rows) < m.points.Rows {
		clusters := s.newPrior()
		clusters.Update(s.threads, sample, labels)
		prior.Assign(s.threads, clusters, m.points, m.labels)
	}
	for at, i := range rows {
		m.labels[i] = labels[at]
	}
	s.setLabels(m, func(i int) int32 { return m.labels[i] })
	return nil
}

// bestPartition partitions each view of the sample, and keeps the labels of least K-subspaces cost.
func (s *state) bestPartition(ctx context.Context, sample *panel.Matrix, views []graph.Points) (best []int32, err error) {
	cost := func(labels []int32) float64 { return s.newPrior().Update(s.threads, sample, labels) }
	for _, view := range views {
		labels, err := graph.Partition(ctx, s.threads, view, s.settings.Clusters)
		if err != nil {
			return nil, err
		}
		if labels = s.matchDims(sample, panel.NewLabels(labels)); best == nil || prior.Lower(cost(labels), cost(best)) {
			best = labels
		}
	}
	return best, nil
}

func pointsOf(sample *panel.Matrix) graph.Points {
	points := graph.NewPoints(sample.Rows, sample.Rank)
	for i := range sample.Rows {
		sample.Row(points.Row(i), i)
	}
	return points
}

func equalLengths(squares []float32, rows []int) bool {
	first := squares[rows[0]]
	return !slices.ContainsFunc(rows, func(i int) bool { return squares[i] < 0.99*first || squares[i] > 1.01*first })
}
