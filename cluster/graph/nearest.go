package graph

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

const (
	// A panel of queries meets tileRows rows at a time, so that their scores stay in cache.
	tileRows = 96
	// Most runs of this many rows hold no new neighbour, which one vector minimum shows.
	runRows = 16
)

// Neighbour is another row and the squared distance to it.
type Neighbour struct {
	Index    int32
	Distance float32
}

// Neighbours holds for each row its nearest others, nearest first, the lower index first among equals.
type Neighbours [][]Neighbour

// Space is rows whose distances follow from their dot products and squared lengths.
type Space struct {
	squares []float32
	width   int
	// load writes row i, times gain, into a lane of a panel of the given width.
	load func(queries []float32, lane, i int, gain float32)
	// multiply sets scores to the product of the rows lo to hi with queries.
	multiply func(scores, queries []float32, lo, hi int)
}

// Space is the points as they lie.
func (p Points) Space() Space {
	squares, stride := make([]float32, p.Rows), kernel.Pad(p.Dim)
	for i := range squares {
		squares[i] = p.Square(i)
	}
	return Space{squares, p.Dim, func(queries []float32, lane, i int, gain float32) {
		for f, v := range p.Row(i) {
			queries[f*kernel.Lanes+lane] = gain * v
		}
	}, func(scores, queries []float32, lo, hi int) {
		kernel.MatMul(scores, kernel.Lanes, p.Data[lo*stride:], stride, 1, queries, kernel.Lanes, hi-lo, kernel.Lanes, p.Dim, false)
	}}
}

// UnitRows is rows of length 1. x may lack the columns that only one row uses.
func UnitRows(x *sparse.CSR) Space {
	return Space{slices.Repeat([]float32{1}, x.Rows), x.Cols, func(queries []float32, lane, i int, gain float32) {
		indices, values := x.Row(i)
		for e, j := range indices {
			queries[int(j)*kernel.Lanes+lane] = gain * values[e]
		}
	}, func(scores, queries []float32, lo, hi int) {
		kernel.SparseMul(scores, kernel.Lanes, x.Offsets[lo:hi+1], x.Indices, x.Values, queries)
	}}
}

// NearestBytes is the memory that Nearest takes.
func NearestBytes(rows, width, count, threads int) int64 {
	return int64(rows)*int64(8*count+28) + 4*kernel.Lanes*int64(threads)*int64(width+tileRows)
}

// Nearest finds count neighbours for each row, which must be fewer than the rows.
// The search is exact and its time quadratic, so large data must be sampled.
func (s Space) Nearest(ctx context.Context, threads, count int) (Neighbours, error) {
	rows := len(s.squares)
	found := Neighbours(slices.Collect(slices.Chunk(slices.Repeat([]Neighbour{{Distance: math.MaxFloat32}}, rows*count), count)))
	buffers := make([]struct{ queries, scores []float32 }, threads)
	err := parallel.Try(ctx, threads, panel.Count(rows), func(worker, p int) error {
		queries := kernel.Grow(&buffers[worker].queries, s.width*kernel.Lanes)
		scores := kernel.Grow(&buffers[worker].scores, tileRows*kernel.Lanes)
		first := p * kernel.Lanes
		lists := found[first:min(first+kernel.Lanes, rows)]
		worst := panel.Filled(math.MaxFloat32)
		for lane := range lists {
			s.load(queries, lane, first+lane, -2)
		}
		for lo := 0; lo < rows; lo += tileRows {
			hi := min(lo+tileRows, rows)
			s.multiply(scores, queries, lo, hi)
			for run := lo; run < hi; run += runRows {
				offer(lists, worst[:len(lists)], first, scores[(run-lo)*kernel.Lanes:], s.squares[run:min(run+runRows, hi)], run)
			}
		}
		for lane, list := range lists {
			s.load(queries, lane, first+lane, 0)
			for n := range list {
				list[n].Distance = max(list[n].Distance+s.squares[first+lane], 0)
			}
		}
		return nil
	})
	return found, err
}

// offer shows a run of rows, the first being row offset, to the queries from first on.
// Until the search ends, a Distance lacks the query's own squared length.
func offer(lists Neighbours, worst []float32, first int, scores, squares []float32, offset int) {
	var least kernel.Lane
	var where [kernel.Lanes]int32
	kernel.LaneArgMin(&least, &where, scores, squares, len(squares))
	for lane, bar := range worst {
		if least[lane] >= bar {
			continue
		}
		for j, square := range squares {
			if distance := scores[j*kernel.Lanes+lane] + square; distance < bar && offset+j != first+lane {
				bar = insert(lists[lane], Neighbour{int32(offset + j), distance})
			}
		}
		worst[lane] = bar
	}
}

// insert puts n in its place, drops the last neighbour and returns the new last distance.
func insert(list []Neighbour, n Neighbour) float32 {
	at := len(list) - 1
	for ; at > 0 && list[at-1].Distance > n.Distance; at-- {
		list[at] = list[at-1]
	}
	list[at] = n
	return list[len(list)-1].Distance
}
