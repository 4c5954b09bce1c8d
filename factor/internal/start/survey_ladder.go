package start

import (
	"context"
	"slices"

	"jfa-pipe/internal/parallel"
)

// This file makes partitions for many K at once. Each rung of the ladder cuts the sample into half as many
// pieces as the one above, and merging a rung's pieces passes through every K below their number.

// A rung serves the K down to this fraction of its pieces.
const rungReach = 4

// rung is one cut of the sample.
type rung struct {
	pieces partition
	// groupings holds, for each K that the rung serves, different ways to give each piece one of K groups.
	groupings map[int][][]int32
}

// rungCounts lists how many pieces the rungs need for ks, the most first.
func rungCounts(rows int, ks []int) (counts []int) {
	most := slices.Max(ks)
	for count := min(rows, max(most, min(2*most, maxPieces, rows/minRowsPerGroup))); count > 1; count = (count + 1) / 2 {
		if len(served(ks, count, count)) > 0 {
			counts = append(counts, count)
		}
	}
	return counts
}

// served picks the ks for a rung that has so many pieces, and was meant to have count.
func served(ks []int, count, pieces int) []int {
	return slices.DeleteFunc(slices.Clone(ks), func(k int) bool { return k > pieces || k*rungReach < count })
}

func (s *survey) buildLadder(ctx context.Context, ks []int) (err error) {
	counts := rungCounts(len(s.rows), ks)
	if len(counts) == 0 {
		return nil
	}
	cuts := make([][]int32, len(counts))
	if s.documents == nil {
		cuts = s.graph.Grow(counts)
	} else if s.embedding, err = s.graph.Embed(ctx, s.threads, min(counts[0], maxCutDims), s.rng); err != nil {
		return err
	}
	s.rungs = make([]rung, len(counts))
	return parallel.Try(ctx, s.threads, len(counts), func(_, c int) (err error) {
		if s.documents != nil {
			if cuts[c], err = s.embedding.Cut(ctx, counts[c], s.rngFor(counts[c])); err != nil {
				return err
			}
		}
		pieces, middle := renumbered(cuts[c]), (counts[c]+1)/2
		s.rungs[c] = task{view: s.view, k: middle}.rung(pieces, served(ks, counts[c], pieces.count))
		return nil
	})
}

func (t task) rung(pieces partition, ks []int) rung {
	r := rung{pieces, map[int][][]int32{}}
	for _, l := range t.linkages(pieces) {
		for k, groups := range mergeStages(pieces.count, ks, l) {
			if !slices.ContainsFunc(r.groupings[k], func(other []int32) bool { return slices.Equal(other, groups) }) {
				r.groupings[k] = append(r.groupings[k], groups)
			}
		}
	}
	return r
}
