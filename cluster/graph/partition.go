package graph

import (
	"context"
	"math/rand/v2"
	"slices"
)

const (
	// EmbedDim is the number of principal components that Partition looks at.
	EmbedDim         = 32
	neighbourCount   = 10
	piecesPerCluster = 4
	leastPieces      = 16
	leastPieceSize   = 5 // on average
	sampleRows       = 12288
	samplePerCluster = 30
)

// Sample picks, in ascending order, as many of the rows whose label is not -1 as
// Partition can search quickly for k clusters. It takes all if they are few.
func Sample(labels []int32, k int, rng *rand.Rand) []int {
	size := max(sampleRows, samplePerCluster*k)
	var rows []int
	seen := 0
	for i, label := range labels {
		if label < 0 {
			continue
		}
		if seen++; seen <= size {
			rows = append(rows, i)
		} else if at := rng.IntN(seen); at < size {
			rows[at] = i
		}
	}
	slices.Sort(rows)
	return rows
}

// Partition labels each point with one of k clusters, none of which stays empty.
// There must be at least k points. Their position, rotation and scale do not matter.
func Partition(ctx context.Context, threads int, p Points, k int) ([]int32, error) {
	if k == 1 {
		return make([]int32, p.Rows), nil
	}
	p = Embed(p, EmbedDim)
	g, err := Neighbours(ctx, threads, p, min(neighbourCount, max(2, p.Rows/k)))
	if err != nil {
		return nil, err
	}
	labels, pieces := g.pieces(max(k, min(max(piecesPerCluster*k, leastPieces), p.Rows/leastPieceSize)))
	j := newJudge(p, g, labels, pieces, k)
	groups, err := j.assemble(ctx, k)
	if err != nil {
		return nil, err
	}
	owners := j.owners(groups)
	for i, piece := range labels {
		labels[i] = owners[piece]
	}
	g.trade(labels, k)
	return labels, nil
}
