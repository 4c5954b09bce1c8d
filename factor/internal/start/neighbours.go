package start

import (
	"slices"

	"jfa-pipe/cluster/graph"
)

// Listed is how many neighbours of a row a start reports.
const Listed = 10

// Neighbours is the sample's graph, which owes nothing to the clusters.
type Neighbours struct {
	Rows []int
	// Nearest has Listed places in Rows for each row, the most strongly linked first, filled up with -1.
	Nearest []int32
}

// Neighbours is empty if the start made no graph.
func (s *Start) Neighbours() Neighbours {
	if s.graph == nil {
		return Neighbours{}
	}
	return Neighbours{s.sampled, strongestLinks(s.graph)}
}

func strongestLinks(g *graph.Graph) []int32 {
	nearest := slices.Repeat([]int32{-1}, g.Rows*Listed)
	for i := range g.Rows {
		var best [Listed]float32
		list := nearest[i*Listed:][:Listed]
		others, weights := g.Row(i)
		for e, weight := range weights {
			at := Listed
			for ; at > 0 && best[at-1] < weight; at-- {
				if at < Listed {
					best[at], list[at] = best[at-1], list[at-1]
				}
			}
			if at < Listed {
				best[at], list[at] = weight, others[e]
			}
		}
	}
	return nearest
}
