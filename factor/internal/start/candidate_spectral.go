package start

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/parallel"
)

// A cut takes time in proportion to the square of its dimensions.
const maxCutDims = 256

// spectralPieces cuts documents into pieces by the graph's smoothest functions, and merges those.
// Single edges between documents are mostly chance, and such functions pool them.
func spectralPieces(ctx context.Context, t task) ([][]int32, error) {
	if t.documents == nil {
		return nil, nil
	}
	counts := pieceCounts(t.graph.Rows, t.k)
	embedding, err := t.graph.Embed(ctx, t.threads, min(counts[0], maxCutDims), t.rng)
	if err != nil {
		return nil, err
	}
	seed, proposals := t.rng.Uint64(), make([][][]int32, len(counts))
	err = parallel.Try(ctx, t.threads, len(counts), func(_, c int) error {
		labels, err := embedding.Cut(ctx, counts[c], rand.New(rand.NewPCG(seed, uint64(c))))
		if err == nil {
			proposals[c] = t.mergers(renumbered(labels))
		}
		return err
	})
	return slices.Concat(proposals...), err
}

func spectralBytes(rows int, r Request) int64 {
	counts := pieceCounts(rows, r.Clusters)
	return graph.EmbeddingBytes(rows, min(counts[0], maxCutDims), min(r.Threads, len(counts)))
}
