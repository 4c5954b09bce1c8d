package audit

import (
	"cmp"
	"slices"

	"jfa-pipe/internal/ordered"
	"jfa-pipe/sparse"
)

const (
	// Up to so many columns are often of unlike spread by design.
	fewColumns = 3
	// One column dominates if it holds this share, and several if they hold the second.
	shareOfOne, shareOfSeveral = 0.8, 0.99
	// Each must also hold this many times what another does on average, or the second among few columns.
	lead, leadAmongFew = 50, 2000
	mostDominant       = 3
)

// Dominant returns the column, or the two or three, that hold nearly all that a fit sees of x under
// weights, and their share of it. It returns none if the columns share more evenly.
func Dominant(x *sparse.CSR, weights *sparse.Weights) (columns []int, share float64) {
	rows := slices.DeleteFunc(newRand().Perm(x.Rows), func(i int) bool { return x.Offsets[i+1] == x.Offsets[i] })
	part := copyRows(x, rows[:min(len(rows), max(rowsHolding(x, firstEntries/2), firstRows/2), 8*firstRows)])
	if weights.Apply(part) != nil {
		return nil, 0 // The fit reports the row.
	}
	rows = withoutGiants(part)
	means, held := moments(part, rows)
	// Where rows are scaled, a large column shrinks the others even if it hardly varies.
	rowsScaled := weights.IDF != nil || slices.Contains([]sparse.Weighting{sparse.L2, sparse.NCut, sparse.Hellinger}, weights.Weighting)
	used := 0
	for j, mean := range means {
		if rowsScaled {
			held[j] += float64(len(rows)) * mean * mean
		}
		if held[j] > 0 {
			used++
		}
	}
	total, top := ordered.Sum(held), largest(held, min(mostDominant, max(used/(fewColumns+1), 1)))
	var sum float64
	for n, j := range top {
		sum += held[j]
		leastShare, leastLead := shareOfOne, float64(lead)
		if n > 0 {
			leastShare = shareOfSeveral
		}
		if used <= fewColumns {
			leastLead = leadAmongFew
		}
		if others := used - n - 1; others > 0 && sum >= leastShare*total && held[j]*float64(others) >= leastLead*(total-sum) {
			return top[:n+1], min(sum/total, 1)
		}
	}
	return nil, 0
}

// withoutGiants lists all rows but the longest twentieth, so that a few wild values do not condemn their column.
func withoutGiants(x *sparse.CSR) []int {
	squares, rows := x.RowSquares(), make([]int, x.Rows)
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(squares[a], squares[b]) })
	return rows[:len(rows)-len(rows)/20]
}
