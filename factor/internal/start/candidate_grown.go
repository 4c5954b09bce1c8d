package start

import (
	"context"
	"slices"

	"jfa-pipe/internal/parallel"
)

// grownPieces grows pieces of points along the graph's edges, and merges those.
// They follow a group however it curves.
func grownPieces(ctx context.Context, t task) ([][]int32, error) {
	if t.documents != nil {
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
