package graph

import "slices"

const tradeSweeps = 30

// Trade moves single nodes between parts while that lowers the normalized cut. It empties no part.
func (g *Graph) Trade(labels []int32, parts int) {
	inner, volume, size := make([]float64, parts), make([]float64, parts), make([]int, parts)
	for i, share := range g.Agreement(labels) {
		part, degree := labels[i], float64(g.Degrees[i])
		inner[part], volume[part], size[part] = inner[part]+float64(share)*degree, volume[part]+degree, size[part]+1
	}
	// kept is the share of a part's weight that stays in it, once a node has joined (1) or left (-1).
	kept := func(part int32, sign, tie, degree float64) float64 {
		return (inner[part] + 2*sign*tie) / max(volume[part]+sign*degree, 1e-3)
	}
	ties := make([]float64, parts)
	for sweep, moved := 0, true; moved && sweep < tradeSweeps; sweep++ {
		moved = false
		for i, from := range labels {
			others, weights := g.Row(i)
			if size[from] == 1 || !slices.ContainsFunc(others, func(j int32) bool { return labels[j] != from }) {
				continue
			}
			for e, j := range others {
				ties[labels[j]] += float64(weights[e])
			}
			degree := float64(g.Degrees[i])
			to, best, leaving := from, 1e-9, kept(from, -1, ties[from], degree)-kept(from, 0, 0, 0)
			tried := from
			for _, j := range others {
				part := labels[j]
				if part == from || part == tried {
					continue
				}
				tried = part
				if gain := leaving + kept(part, 1, ties[part], degree) - kept(part, 0, 0, 0); gain > best {
					to, best = part, gain
				}
			}
			if to != from {
				inner[from], volume[from], size[from] = inner[from]-2*ties[from], volume[from]-degree, size[from]-1
				inner[to], volume[to], size[to] = inner[to]+2*ties[to], volume[to]+degree, size[to]+1
				labels[i], moved = to, true
			}
			for _, j := range others {
				ties[labels[j]] = 0
			}
		}
	}
}
