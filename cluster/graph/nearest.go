package graph

import (
	"context"
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/parallel"
)

// A tile of scores is queryTile × baseTile, small enough to stay in cache.
const (
	queryTile = 64
	baseTile  = 256
)

// Neighbour is another point and the squared distance to it.
type Neighbour struct {
	Index    int32
	Distance float32
}

// Nearest returns for each point in turn its count nearest others, nearest first,
// the lower index first among equals. The count must be below p.Rows. The search is
// exact and its time quadratic, so large data must be sampled: see Sample.
func Nearest(ctx context.Context, threads int, p Points, count int) ([]Neighbour, error) {
	found := make([]Neighbour, p.Rows*count)
	if count == 0 {
		return found, nil
	}
	// With a 1 after each query, one product gives ‖b‖² − 2⟨q, b⟩.
	depth := p.Dim + 1
	tiles := (p.Rows + baseTile - 1) / baseTile
	queries, base := make([]float32, p.Rows*depth), kernel.Alloc(tiles*baseTile*depth)
	for i := range p.Rows {
		copy(queries[i*depth:], p.Row(i))
		queries[i*depth+p.Dim] = 1
		column := base[i/baseTile*baseTile*depth+i%baseTile:]
		for f, v := range p.Row(i) {
			column[f*baseTile] = -2 * v
		}
		column[p.Dim*baseTile] = float32(squaredNorm(p.Row(i)))
	}
	for i := range found {
		found[i].Distance = math.MaxFloat32
	}

	scratch := make([][]float32, max(threads, 1))
	parallel.For(threads, (p.Rows+queryTile-1)/queryTile, func(worker, block int) {
		if ctx.Err() != nil {
			return
		}
		if scratch[worker] == nil {
			scratch[worker] = kernel.Alloc(queryTile * baseTile)
		}
		scores, first := scratch[worker], block*queryTile
		rows := min(queryTile, p.Rows-first)
		for lo := 0; lo < p.Rows; lo += baseTile {
			kernel.MatMul(scores, baseTile, queries[first*depth:], depth, 1, base[lo*depth:], baseTile, rows, baseTile, depth, false)
			for q := range rows {
				keepLowest(found[(first+q)*count:][:count], scores[q*baseTile:][:min(baseTile, p.Rows-lo)], lo, first+q)
			}
		}
		for i := first; i < first+rows; i++ {
			measure(found[i*count:][:count], p, i)
		}
	})
	return found, ctx.Err()
}

// keepLowest merges the scores of the points from offset on into the sorted list best.
func keepLowest(best []Neighbour, scores []float32, offset, self int) {
	worst := best[len(best)-1].Distance
	for j, score := range scores {
		if score < worst && offset+j != self {
			insert(best, Neighbour{int32(offset + j), score})
			worst = best[len(best)-1].Distance
		}
	}
}

// insert puts n in its place in a sorted list, whose last entry drops out.
func insert(list []Neighbour, n Neighbour) {
	at := len(list) - 1
	for ; at > 0 && list[at-1].Distance > n.Distance; at-- {
		list[at] = list[at-1]
	}
	list[at] = n
}

// measure replaces scores, which cancel badly between close points, by true distances.
func measure(best []Neighbour, p Points, i int) {
	row := p.Row(i)
	for at, n := range best {
		n.Distance = 0
		for f, v := range p.Row(int(n.Index)) {
			n.Distance += (v - row[f]) * (v - row[f])
		}
		insert(best[:at+1], n)
	}
}
