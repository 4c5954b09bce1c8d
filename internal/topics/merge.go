package topics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/sparse"
)

// Two groups with no edge between them count as if they shared this much of their edges.
const minSharedEdges = 0.03

// candidate is one way to group the documents.
type candidate struct {
	labels     []int32
	silhouette float64
}

// mergeAndScore merges pieces into k groups by each linkage.
func mergeAndScore(d *documents, graph *sparse.CSR, pieces partition, k int) []candidate {
	if pieces.count < k {
		return nil
	}
	similarities, stride := d.similarities(pieces)
	var candidates []candidate
	for _, link := range []linkage{(*groups).averageAndEdges, (*groups).average} {
		merged := newGroups(similarities, stride, graph, pieces).merge(k, link)
		labels := make([]int32, d.Rows)
		for i, piece := range pieces.labels {
			labels[i] = merged.labels[piece]
		}
		candidates = append(candidates, candidate{labels, silhouette(similarities, stride, merged, partition{labels, k})})
	}
	return candidates
}

// groups holds sums over the pairs of documents of each two groups.
type groups struct {
	similarity, edges [][]float64
	sizes, degrees    []float64
}

// linkage says how strongly two groups belong together.
type linkage func(g *groups, a, b int) float64

func (g *groups) average(a, b int) float64 { return g.similarity[a][b] / (g.sizes[a] * g.sizes[b]) }

// averageAndEdges also asks that the smaller group has many of its neighbours in the other.
func (g *groups) averageAndEdges(a, b int) float64 {
	shared := minSharedEdges
	if g.edges[a][b] > 0 {
		shared += g.edges[a][b] / min(g.degrees[a], g.degrees[b])
	}
	return g.average(a, b) * math.Sqrt(shared)
}

func square(n int) [][]float64 { return slices.Collect(slices.Chunk(make([]float64, n*n), n)) }

func newGroups(similarities []float32, stride int, graph *sparse.CSR, pieces partition) *groups {
	g := &groups{square(pieces.count), square(pieces.count), pieces.sizes(), make([]float64, pieces.count)}
	for i, a := range pieces.labels {
		sums := g.similarity[a]
		for b, sum := range similarities[i*stride:][:len(sums)] {
			sums[b] += float64(sum)
		}
		others, weights := graph.Row(i)
		for e, j := range others {
			g.edges[a][pieces.labels[j]] += float64(weights[e])
			g.degrees[a] += float64(weights[e])
		}
	}
	return g
}

// merge joins the most strongly linked groups until k are left, and returns where each went.
func (g *groups) merge(k int, link linkage) partition {
	count := len(g.sizes)
	into, alive, links := make([]int32, count), make([]int, count), square(count)
	for a := range count {
		into[a], alive[a] = int32(a), a
		for b := range a {
			links[a][b] = link(g, a, b)
		}
	}
	for len(alive) > k {
		keep, drop, strongest := 0, 0, -1.0
		for n, a := range alive {
			for _, b := range alive[:n] {
				if links[a][b] > strongest {
					keep, drop, strongest = b, a, links[a][b]*(1+tie)
				}
			}
		}
		g.join(keep, drop)
		alive = slices.DeleteFunc(alive, func(a int) bool { return a == drop })
		for _, other := range alive {
			links[max(keep, other)][min(keep, other)] = link(g, keep, other)
		}
		for piece, group := range into {
			if int(group) == drop {
				into[piece] = int32(keep)
			}
		}
	}
	return renumbered(into)
}

func (g *groups) join(keep, drop int) {
	for _, sums := range [][][]float64{g.similarity, g.edges} {
		floats.Add(sums[keep], sums[drop])
		for _, row := range sums {
			row[keep] += row[drop]
		}
	}
	g.sizes[keep] += g.sizes[drop]
	g.degrees[keep] += g.degrees[drop]
}

// silhouette is 1 − Σb/Σa over the documents, where a is the mean similarity to the rest of
// the own group and b that to the most similar other group. Splitting a topic raises b, and
// lumping topics lowers a, whatever their sizes.
func silhouette(similarities []float32, stride int, pieces, docs partition) float64 {
	sizes, sums := docs.sizes(), make([]float64, docs.count)
	var own, rival float64
	for i, label := range docs.labels {
		clear(sums)
		for piece, group := range pieces.labels {
			sums[group] += float64(similarities[i*stride+piece])
		}
		own += sums[label] / max(sizes[label]-1, 1)
		sums[label] = 0
		floats.Div(sums, sizes)
		rival += floats.Max(sums)
	}
	if own == 0 {
		return math.Inf(-1)
	}
	return 1 - rival/own
}
