package graph

import (
	"cmp"
	"slices"
)

const (
	// A round of merging removes at most one part in this many.
	mergeShare = 8
	// Parts of fewer nodes than this, on average, are too small to trade nodes.
	tradingSize = 8
)

// Grow merges single nodes into tightly knit parts, and returns each node's part when as many are
// left as each of counts, which descend. More are left if g falls into more components.
func (g *Graph) Grow(counts []int) [][]int32 {
	var levels [][]int32
	labels, coarse := identity(g.Rows), g
	tradeAt := min(8*counts[0], g.Rows/tradingSize)
	for _, count := range counts {
		for coarse.Rows > count {
			merged, parts := coarse.match(min(coarse.Rows-count, max(1, coarse.Rows/mergeShare)))
			if parts == coarse.Rows {
				break
			}
			for i, part := range labels {
				labels[i] = merged[part]
			}
			if parts <= tradeAt || parts == count {
				g.Trade(labels, parts)
				coarse, tradeAt = g.contract(labels, parts), parts*7/10
			} else {
				coarse = coarse.contract(merged, parts)
			}
		}
		levels = append(levels, slices.Clone(labels))
	}
	return levels
}

// match pairs up to limit nodes with others, those first that send each other the
// largest share of their weight. Only nodes that prefer each other are paired, so
// that no choice hangs on the order of others. It returns each node's part.
func (g *Graph) match(limit int) (labels []int32, parts int) {
	partner, bond := identity(g.Rows), make([]float32, g.Rows)
	for i := range partner {
		others, weights := g.Row(i)
		for e, j := range others {
			share := weights[e] * (1/g.Degrees[i] + 1/g.Degrees[j])
			if int(j) != i && (share > bond[i] || share == bond[i] && j < partner[i]) {
				partner[i], bond[i] = j, share
			}
		}
	}
	var pairs []int32
	for i, j := range partner {
		if int(j) > i && int(partner[j]) == i {
			pairs = append(pairs, int32(i))
		}
	}
	slices.SortFunc(pairs, func(i, j int32) int { return cmp.Or(cmp.Compare(bond[j], bond[i]), cmp.Compare(i, j)) })
	labels = identity(g.Rows)
	for _, i := range pairs[:min(limit, len(pairs))] {
		labels[partner[i]] = i
	}
	for i, first := range labels {
		if labels[i] = labels[first]; int(first) == i {
			labels[i], parts = int32(parts), parts+1
		}
	}
	return labels, parts
}

// contract returns the graph between the parts that labels names, each with an edge to itself.
func (g *Graph) contract(labels []int32, parts int) *Graph {
	// Each part's nodes form a list, from first through next.
	first, next := slices.Repeat([]int{-1}, parts), make([]int, g.Rows)
	for i, part := range slices.Backward(labels) {
		next[i], first[part] = first[part], i
	}
	c := newBuilder(parts, min(len(g.Values), parts*parts))
	for _, i := range first {
		for ; i >= 0; i = next[i] {
			others, weights := g.Row(i)
			for e, j := range others {
				c.add(labels[j], weights[e])
			}
		}
		c.endNode()
	}
	return c.Graph
}

func identity(n int) []int32 {
	labels := make([]int32, n)
	for i := range labels {
		labels[i] = int32(i)
	}
	return labels
}
