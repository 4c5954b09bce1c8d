package start

import (
	"math"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/ordered"
	"jfa-pipe/internal/parallel"
)

// rank is the judge: it puts the partitions in order, the best first.
func (t task) rank(partitions []partition) []partition {
	scores, scratch := make([]float64, len(partitions)), make([][]float32, t.threads)
	parallel.For(t.threads, len(partitions), func(worker, n int) { scores[n] = t.score(partitions[n], &scratch[worker]) })
	return pick(partitions, descendingOrder(scores))
}

// score is the mean silhouette times a measure of the graph's edges that p keeps. The silhouette falls
// when a group is split or two are lumped, whatever their sizes, but it favours round groups.
// The edges follow any shape, but alone they favour cutting off a few rows.
func (t task) score(p partition, scratch *[]float32) float64 {
	cut, chance := cutOf(t.graph, p)
	if t.documents != nil { // whose edges are noisy, and so count for little
		return t.documents.silhouette(p, scratch) * math.Sqrt(max(1-cut, 0))
	}
	const few = 0.01 // cuts below this share of chance are all as good
	saved := max(-math.Log(few+cut), 0)
	return pointSilhouette(t.points, p) * saved * saved / chance
}

// cutOf returns the weight that p cuts, as a share of what random groups of
// the same volumes would, and the share of the weight that those would keep.
func cutOf(g *graph.Graph, p partition) (cut, chance float64) {
	var inner, total, squares float64
	for a, row := range g.Between(p.labels, p.count) {
		volume := ordered.Sum(row)
		inner, total, squares = inner+row[a], total+volume, squares+volume*volume
	}
	if total*total <= squares {
		return 1, 1
	}
	chance = squares / (total * total)
	return (1 - inner/total) / (1 - chance), chance
}

// silhouette is the mean of (a − b)/max(a, b), where a is a document's mean cosine
// with the rest of its group, and b that with the most similar other group.
func (d *documents) silhouette(p partition, scratch *[]float32) (mean float64) {
	stride, sizes := kernel.Pad(p.count), p.sizes()
	room := kernel.Grow(scratch, (d.Cols+d.Rows)*stride)
	table, cosines, inverses := room[:d.Cols*stride], room[d.Cols*stride:], make([]float32, p.count)
	d.sums(table, stride, 0, p.labels)
	kernel.SparseMul(cosines, stride, d.Offsets, d.Indices, d.Values, table)
	for g, size := range sizes {
		inverses[g] = float32(1 / size)
	}
	for i, own := range p.labels {
		row := cosines[i*stride:][:p.count]
		a, b := max(row[own]-d.squares[i], 0)/float32(max(sizes[own]-1, 1)), float32(0)
		row[own] = 0
		for g, sum := range row {
			if other := sum * inverses[g]; other > b {
				b = other
			}
		}
		mean += float64((a-b)/max(a, b, 1e-6)) / float64(d.Rows)
	}
	return mean
}

// pointSilhouette is the same for mean squared distances, which follow from each group's sums.
func pointSilhouette(points graph.Points, p partition) (mean float64) {
	stride, sizes := kernel.Pad(p.count), p.sizes()
	sums, dots, squares := kernel.Alloc(points.Dim*stride), kernel.Alloc(points.Rows*stride), make([]float64, p.count)
	for i, g := range p.labels {
		for f, v := range points.Row(i) {
			sums[f*stride+int(g)] += v
		}
		squares[g] += float64(points.Square(i))
	}
	kernel.MatMul(dots, stride, points.Data, kernel.Pad(points.Dim), 1, sums, stride, points.Rows, stride, points.Dim, false)
	for i, own := range p.labels {
		square, a, b := float64(points.Square(i)), 0.0, math.Inf(1)
		for g, size := range sizes {
			total := size*square + squares[g] - 2*float64(dots[i*stride+g])
			if g == int(own) {
				a = total / max(size-1, 1)
			} else if total < b*size {
				b = total / size
			}
		}
		if sizes[own] > 1 {
			mean += (b - a) / max(a, b, 1e-6) / float64(points.Rows)
		}
	}
	return mean
}
