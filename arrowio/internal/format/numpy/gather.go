package numpy

import (
	"context"
	"fmt"
	"math"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
)

// maxGatheredRows bounds what a shape alone can make us allocate.
const maxGatheredRows = 1 << 26

// A walk passes each entry of a matrix to g.add, in the order in which they are stored.
type walk func(m members, g *gathered) error

var walks = map[string]walk{"csc": walkColumns, "coo": walkCoordinates, "bsr": walkBlocks, "dia": walkDiagonals}

// gathered is a matrix that was not stored by rows, and so is sorted in memory.
type gathered struct {
	ctx         context.Context
	rows, width int64
	// blocks holds the entries as they came.
	blocks [][]entry
	err    error

	// ends, indices and values are what is yet to be handed out, and end is where the last row ended.
	ends    []int32
	end     int32
	indices []int64
	values  []float64
}

type entry struct {
	row, column int64
	value       float64
}

func gather(ctx context.Context, m members, t *sparseTable, walk walk) (*gathered, error) {
	if t.rows > maxGatheredRows || t.stored > math.MaxInt32 {
		return nil, fmt.Errorf("the matrix has over %d rows or %d values, which is the limit unless it is saved with .tocsr()", maxGatheredRows, math.MaxInt32)
	}
	g := &gathered{ctx: ctx, rows: t.rows, width: t.width}
	if err := walk(m, g); err != nil {
		return nil, err
	}
	if g.err == nil {
		g.sort()
	}
	return g, g.err
}

func (g *gathered) add(row, column int64, value float64) {
	if row < 0 || row >= g.rows || column < 0 || column >= g.width {
		g.err = fmt.Errorf("there is an entry at (%d, %d), outside the shape (%d, %d); the matrix is damaged", row, column, g.rows, g.width)
	}
	if value == 0 || g.err != nil {
		return
	}
	if n := len(g.blocks); n == 0 || len(g.blocks[n-1]) == cap(g.blocks[n-1]) {
		g.blocks, g.err = append(g.blocks, make([]entry, 0, 1<<14)), g.ctx.Err()
	}
	last := &g.blocks[len(g.blocks)-1]
	*last = append(*last, entry{row, column, value})
}

// sort counts the entries of each row, and then places them.
func (g *gathered) sort() {
	next := make([]int32, g.rows+1)
	for _, block := range g.blocks {
		for _, e := range block {
			next[e.row+1]++
		}
	}
	for i := range g.rows {
		next[i+1] += next[i]
	}
	g.indices, g.values = make([]int64, next[g.rows]), make([]float64, next[g.rows])
	for _, block := range g.blocks {
		for _, e := range block {
			g.indices[next[e.row]], g.values[next[e.row]] = e.column, e.value
			next[e.row]++
		}
	}
	g.ends, g.blocks = next, nil
}

func (g *gathered) length() (int64, error) {
	n := g.ends[0] - g.end
	g.end, g.ends = g.ends[0], g.ends[1:]
	return int64(n), nil
}

func (g *gathered) entries(n int64) (indices []int64, values []float64, _ error) {
	indices, g.indices, values, g.values = g.indices[:n], g.indices[n:], g.values[:n], g.values[n:]
	return indices, values, nil
}

func (g *gathered) finish() error { return nil }

// walkCompressed visits each index of a compressed matrix with its values.
func walkCompressed(m members, g *gathered, lines, block int64, visit func(line, index int64, values []float64)) error {
	c, err := newCompressed(m, lines, block)
	for line := int64(0); line < lines && err == nil && g.err == nil; line++ {
		var left int64
		for left, err = c.length(); left > 0 && err == nil; {
			var indices []int64
			var values []float64
			n := min(left, max(1, format.BatchValues/block))
			indices, values, err = c.entries(n)
			for i, index := range indices {
				visit(line, index, values[int64(i)*block:][:block])
			}
			left -= n
		}
	}
	if err != nil {
		return err
	}
	return c.finish()
}

func walkColumns(m members, g *gathered) error {
	return walkCompressed(m, g, g.width, 1, func(column, row int64, values []float64) { g.add(row, column, values[0]) })
}

func walkBlocks(m members, g *gathered) error {
	data := m["data"]
	if len(data.shape) != 3 || data.width == 0 || g.rows%data.shape[1] != 0 {
		return errSparse
	}
	height, width := data.shape[1], data.shape[2]
	return walkCompressed(m, g, g.rows/height, data.width, func(line, index int64, values []float64) {
		if index < 0 || index > g.width/width {
			g.err = errSparse
		}
		for i, value := range values {
			g.add(line*height+int64(i)/width, index*width+int64(i)%width, value)
		}
	})
}

func walkCoordinates(m members, g *gathered) (err error) {
	data, row, col := m["data"], m["row"], m["col"]
	if !m.has("row", "col") || row.rows != data.rows || col.rows != data.rows || data.width != 1 || row.width != 1 || col.width != 1 {
		return errSparse
	}
	pairs := compressed{indices: col, data: data, block: 1}
	var rows []int64
	for left := data.rows; left > 0 && g.err == nil; left -= int64(len(rows)) {
		if rows, err = row.integers(min(left, format.BatchValues), rows); err != nil {
			return err
		}
		columns, values, err := pairs.entries(int64(len(rows)))
		if err != nil {
			return err
		}
		for i, value := range values {
			g.add(rows[i], columns[i], value)
		}
	}
	return finishAll(row, col, data)
}

// walkDiagonals follows SciPy: value j of a diagonal is in column j, and those outside the matrix are padding.
func walkDiagonals(m members, g *gathered) error {
	data, offsets := m["data"], m["offsets"]
	if !m.has("offsets") || offsets.rows != data.rows || offsets.width != 1 {
		return errSparse
	}
	for range data.rows {
		offset, err := offsets.integers(1, nil)
		if err != nil {
			return err
		}
		values, err := data.take(data.width)
		if err != nil {
			return err
		}
		for j, value := range columnar.Floats(values, nil) {
			if row := int64(j) - offset[0]; row >= 0 && row < g.rows && int64(j) < g.width {
				g.add(row, int64(j), value)
			}
		}
	}
	return finishAll(offsets, data)
}
