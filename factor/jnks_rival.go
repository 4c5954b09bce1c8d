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
	// Rivals share this many multiplications a round, so small problems get several and large ones none.
	rivalBudget = 3e7
	maxRivals   = 4
	rivalRounds = 30
	rivalMargin = 0.6 // the share of the graph partition's cost that a rival must get below
	// A rival is chosen from this many local subspaces for each cluster.
	flatsPerCluster = 4
)

// challenge returns labels, or a partition whose K-subspaces cost is far lower.
// Neighbours mislead where subspaces cross; elsewhere a slightly lower cost says little.
func (s *state) challenge(ctx context.Context, sample *panel.Matrix, labels []int32, rng *rand.Rand) ([]int32, error) {
	k, dim := s.settings.Clusters, slices.Max(s.settings.SubspaceDims)
	flats := max(k, min(flatsPerCluster*k, sample.Rows/(2*dim+2)))
	// Each flat costs a product with the sample and an eigendecomposition.
	work := float64(flats*sample.Rank) * float64(sample.Rows*(dim+1)+10*sample.Rank*sample.Rank)
	rivals := int(min(rivalBudget/work, maxRivals))
	if rivals == 0 || k == 1 {
		return labels, nil
	}
	settled := slices.Clone(labels)
	bar, err := prior.Lloyd(ctx, s.threads, s.newPrior(), sample, settled, rivalRounds)
	if err != nil {
		return nil, err
	}
	if bar < rivalMargin*s.newPrior().Update(s.threads, sample, labels) {
		labels = settled
	}
	bar *= rivalMargin
	for range rivals {
		rival, local := slices.Clone(labels), equalSubspaces(flats, sample.Rank, dim)
		prior.PlusPlus(s.threads, flats, sample, rival, rng)
		if _, err := prior.Lloyd(ctx, s.threads, local, sample, rival, rivalRounds/3); err != nil {
			return nil, err
		}
		rival = s.matchDims(sample, s.keepNeeded(local, sample))
		cost, err := prior.Lloyd(ctx, s.threads, s.newPrior(), sample, rival, rivalRounds)
		if err != nil {
			return nil, err
		}
		if prior.Lower(cost, bar) {
			labels, bar = rival, cost
		}
	}
	return labels, nil
}

// keepNeeded drops, one at a time, the flat whose points the others fit best,
// until there is one for each cluster. It labels each point by the nearest of those.
func (s *state) keepNeeded(flats prior.Prior, sample *panel.Matrix) []int32 {
	distances := make([][]float32, flats.Clusters())
	for f := range distances {
		all := panel.NewLabels(slices.Repeat([]int32{int32(f)}, sample.Rows))
		distances[f] = prior.AllDistances(s.threads, flats, sample, all)
	}
	labels := make([]int32, sample.Rows)
	for {
		losses := make([]float64, len(distances))
		for i := range labels {
			nearest, second := float32(math.MaxFloat32), float32(math.MaxFloat32)
			for f, column := range distances {
				if second = min(second, max(nearest, column[i])); column[i] < nearest {
					labels[i], nearest = int32(f), column[i]
				}
			}
			losses[labels[i]] += float64(second - nearest)
		}
		if len(distances) == s.settings.Clusters {
			return panel.NewLabels(labels)
		}
		least := slices.Index(losses, slices.Min(losses))
		distances = slices.Delete(distances, least, least+1)
	}
}
