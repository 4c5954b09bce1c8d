package start

import (
	"context"
	"slices"
)

// smoothings are what each group is taken to hold of a term beyond its members', in typical
// entries of that term. The least favours groups of like size; more lets large ones grow.
var smoothings = []float32{0.37, 1, 2}

// informativeGroups starts from K-means on the documents' latent directions, and moves one document
// at a time to the group whose other members predict its terms best. That is close to Slonim,
// Friedman and Tishby's sequential information bottleneck, and needs no neighbours.
func informativeGroups(ctx context.Context, t task) (proposals [][]int32, err error) {
	if t.documents == nil {
		return nil, nil
	}
	points, err := t.coordinates(ctx)
	if err != nil {
		return nil, err
	}
	dims := []int{points.Dim}
	if t.seedings() > 1 && t.k < points.Dim {
		dims = append(dims, t.k)
	}
	for _, dim := range dims {
		labels, err := kMeans(ctx, t.threads, points.Leading(dim), t.k, t.seedings(), t.rng)
		if err != nil {
			return nil, err
		}
		m := newMixture(t.documents, partition{labels, t.k})
		for _, smoothing := range smoothings {
			m.settle(ctx, smoothing)
			proposals = append(proposals, slices.Clone(labels))
		}
	}
	return proposals, ctx.Err()
}
