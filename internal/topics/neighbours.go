package topics

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

const (
	minNeighbours = 5
	maxNeighbours = 20
	// This many documents are compared with all the others in one product.
	queryWidth = 32
	// An edge fades out as its similarity comes within this share of the first one left
	// out, and a jitter of the same size breaks ties. The graph is then continuous in
	// the data, so a change in their last bits cannot swap one edge for another.
	fade = 0.01
)

// neighbourCount stays well below the size of an average group.
func neighbourCount(rows, k int) int { return min(max(rows/(3*k), minNeighbours), maxNeighbours) }

type neighbour struct {
	row        int32
	similarity float32
}

// neighbourGraph joins each document to its count most similar ones. The result is
// symmetric; its rows are unsorted, and hold a mutual edge twice.
func neighbourGraph(ctx context.Context, threads int, d *documents, count int, rng *rand.Rand) (*sparse.CSR, error) {
	jitter := make([]float32, d.Rows)
	for i := range jitter {
		jitter[i] = 1 + fade*rng.Float32()
	}
	kept := count + 1
	nearest := make([]neighbour, d.Rows*kept)
	searchers := make([]*searcher, threads)
	parallel.For(threads, (d.Rows+queryWidth-1)/queryWidth, func(worker, block int) {
		if ctx.Err() != nil {
			return
		}
		if searchers[worker] == nil {
			searchers[worker] = &searcher{d, jitter, kernel.Alloc(d.Cols * queryWidth), kernel.Alloc(d.Rows * queryWidth)}
		}
		first := block * queryWidth
		searchers[worker].search(nearest[first*kept:min(first+queryWidth, d.Rows)*kept], first, kept)
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return symmetric(nearest, d.Rows, kept), nil
}

// searcher is one worker's memory.
type searcher struct {
	*documents
	jitter, queries, similarities []float32
}

// search fills nearest with kept neighbours, best first, for each document from first on.
func (s *searcher) search(nearest []neighbour, first, kept int) {
	lanes := len(nearest) / kept
	s.spread(first, lanes, 1)
	kernel.SparseMul(s.similarities, queryWidth, s.Offsets, s.Indices, s.Values, s.queries)
	s.spread(first, lanes, 0)
	for lane := range lanes {
		s.similarities[(first+lane)*queryWidth+lane] = 0
	}

	var worst [queryWidth]float32
	for i, jitter := range s.jitter {
		for lane, similarity := range (*[queryWidth]float32)(s.similarities[i*queryWidth:]) {
			if similarity *= jitter; similarity > worst[lane] {
				worst[lane] = insert(nearest[lane*kept:][:kept], neighbour{int32(i), similarity})
			}
		}
	}
}

// spread writes documents, times gain, into the columns of s.queries.
func (s *searcher) spread(first, lanes int, gain float32) {
	for lane := range lanes {
		indices, values := s.Row(first + lane)
		for e, j := range indices {
			s.queries[int(j)*queryWidth+lane] = gain * values[e]
		}
	}
}

// insert puts n in its place, drops the last neighbour and returns the new last similarity.
func insert(list []neighbour, n neighbour) float32 {
	at := len(list) - 1
	for ; at > 0 && list[at-1].similarity < n.similarity; at-- {
		list[at] = list[at-1]
	}
	list[at] = n
	return list[len(list)-1].similarity
}

func symmetric(nearest []neighbour, rows, kept int) *sparse.CSR {
	eachEdge := func(visit func(from, to int32, weight float32)) {
		for i := range int32(rows) {
			list := nearest[int(i)*kept:][:kept]
			for _, n := range list {
				if weight := min(n.similarity, (n.similarity-list[kept-1].similarity)/fade); weight > 0 {
					visit(i, n.row, weight)
					visit(n.row, i, weight)
				}
			}
		}
	}
	g := &sparse.CSR{Rows: rows, Cols: rows, Offsets: make([]int64, rows+1)}
	eachEdge(func(from, _ int32, _ float32) { g.Offsets[from+1]++ })
	for i := range rows {
		g.Offsets[i+1] += g.Offsets[i]
	}
	g.Indices, g.Values = make([]int32, g.Offsets[rows]), make([]float32, g.Offsets[rows])
	next := slices.Clone(g.Offsets)
	eachEdge(func(from, to int32, weight float32) {
		g.Indices[next[from]], g.Values[next[from]] = to, weight
		next[from]++
	})
	return g
}
