package start

import (
	"cmp"
	"context"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// This file finds the rows that belong nowhere. Least squares would give them a
// component, and a graph cut a cluster. They are labelled after the fit, as new rows are.

const (
	// In squared length, a giant outweighs this many ordinary rows, and this share of an average cluster.
	giantRows, giantShare = 10, 0.25
	// A crowd is this many copies of one row, or more.
	crowdSize = 5
	// The copies of at most this many crowds are sought outside the sample.
	maxCrowds = 64
	// Documents that share no term with the rest are strays unless they make this share of an average cluster.
	islandShare = 0.1
)

// splitByLength lists the rows that are not empty, apart from the giants.
func splitByLength(squares []float32, k int) (usable, giants []int) {
	usable = where(len(squares), func(i int) bool { return squares[i] > 0 })
	lengths := make([]float32, 0, maxSample)
	for n := 0; n < len(usable); n += 1 + len(usable)/maxSample {
		lengths = append(lengths, squares[usable[n]])
	}
	slices.Sort(lengths)
	limit := max(giantRows, giantShare*float32(len(usable)/k)) * lengths[(len(lengths)-1)*9/10]
	giants = where(len(squares), func(i int) bool { return squares[i] > limit })
	if len(usable)-len(giants) < k {
		return usable, nil
	}
	return slices.DeleteFunc(usable, func(i int) bool { return squares[i] > limit }), giants
}

// dropStrays takes out of the sample all but one row of each crowd, and then the islands.
func (s *sample) dropStrays(ctx context.Context, r Request) error {
	if s.graph == nil {
		return nil
	}
	original := s.originals()
	kept := where(len(s.rows), func(i int) bool { return original[i] == i })
	// Where most rows are copies, in enough crowds for every cluster, those are what the data consist of.
	if 2*len(kept) < len(s.rows) && len(crowdsOf(original, s.rows)) >= s.clusters {
		return nil
	}
	distinct := len(kept)
	reach := s.graph.Select(kept).Reach()
	kept = pick(kept, where(len(kept), func(n int) bool {
		if s.documents != nil {
			return reach[n] > max(1, int(islandShare*float64(distinct/s.clusters)))
		}
		// A point may have had only copies for neighbours, and will get new ones. But an original that is no one's is a stray.
		return reach[n] > 1 || !s.isCrowded(kept[n])
	}))
	if len(kept) == len(s.rows) || 2*len(kept) < distinct || len(kept) < minRowsPerGroup*s.clusters {
		return nil
	}

	copies, err := s.copiesInWhole(ctx, original)
	if err != nil {
		return err
	}
	rows := pick(s.rows, kept)
	strays := slices.DeleteFunc(slices.Concat(s.leftOut, copies, s.rows), func(i int) bool {
		_, found := slices.BinarySearch(rows, i)
		return found
	})
	slices.Sort(strays)
	s.rows, s.leftOut = rows, slices.Compact(strays)
	s.spectrum = nil
	if s.documents == nil { // the strays have bent the principal components too
		s.view, err = s.pointView(ctx, r)
		return err
	}
	s.graph, s.documents = s.graph.Select(kept), sharedTerms(&s.documents.CSR, kept)
	return nil
}

func (v *view) isCrowded(i int) bool {
	list := v.neighbours[i]
	return len(list) >= crowdSize && list[crowdSize-2].Distance <= v.copyDistance
}

// originals gives, for each row of a crowd, the earliest of its copies, and for any other row itself.
func (v *view) originals() []int {
	original := make([]int, len(v.neighbours))
	for i, list := range v.neighbours {
		original[i] = i
		if !v.isCrowded(i) {
			continue
		}
		for _, n := range list {
			if n.Distance <= v.copyDistance && int(n.Index) < i {
				original[i] = min(original[i], original[n.Index])
			}
		}
	}
	return original
}

// crowdsOf lists the rows of each crowd, its original first.
func crowdsOf(original, rows []int) [][]int {
	members := make([][]int, len(original))
	for n, first := range original {
		members[first] = append(members[first], rows[n])
	}
	return slices.DeleteFunc(members, func(rows []int) bool { return len(rows) < crowdSize })
}

// copiesInWhole finds the rows that are as near to the original of a crowd as most of that crowd is.
func (s *sample) copiesInWhole(ctx context.Context, original []int) (copies []int, err error) {
	crowds, squares := crowdsOf(original, s.rows), s.whole.RowSquares()
	if len(crowds) == 0 || len(s.rows) == len(squares) {
		return nil, nil
	}
	slices.SortStableFunc(crowds, func(a, b []int) int { return cmp.Compare(len(b), len(a)) })
	crowds = crowds[:min(len(crowds), maxCrowds)]

	_, cols := s.whole.Dims()
	stride := kernel.Pad(len(crowds))
	originals, radii := kernel.Alloc(cols*stride), make([]float32, len(crowds))
	for c, rows := range crowds {
		x, err := s.whole.Select(ctx, rows)
		if err != nil {
			return nil, err
		}
		indices, values := x.Row(0)
		for e, j := range indices {
			originals[int(j)*stride+c] = values[e]
		}
		radii[c] = crowdRadius(x, pick(squares, rows), func(j int32) float32 { return originals[int(j)*stride+c] })
	}
	isCopy := make([]bool, len(squares))
	err = s.whole.Mul(ctx, s.threads, originals, stride, func(_, start int, dots []float32) {
		for lane, square := range squares[start:min(start+kernel.Lanes, len(squares))] {
			for c, rows := range crowds {
				if square > 0 && square+squares[rows[0]]-2*dots[lane*stride+c] <= radii[c] {
					isCopy[start+lane] = true
				}
			}
		}
	})
	return where(len(isCopy), func(i int) bool { return isCopy[i] }), err
}

// crowdRadius is a little over the median squared distance of x's rows from the first, whose entries are given.
func crowdRadius(x *sparse.CSR, squares []float32, first func(j int32) float32) float32 {
	const margin, rounding = 1.25, 1e-5
	distances := make([]float32, x.Rows)
	for i := range distances {
		distances[i] = squares[i] + squares[0]
		indices, values := x.Row(i)
		for e, j := range indices {
			distances[i] -= 2 * values[e] * first(j)
		}
	}
	return margin*median(distances) + rounding*squares[0]
}
