package start

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/ordered"
)

// linkages are the ways to merge pieces. By edges alone, groups come out of like size.
func (t task) linkages(pieces partition) []linkage {
	edges := t.edges(pieces)
	if t.documents == nil {
		return []linkage{edges.clone().averageLinkage(), t.thinLinkage(pieces, edges)}
	}
	cosines := t.documents.between(pieces)
	return []linkage{edges.clone().averageLinkage(), cosines.clone().averageLinkage(), cosineAndEdges(cosines, edges)}
}

// pairSums holds a sum over the pairs of rows of each two groups, and each group's weight.
type pairSums struct {
	pairs   [][]float64
	weights []float64
}

func (s pairSums) clone() pairSums {
	c := pairSums{square(len(s.pairs)), slices.Clone(s.weights)}
	for a, row := range s.pairs {
		copy(c.pairs[a], row)
	}
	return c
}

func (s pairSums) join(keep, drop int) {
	floats.Add(s.pairs[keep], s.pairs[drop])
	for _, row := range s.pairs {
		row[keep] += row[drop]
	}
	s.weights[keep] += s.weights[drop]
}

func (s pairSums) mean(a, b int) float64 { return s.pairs[a][b] / (s.weights[a] * s.weights[b]) }

// averageLinkage joins the groups with the highest mean over their pairs. It takes s over.
func (s pairSums) averageLinkage() linkage { return linkage{s.mean, s.join} }

// edges sums the graph's weights between each two pieces.
func (t task) edges(pieces partition) pairSums {
	s := pairSums{pairs: t.graph.Between(pieces.labels, pieces.count)}
	for _, row := range s.pairs {
		s.weights = append(s.weights, ordered.Sum(row)+1e-9)
	}
	return s
}

// between sums the cosines between the documents of each two pieces.
func (d *documents) between(pieces partition) pairSums {
	stride := kernel.Pad(pieces.count)
	table, gram := kernel.Alloc(kernel.Lanes*stride), kernel.Alloc(stride*stride)
	for first := 0; first < d.Cols; first += kernel.Lanes {
		d.sums(table, stride, first, pieces.labels)
		kernel.AddUpperGram(gram, table, stride, pieces.count, kernel.Lanes)
	}
	kernel.Mirror(gram, stride, pieces.count)
	s := pairSums{square(pieces.count), pieces.sizes()}
	for a, row := range s.pairs {
		for b := range row {
			row[b] = float64(gram[a*stride+b])
		}
	}
	return s
}

// cosineAndEdges also asks that the smaller group has many of its neighbours in the other.
func cosineAndEdges(cosines, edges pairSums) linkage {
	const leastShared = 0.03 // so that groups with no edge between them still differ
	return linkage{func(a, b int) float64 {
		return cosines.mean(a, b) * math.Sqrt(leastShared+edges.pairs[a][b]/min(edges.weights[a], edges.weights[b]))
	}, func(keep, drop int) {
		cosines.join(keep, drop)
		edges.join(keep, drop)
	}}
}
