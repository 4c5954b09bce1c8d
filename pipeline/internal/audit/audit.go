// Package audit holds the statistics behind the warnings about a fit. They work on
// a sample of the rows, with sorted columns, and are functions of that sample alone.
package audit

import (
	"math/rand/v2"

	"jfa-pipe/sparse"
)

// LeastRows is the fewest rows that say anything of their structure.
const LeastRows = 30

// newRand picks and pairs rows, which are often sorted by class, alike on every run.
func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// rowsHolding is how many of x's rows have about so many entries.
func rowsHolding(x *sparse.CSR, entries int) int {
	return int(int64(entries) * int64(x.Rows) / int64(max(len(x.Values), 1)))
}

func copyRows(x *sparse.CSR, rows []int) *sparse.CSR {
	out := &sparse.CSR{Rows: len(rows), Cols: x.Cols, Offsets: []int64{0}}
	for _, i := range rows {
		indices, values := x.Row(i)
		out.Indices, out.Values = append(out.Indices, indices...), append(out.Values, values...)
		out.Offsets = append(out.Offsets, int64(len(out.Values)))
	}
	return out
}
