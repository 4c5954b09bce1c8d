package start

import (
	"context"
	"slices"

	"jfa-pipe/internal/parallel"
)

// grownPieces grows pieces of points along the graph's edges, and merges those.
// They follow a group however it curves. Between documents single edges are mostly chance, unless
// the groups are so many that each is little more than a document and its nearest few.
func grownPieces(ctx context.Context, t task) ([][]int32, error) {
	if t.documents != nil && 2*t.k <= maxCutDims {
		return nil, nil
	}
	levels := slices.CompactFunc(t.graph.Grow(pieceCounts(t.graph.Rows, t.k)), slices.Equal)
	proposals := make([][][]int32, len(levels))
	err := parallel.Try(ctx, t.threads, len(levels), func(_, c int) error {
		proposals[c] = t.mergers(renumbered(levels[c]))
		return nil
	})
	return slices.Concat(proposals...), err
}
