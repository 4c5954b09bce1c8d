package sparse

import (
	"slices"

	"jfa-pipe/internal/spaced"
)

// Sample copies n evenly spaced rows of those appended so far, or all if there are
// fewer, and returns their numbers. A row's columns may come in any order.
func (b *Builder) Sample(n int) (x *CSR, rows []int, err error) {
	if b.closed {
		return nil, nil, errClosed
	}
	n = max(min(n, b.rows), 0)
	x = &CSR{Rows: n, Cols: len(b.counts), Offsets: make([]int64, 1, n+1)}
	room := int(float64(b.entries) / float64(max(b.rows, 1)) * float64(n))
	x.Indices, x.Values = make([]int32, 0, room), make([]float32, 0, room)
	var buf buffers
	for at := range n {
		rows = append(rows, spaced.Row(at, n, b.rows))
		indices, values, err := b.row(rows[at], &buf)
		if err != nil {
			return nil, nil, err
		}
		x.Indices, x.Values = append(x.Indices, indices...), append(x.Values, values...)
		x.Offsets = append(x.Offsets, int64(len(x.Values)))
	}
	return x, rows, nil
}

// row returns row i, which may share b's storage or buf's.
func (b *Builder) row(i int, buf *buffers) ([]int32, []float32, error) {
	if first := b.rows - b.pending.Rows; i >= first {
		indices, values := b.pending.Row(i - first)
		return indices, values, nil
	}
	n, _ := slices.BinarySearchFunc(b.blocks, i, func(blk *block, i int) int { return blk.start + blk.rows - 1 - i })
	blk := b.blocks[n]
	x, err := blk.view(i-blk.start, i-blk.start+1, len(b.counts), buf)
	return x.Indices, x.Values, err
}
