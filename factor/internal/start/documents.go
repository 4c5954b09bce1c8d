package start

import (
	"context"
	"math"
	"math/rand/v2"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/sparse"
)

// documents are unit vectors whose dot products are their similarities. A term that
// only one of them uses is left out, though it counts towards that one's length.
type documents struct {
	sparse.CSR
	byTerm sparse.CSR // the transpose
	// Of each document's entries: the sum of their squares, and the inverse of their sum.
	squares, shares []float32
}

// documentEntryBytes is what an entry takes, by row and by term.
const documentEntryBytes = 16

// newDocuments takes square roots, so that sharing many terms counts for more than repeating one.
// It takes x over.
func newDocuments(x *sparse.CSR) *documents {
	for i := range x.Rows {
		_, values := x.Row(i)
		var total float64
		for _, v := range values {
			total += float64(v)
		}
		for e, v := range values {
			values[e] = float32(math.Sqrt(float64(v) / total))
		}
	}
	return sharedTerms(x, upTo(x.Rows))
}

// sharedTerms returns some of x's rows, in order, with the terms that two of them use. It takes x over.
func sharedTerms(x *sparse.CSR, rows []int) *documents {
	users := make([]int32, x.Cols)
	for _, i := range rows {
		indices, _ := x.Row(i)
		for _, j := range indices {
			users[j]++
		}
	}
	d := &documents{squares: make([]float32, len(rows)), shares: make([]float32, len(rows))}
	numbers, starts := users, []int64{0}
	for j, count := range users {
		if numbers[j] = -1; count > 1 {
			numbers[j], starts = int32(len(starts)-1), append(starts, starts[len(starts)-1]+int64(count))
		}
	}
	terms, entries := len(starts)-1, starts[len(starts)-1]
	d.CSR = sparse.CSR{Rows: len(rows), Cols: terms, Offsets: make([]int64, 1, len(rows)+1), Indices: x.Indices[:0], Values: x.Values[:0]}
	d.byTerm = sparse.CSR{Rows: terms, Cols: len(rows), Offsets: starts, Indices: make([]int32, entries), Values: make([]float32, entries)}
	filled := make([]int64, terms)
	for n, i := range rows {
		var sum float32
		indices, values := x.Row(i)
		for e, j := range indices {
			if term, v := numbers[j], values[e]; term >= 0 {
				d.Indices, d.Values = append(d.Indices, term), append(d.Values, v)
				at := starts[term] + filled[term]
				d.byTerm.Indices[at], d.byTerm.Values[at] = int32(n), v
				filled[term]++
				sum, d.squares[n] = sum+v, d.squares[n]+v*v
			}
		}
		if d.Offsets = append(d.Offsets, int64(len(d.Values))); sum > 0 {
			d.shares[n] = 1 / sum
		}
	}
	return d
}

// sums fills table with a row for each term from first on: its sum over the documents of each group.
func (d *documents) sums(table []float32, stride, first int, labels []int32) {
	clear(table)
	for j := first; j < min(d.Cols, first+len(table)/stride); j++ {
		row := table[(j-first)*stride:][:stride]
		users, values := d.byTerm.Row(j)
		for e, i := range users {
			row[labels[i]] += values[e]
		}
	}
}

// latentDim is how many singular vectors tell k groups of documents apart.
func latentDim(k int) int { return min(2*k, 60) }

// latentBytes is the memory that latent takes, or afterwards each thread's sums by term and group.
func latentBytes(rows, terms int, entries int64, r Request) int64 {
	tables := 4 * int64(max(r.Threads, 2)) * int64(rows+terms) * int64(kernel.Pad(r.Clusters))
	return max((4+matrixEntryBytes)*entries+lowrank.Bytes(rows, terms, latentDim(r.Clusters)), tables)
}

// latent returns the documents' directions among dims leading singular vectors. That pools the
// evidence of all rows, so it sees topics where single rows share too few terms to be neighbours.
// Common terms are weakened first, as in the weighting Hellinger.
func (d *documents) latent(ctx context.Context, threads, dims int, rng *rand.Rand) (graph.Points, error) {
	const passes = 3
	points := graph.NewPoints(d.Rows, dims)
	if d.Cols == 0 {
		return points, nil
	}
	var b sparse.Builder
	squared := d.CSR
	squared.Values = make([]float32, len(d.Values))
	for e, v := range d.Values {
		squared.Values[e] = v * v
	}
	if err := b.Append(&squared); err != nil {
		return points, err
	}
	x, _, err := b.Finish(ctx, sparse.FinishOptions{Weighting: sparse.Hellinger, Threads: threads})
	if err != nil {
		return points, err
	}
	svd, err := lowrank.SVD(ctx, x, dims, passes, threads, rng)
	if err != nil {
		return points, err
	}
	points.Data = svd.U
	points.Normalize()
	return points, nil
}
