package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/panel"
)

const (
	// Cutting one Gaussian in two leaves halves 2.7 deviations apart, and a uniform cluster 3.5.
	plainlyTwo = 3.7
	// Each half must have this many times the rows of the cluster that is given up.
	worthMore = 2
	// Enough rows to judge a cluster by, and too few to judge it.
	cutSample, cutLeast = 1000, 40
)

// reclaimSmallCluster gives up m's smallest cluster if another plainly holds two larger ones.
// K-means would rather spend a centre on a few distant rows, as the cost is lower so.
func (s *state) reclaimSmallCluster(ctx context.Context, m *mode, rng *rand.Rand) error {
	sizes := prior.Sizes(m.labels, s.settings.Clusters)
	least := slices.Min(sizes)
	var best prior.Prior
	double, widest := 0, plainlyTwo
	for k, size := range sizes {
		if size < max(2*worthMore*least, cutLeast) {
			continue
		}
		halves, gap, smallerShare, err := s.cutInTwo(ctx, m.points.Select(membersOf(m.labels, k, size)), rng)
		if err != nil {
			return err
		}
		if gap > widest && smallerShare*float64(size) >= float64(worthMore*least) {
			best, double, widest = halves, k, gap
		}
	}
	if best == nil {
		return nil
	}
	m.prior.Set(double, best.Centre(0), nil)
	m.prior.Set(slices.Index(sizes, least), best.Centre(1), nil)
	s.updateLabels(m)
	return s.lloyd(ctx, m)
}

// membersOf picks up to cutSample of cluster k's size rows, evenly.
func membersOf(labels []int32, k, size int) (rows []int) {
	seen := 0
	for i, label := range labels {
		if int(label) == k {
			if seen*cutSample >= len(rows)*size {
				rows = append(rows, i)
			}
			seen++
		}
	}
	return rows
}

// cutInTwo runs 2-means, and measures the gap between the halves in their deviations along it.
func (s *state) cutInTwo(ctx context.Context, points *panel.Matrix, rng *rand.Rand) (halves prior.Prior, gap, smallerShare float64, err error) {
	const seedings = 3
	labels := panel.NewLabels(make([]int32, points.Rows))
	if halves, _, err = prior.BestOf(ctx, s.threads, prior.New(2, points.Rank, nil), points, labels, seedings, lloydRounds, rng); err != nil {
		return nil, 0, 0, err
	}
	first, second, row := halves.Centre(0), halves.Centre(1), make([]float32, points.Rank)
	var square, scatter float64
	for f := range row {
		square += math.Pow(float64(first[f]-second[f]), 2)
	}
	for i, label := range labels[:points.Rows] {
		var along float64
		for f, v := range points.Row(row, i) {
			along += float64(v-halves.Centre(int(label))[f]) * float64(first[f]-second[f])
		}
		scatter += along * along / float64(points.Rows)
	}
	// The floor keeps rounding in equal rows from passing for a gap.
	gap = square / math.Sqrt(scatter+1e-8*square+1e-30)
	return halves, gap, float64(slices.Min(prior.Sizes(labels, 2))) / float64(points.Rows), nil
}
