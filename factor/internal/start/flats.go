package start

import (
	"cmp"
	"context"
	"math"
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
func (r *Request) challenge(ctx context.Context, sample *panel.Matrix, labels []int32) ([]int32, error) {
	k, dim := r.Clusters, slices.Max(r.Dims)
	flats := max(k, min(flatsPerCluster*k, sample.Rows/(2*dim+2)))
	// Each flat costs a product with the sample and an eigendecomposition.
	work := float64(flats*sample.Rank) * float64(sample.Rows*(dim+1)+10*sample.Rank*sample.Rank)
	rivals := int(min(rivalBudget/work, maxRivals))
	if rivals == 0 || k == 1 || dim == 0 {
		return labels, nil
	}
	settled := slices.Clone(labels)
	bar, err := prior.Lloyd(ctx, r.Threads, r.newClusters(), sample, settled, rivalRounds)
	if err != nil {
		return nil, err
	}
	if bar < rivalMargin*r.newClusters().Update(r.Threads, sample, labels) {
		labels = settled
	}
	bar *= rivalMargin
	for range rivals {
		rival, local := slices.Clone(labels), equalSubspaces(flats, sample.Rank, dim)
		prior.PlusPlus(r.Threads, flats, sample, rival, r.Rng)
		if _, err := prior.Lloyd(ctx, r.Threads, local, sample, rival, rivalRounds/3); err != nil {
			return nil, err
		}
		rival = r.matchDims(sample, r.keepNeeded(local, sample))
		cost, err := prior.Lloyd(ctx, r.Threads, r.newClusters(), sample, rival, rivalRounds)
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
func (r *Request) keepNeeded(flats prior.Prior, sample *panel.Matrix) []int32 {
	distances := make([][]float32, flats.Clusters())
	for f := range distances {
		all := panel.NewLabels(slices.Repeat([]int32{int32(f)}, sample.Rows))
		distances[f] = prior.AllDistances(r.Threads, flats, sample, all)
	}
	kept, dropped := upTo(len(distances)), 0
	nearest, second := make([]int, sample.Rows), make([]int, sample.Rows)
	for {
		losses := make([]float64, len(distances))
		for i := range nearest {
			if nearest[i] == dropped || second[i] == dropped {
				nearest[i], second[i] = twoNearest(distances, kept, i)
			}
			losses[nearest[i]] += float64(distances[second[i]][i] - distances[nearest[i]][i])
		}
		if len(kept) == r.Clusters {
			break
		}
		dropped = slices.MinFunc(kept, func(a, b int) int { return cmp.Compare(losses[a], losses[b]) })
		kept = slices.DeleteFunc(kept, func(f int) bool { return f == dropped })
	}
	labels := make([]int32, sample.Rows)
	for i, f := range nearest {
		labels[i] = int32(slices.Index(kept, f))
	}
	return panel.NewLabels(labels)
}

// twoNearest picks, of two flats or more, those nearest to point i.
func twoNearest(distances [][]float32, flats []int, i int) (nearest, second int) {
	least, next := float32(math.Inf(1)), float32(math.Inf(1))
	for _, f := range flats {
		if d := distances[f][i]; d < least {
			nearest, second, least, next = f, nearest, d, least
		} else if d < next {
			second, next = f, d
		}
	}
	return nearest, second
}
