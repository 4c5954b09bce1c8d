// Package topics groups a few thousand documents, or other sparse nonnegative
// rows, without assuming that the groups are of like size.
//
// Spectral clustering of a nearest-neighbour graph finds pure pieces, but cuts
// a large topic in several and lumps small ones together. Average linkage does
// the opposite. So Partition cuts the graph into K to 4K pieces, merges each
// set of pieces back to K groups, and keeps the grouping of best silhouette:
// balanced data choose a coarse cut, skewed data a fine one.
package topics

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

const (
	// MaxGroups bounds k, since the cuts take time in proportion to its square.
	MaxGroups = 256
	maxPieces = 512
	// Pieces of fewer documents than this, on average, are noise.
	minPieceSize = 3

	// The graph takes time in proportion to the sample's rows times its entries.
	baseSample    = 3000
	maxSample     = 8192
	rowsPerGroup  = 40
	sampleEntries = 1 << 21
)

// SampleSize is the most rows worth passing to Partition, out of a matrix with these counts.
func SampleSize(rows int, entries int64, k int) int {
	wanted := min(max(baseSample, rowsPerGroup*k, rows/16), maxSample)
	affordable := int(sampleEntries * float64(rows) / float64(entries))
	return min(rows, max(min(wanted, affordable), 4*minPieceSize*k))
}

// Partition gives each row of x a group below k, and leaves no group empty. It returns nil
// if x does not hold k groups. x must be nonnegative, with no empty row. The length of a
// row does not matter, and the result does not depend on threads.
func Partition(ctx context.Context, threads int, x *sparse.CSR, k int, rng *rand.Rand) ([]int32, error) {
	if k < 2 || k > MaxGroups || x.Rows < minPieceSize*k {
		return nil, nil
	}
	docs := newDocuments(x)
	graph, err := neighbourGraph(ctx, threads, docs, neighbourCount(x.Rows, k), rng)
	if err != nil {
		return nil, err
	}
	counts := pieceCounts(x.Rows, k)
	embedding, err := embed(ctx, threads, graph, counts[0], rng)
	if err != nil {
		return nil, err
	}
	cuts := make([]partition, len(counts))
	parallel.For(threads, len(counts), func(_, i int) { cuts[i] = embedding.cut(ctx, counts[i]) })
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	docs.discountBackground(cuts[0])
	candidates := make([][]candidate, len(cuts))
	parallel.For(threads, len(cuts), func(_, i int) { candidates[i] = mergeAndScore(docs, graph, cuts[i], k) })
	var best *candidate
	for _, c := range slices.Backward(slices.Concat(candidates...)) {
		if best == nil || c.silhouette > best.silhouette+tie {
			best = &c
		}
	}
	if best == nil {
		return nil, nil
	}
	docs.polish(partition{best.labels, k})
	return docs.challenge(ctx, threads, x, partition{best.labels, k}, rng)
}

// tie is the difference between two scores near 1 that rounding could make.
const tie = 1e-5

// pieceCounts lists the cuts to try, finest first.
func pieceCounts(rows, k int) []int {
	counts := []int{4 * k, 3 * k, 2 * k, k + (k+1)/2, k}
	for i, count := range counts {
		counts[i] = min(count, maxPieces, rows/minPieceSize)
	}
	return slices.Compact(counts)
}

// partition labels rows with the numbers below count, all of which are in use.
type partition struct {
	labels []int32
	count  int
}

// renumbered closes the gaps in labels, in place.
func renumbered(labels []int32) partition {
	numbers := map[int32]int32{}
	for i, label := range labels {
		if _, seen := numbers[label]; !seen {
			numbers[label] = int32(len(numbers))
		}
		labels[i] = numbers[label]
	}
	return partition{labels, len(numbers)}
}

func (p partition) sizes() []float64 {
	sizes := make([]float64, p.count)
	for _, label := range p.labels {
		sizes[label]++
	}
	return sizes
}
