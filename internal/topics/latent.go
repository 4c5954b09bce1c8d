package topics

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/internal/panel"
	"jfa-pipe/sparse"
)

const (
	latentPasses   = 6
	latentSeedings = 5
	latentRounds   = 30

	// Under this silhouette the neighbours may have been mostly noise.
	weakSilhouette = 0.35
	// K-means suits the silhouette better than it suits skewed topics, so it has to win by this much.
	latentMargin = 0.03
)

// challenge returns the labels of groups, unless those are weak and latentGroups does clearly better.
func (d *documents) challenge(ctx context.Context, threads int, x *sparse.CSR, groups partition, rng *rand.Rand) ([]int32, error) {
	score := d.silhouetteOf(groups)
	if score >= weakSilhouette {
		return groups.labels, nil
	}
	labels, err := latentGroups(ctx, threads, x, groups.count, rng)
	if err != nil || labels == nil {
		return groups.labels, err
	}
	rival := partition{labels, groups.count}
	if d.polish(rival); d.silhouetteOf(rival) > score+latentMargin {
		return labels, nil
	}
	return groups.labels, nil
}

// latentGroups runs K-means on the rows' directions among x's k leading singular vectors. That pools
// the evidence of all rows, so it still sees topics where single rows share too few terms to be
// neighbours. The labels are nil if a group stays empty.
func latentGroups(ctx context.Context, threads int, x *sparse.CSR, k int, rng *rand.Rand) ([]int32, error) {
	x = x.Clone()
	if _, err := x.Weight(false, sparse.L2); err != nil {
		return nil, err
	}
	matrix, err := sparse.NewMatrix(x)
	if err != nil {
		return nil, err
	}
	defer func() { _ = matrix.Close() }() // in memory, so there is nothing to fail
	svd, err := lowrank.SVD(ctx, matrix, k, latentPasses, threads, rng)
	if err != nil {
		return nil, err
	}
	points, row := panel.New(x.Rows, k), make([]float32, k)
	for i := range x.Rows {
		square := float32(1e-20)
		for f, u := range svd.U[i*kernel.Pad(k):][:k] {
			row[f] = u * float32(svd.Values[f])
			square += row[f] * row[f]
		}
		for f := range row {
			row[f] /= float32(math.Sqrt(float64(square)))
		}
		points.SetRow(i, row)
	}
	labels := panel.NewLabels(make([]int32, x.Rows))
	if _, _, err := prior.BestOf(ctx, threads, prior.New(k, k, nil), points, labels, latentSeedings, latentRounds, rng); err != nil {
		return nil, err
	}
	if slices.Contains(prior.Sizes(labels, k), 0) {
		return nil, nil
	}
	return labels[:x.Rows], nil
}

// silhouetteOf scores a grouping that was not merged from pieces.
func (d *documents) silhouetteOf(groups partition) float64 {
	own := partition{make([]int32, groups.count), groups.count}
	for g := range own.labels {
		own.labels[g] = int32(g)
	}
	similarities, stride := d.similarities(groups)
	return silhouette(similarities, stride, own, groups)
}
