package graph

import (
	"cmp"
	"slices"
)

const (
	mergeShare = 8 // a round of merging removes at most one part in this many
	// Parts of fewer nodes than this, on average, are too small to trade nodes.
	tradingSize = 8
	tradeSweeps = 30
)

// pieces cuts g into count tightly knit parts, or more if it falls into more
// components, and returns each node's part and the number of parts.
func (g *Graph) pieces(count int) ([]int32, int) {
	labels, coarse := identity(g.Nodes()), g
	tradeAt := min(8*count, g.Nodes()/tradingSize)
	for coarse.Nodes() > count {
		merged := coarse.match(min(coarse.Nodes()-count, max(1, coarse.Nodes()/mergeShare)))
		parts := renumber(merged)
		if parts == coarse.Nodes() {
			break
		}
		for i, part := range labels {
			labels[i] = merged[part]
		}
		if parts <= tradeAt || parts == count {
			g.trade(labels, parts)
			coarse, tradeAt = g.contract(labels, parts), parts*7/10
		} else {
			coarse = coarse.contract(merged, parts)
		}
	}
	return labels, coarse.Nodes()
}

// match pairs up to limit nodes with others, those first that send each other the
// largest share of their weight. Only nodes that prefer each other are paired, so
// that no choice hangs on the order of others. It returns a label for each node.
func (g *Graph) match(limit int) []int32 {
	volumes := g.volumes()
	partner, bond := identity(g.Nodes()), make([]float64, g.Nodes())
	for i := range partner {
		targets, weights := g.edges(i)
		for e, j := range targets {
			if int(j) == i {
				continue
			}
			share := float64(weights[e]) * (1/volumes[i] + 1/volumes[j])
			if share > bond[i] || share == bond[i] && j < partner[i] {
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
	labels := identity(g.Nodes())
	for _, i := range pairs[:min(limit, len(pairs))] {
		labels[partner[i]] = i
	}
	return labels
}

// trade moves single nodes between parts while that lowers the normalized cut.
// It empties no part. The graph must have no edge from a node to itself.
func (g *Graph) trade(labels []int32, parts int) {
	degrees := g.volumes()
	inner, volume, size := make([]float64, parts), make([]float64, parts), make([]int, parts)
	for i, part := range labels {
		volume[part] += degrees[i]
		size[part]++
		targets, weights := g.edges(i)
		for e, j := range targets {
			if labels[j] == part {
				inner[part] += float64(weights[e])
			}
		}
	}
	ties := newTally(parts)
	for sweep, moved := 0, true; moved && sweep < tradeSweeps; sweep++ {
		moved = false
		for i, from := range labels {
			targets, weights := g.edges(i)
			if size[from] == 1 || !slices.ContainsFunc(targets, func(j int32) bool { return labels[j] != from }) {
				continue
			}
			ties.reset()
			for e, j := range targets {
				ties.add(labels[j], weights[e])
			}
			leaving := (inner[from]-2*ties.weight[from])/(volume[from]-degrees[i]) - inner[from]/volume[from]
			to, best := from, 1e-9
			for _, part := range ties.seen {
				joining := (inner[part]+2*ties.weight[part])/(volume[part]+degrees[i]) - inner[part]/volume[part]
				if part != from && leaving+joining > best {
					to, best = part, leaving+joining
				}
			}
			if to == from {
				continue
			}
			inner[from], volume[from], size[from] = inner[from]-2*ties.weight[from], volume[from]-degrees[i], size[from]-1
			inner[to], volume[to], size[to] = inner[to]+2*ties.weight[to], volume[to]+degrees[i], size[to]+1
			labels[i], moved = to, true
		}
	}
}
