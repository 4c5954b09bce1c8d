package graph

import (
	"context"
	"math"
	"slices"
	"sync"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

// Most runs of this many rows hold no new neighbour for a seeker, and few hold two. Vector minima find them.
const runRows = 16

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
	return int64(rows)*int64(8*count+32) + 4*kernel.Lanes*int64(threads)*int64(width+2*kernel.Lanes)
}

// Nearest finds count neighbours for each row, which must be fewer than the rows.
// The search is exact and its time quadratic, so large data must be sampled.
func (s Space) Nearest(ctx context.Context, threads, count int) (Neighbours, error) {
	rows := len(s.squares)
	found := Neighbours(slices.Collect(slices.Chunk(slices.Repeat([]Neighbour{{Distance: math.MaxFloat32}}, rows*count), count)))
	panels := make([]seekers, panel.Count(rows))
	for p := range panels {
		first := p * kernel.Lanes
		end := min(first+kernel.Lanes, rows)
		panels[p].first, panels[p].lists, panels[p].squares, panels[p].worst = first, found[first:end], s.squares[first:end], *panel.Filled(math.MaxFloat32)
	}
	buffers := make([]struct{ queries, scores []float32 }, threads)
	// Each two panels meet once, and both learn from it.
	err := parallel.Try(ctx, threads, len(panels), func(worker, p int) error {
		const tile = kernel.Lanes * kernel.Lanes
		queries, scores := kernel.Grow(&buffers[worker].queries, s.width*kernel.Lanes), kernel.Grow(&buffers[worker].scores, 2*tile)
		own := &panels[p]
		for lane := range own.lists {
			s.load(queries, lane, own.first+lane, -2)
		}
		for q := range panels[:p+1] {
			other := &panels[q]
			s.multiply(scores, queries, other.first, other.first+len(other.lists))
			if q < p {
				kernel.ToPanel(scores[tile:], scores, kernel.Lanes, len(own.lists))
				other.offer(scores[tile:], own)
			} else {
				for lane := range own.lists { // No row is its own neighbour.
					scores[lane*kernel.Lanes+lane] = passedOver
				}
			}
			own.offer(scores, other)
		}
		for lane := range own.lists {
			s.load(queries, lane, own.first+lane, 0)
		}
		return nil
	})
	for i, list := range found {
		for n := range list {
			list[n].Distance = max(list[n].Distance+s.squares[i], 0)
		}
	}
	return found, err
}

// seekers are a panel's rows. Until the search ends, a Distance lacks the row's own squared length.
type seekers struct {
	sync.Mutex
	first   int
	lists   Neighbours
	squares []float32
	worst   kernel.Lane // the last distance of each list
}

// offer shows the seekers the other panel's rows, each with a lane of scores. The order of offers does not matter.
// It overwrites the scores that it takes.
func (s *seekers) offer(scores []float32, other *seekers) {
	s.Lock()
	defer s.Unlock()
	var least kernel.Lane
	var where [kernel.Lanes]int32
	for run := 0; run < len(other.squares); run += runRows {
		squares, first := other.squares[run:min(run+runRows, len(other.squares))], int32(other.first+run)
		scores := scores[run*kernel.Lanes:]
		for taken := true; taken; {
			taken = false
			kernel.LaneArgMin(&least, &where, scores, squares, len(squares))
			for lane, bar := range s.worst[:len(s.lists)] {
				if least[lane] > bar {
					continue
				}
				if list, n := s.lists[lane], (Neighbour{first + where[lane], least[lane]}); n.before(list[len(list)-1]) {
					insert(list, n)
					s.worst[lane], scores[int(where[lane])*kernel.Lanes+lane], taken = list[len(list)-1].Distance, passedOver, true
				}
			}
		}
	}
}

var passedOver = float32(math.Inf(1))

func (n Neighbour) before(other Neighbour) bool {
	return n.Distance < other.Distance || n.Distance == other.Distance && n.Index < other.Index
}

// insert puts n in its place, and drops the last neighbour.
func insert(list []Neighbour, n Neighbour) {
	at := len(list) - 1
	for ; at > 0 && n.before(list[at-1]); at-- {
		list[at] = list[at-1]
	}
	list[at] = n
}
