package baseline

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"jfa-pipe/sparse"
)

// edge leads from one sample to another.
type edge struct {
	to     int32
	weight float32
}

// neighbourGraph joins two samples, by their cosine, if either is among the
// other's nearest. The search is exact.
func neighbourGraph(op *operator, neighbours int) *sparse.CSR {
	n := op.x.Rows
	inverseNorms := make([]float32, n)
	for i := range n {
		if _, values := op.x.Row(i); len(values) > 0 {
			inverseNorms[i] = 1 / blas32.Nrm2(vector(values))
		}
	}
	edges, products := make([][]edge, n), make([]float32, n)
	for i := range n {
		clear(products)
		features, values := op.x.Row(i)
		for e, feature := range features {
			samples, weights := op.transposed.Row(int(feature))
			for s, sample := range samples {
				products[sample] += values[e] * weights[s]
			}
		}
		products[i] = 0
		var weakest float32
		for j, product := range products {
			if cosine := product * inverseNorms[i] * inverseNorms[j]; cosine > weakest {
				at := len(edges[i])
				for at > 0 && edges[i][at-1].weight < cosine {
					at--
				}
				if edges[i] = slices.Insert(edges[i], at, edge{int32(j), cosine}); len(edges[i]) >= neighbours {
					edges[i], weakest = edges[i][:neighbours], edges[i][neighbours-1].weight
				}
			}
		}
	}
	return undirected(edges, func(a, b float32) float32 { return max(a, b) })
}

// undirected builds a symmetric matrix from each sample's edges, using merge
// where two samples point at each other.
func undirected(edges [][]edge, merge func(a, b float32) float32) *sparse.CSR {
	both := make([][]edge, len(edges))
	for i, outgoing := range edges {
		for _, e := range outgoing {
			both[i], both[e.to] = append(both[i], e), append(both[e.to], edge{int32(i), e.weight})
		}
	}
	graph := &sparse.CSR{Rows: len(edges), Cols: len(edges), Offsets: []int64{0}}
	for _, row := range both {
		slices.SortFunc(row, func(a, b edge) int { return int(a.to - b.to) })
		for at, e := range row {
			if last := len(graph.Values) - 1; at > 0 && row[at-1].to == e.to {
				graph.Values[last] = merge(graph.Values[last], e.weight)
			} else {
				graph.Indices, graph.Values = append(graph.Indices, e.to), append(graph.Values, e.weight)
			}
		}
		graph.Offsets = append(graph.Offsets, int64(len(graph.Values)))
	}
	return graph
}
