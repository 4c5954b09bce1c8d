package sparse

import (
	"cmp"
	"errors"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/spill"
)

const (
	// groupRows is the unit of work of Mul. Blocks are cut at its multiples.
	groupRows = 8 * kernel.Lanes
	// A block ends once it has blockEntries entries or blockRows rows. So its rows
	// of H stay in cache during TransMul, and 16 bits can number and count them.
	blockEntries = 1 << 20
	blockRows    = 1 << 15
	// With few columns, a block's list of them costs next to nothing, so it ends
	// sooner: at shortRows rows, if it has longColumn entries a column.
	shortRows  = 4 * groupRows
	longColumn = 256
	// A block at least this full is stored dense, which from about here is faster.
	denseShare = 0.4
)

// block is a run of a Matrix's rows. A sparse one is stored twice, by row and
// by column, so that both products gather and neither scatters.
type block struct {
	start, rows int
	entries     int
	file        *spill.File // nil in memory

	offsets spill.Array[int64]
	indices spill.Array[int32]
	values  spill.Array[float32]
	columns transposed

	isDense bool
	width   int                  // of a dense block, which until Finish may lack the later columns
	dense   spill.Array[float32] // row-major
}

// buffers receive what one worker reads from a spilled block.
type buffers struct {
	offsets         []int64
	indices         []int32
	values          []float32
	counts, numbers []uint16
	expanded        CSR
	whole           CSR // with every column in every row
}

func (b *block) wantsDense(cols int) bool {
	return b.entries > 0 && float64(b.entries) >= denseShare*float64(b.rows)*float64(cols)
}

// finalBytes bounds the memory that b takes in a Matrix of cols columns, and on
// its way there.
func (b *block) finalBytes(cols int) int64 {
	entries := int64(b.entries)
	switch {
	case b.isDense && b.width == cols:
		return 4 * int64(b.rows) * int64(cols)
	case b.wantsDense(cols):
		return max(8*entries, 4*int64(b.rows)*int64(cols))
	}
	return 14*entries + 6*min(entries, int64(cols))
}

// evict moves a block that has no columns yet to file.
func (b *block) evict(file *spill.File) error {
	b.file = file
	return cmp.Or(b.offsets.MoveTo(file), b.indices.MoveTo(file), b.values.MoveTo(file), b.dense.MoveTo(file))
}

// view returns rows lo:hi, which may share b's storage or buf's.
func (b *block) view(lo, hi, cols int, buf *buffers) (CSR, error) {
	if b.isDense {
		cells, err := b.dense.Slice(lo*b.width, hi*b.width, &buf.values)
		if err != nil {
			return CSR{}, err
		}
		buf.expanded.reset(cols)
		for i := range hi - lo {
			buf.expanded.appendDense(cells[i*b.width:][:b.width])
		}
		return buf.expanded, nil
	}
	stored, err := b.offsets.Slice(lo, hi+1, &buf.offsets)
	if err != nil {
		return CSR{}, err
	}
	first, end, offsets := stored[0], stored[hi-lo], spill.Resize(&buf.offsets, hi-lo+1)
	for i, offset := range stored {
		offsets[i] = offset - first
	}
	indices, err := b.indices.Slice(int(first), int(end), &buf.indices)
	if err != nil {
		return CSR{}, err
	}
	values, err := b.values.Slice(int(first), int(end), &buf.values)
	return CSR{Rows: hi - lo, Cols: cols, Offsets: offsets, Indices: indices, Values: values}, err
}

// edit returns all rows, whose values may be changed and then saved. Those of a dense block keep their zeros.
func (b *block) edit(cols int, buf *buffers) (CSR, error) {
	if !b.isDense {
		return b.view(0, b.rows, cols, buf)
	}
	if buf.whole.Cols != cols {
		buf.whole.reset(cols)
	}
	buf.whole.Indices = slices.Grow(buf.whole.Indices, max(b.rows-buf.whole.Rows, 0)*cols)
	for buf.whole.Rows < b.rows {
		for j := range int32(cols) {
			buf.whole.Indices = append(buf.whole.Indices, j)
		}
		buf.whole.Rows, buf.whole.Offsets = buf.whole.Rows+1, append(buf.whole.Offsets, int64(len(buf.whole.Indices)))
	}
	cells, err := b.dense.Slice(0, b.dense.Len(), &buf.values)
	return CSR{Rows: b.rows, Cols: cols, Offsets: buf.whole.Offsets[:b.rows+1], Indices: buf.whole.Indices[:b.rows*cols], Values: cells}, err
}

func (b *block) save(x *CSR) error {
	if b.isDense {
		return b.dense.Update(x.Values)
	}
	return b.values.Update(x.Values)
}

// hold replaces b's entries with a copy of those of x.
func (b *block) hold(x *CSR) error {
	*b = block{start: b.start, rows: b.rows, entries: b.entries, file: b.file}
	return cmp.Or(keepCopy(&b.offsets, b.file, x.Offsets), keepCopy(&b.indices, b.file, x.Indices), keepCopy(&b.values, b.file, x.Values))
}

// densify replaces b's entries with those of x, as cells.
func (b *block) densify(x *CSR, buffer *[]float32) error {
	cells := storage(b.file, buffer, x.Rows*x.Cols)
	if b.file != nil {
		clear(cells)
	}
	for i := range x.Rows {
		indices, values := x.Row(i)
		row := cells[i*x.Cols:][:x.Cols]
		for e, j := range indices {
			row[j] = values[e]
		}
	}
	*b = block{start: b.start, rows: b.rows, entries: b.entries, file: b.file, isDense: true, width: x.Cols}
	return keep(&b.dense, b.file, cells)
}

// storage returns room to build an array in: its final memory, or *buffer if it
// is bound for file.
func storage[T spill.Number](file *spill.File, buffer *[]T, n int) []T {
	if file == nil {
		return make([]T, n)
	}
	return spill.Resize(buffer, n)
}

// keep makes *a hold data, which came from storage.
func keep[T spill.Number](a *spill.Array[T], file *spill.File, data []T) error {
	*a = spill.InMemory(data)
	if file == nil {
		return nil
	}
	return a.MoveTo(file)
}

func keepCopy[T spill.Number](a *spill.Array[T], file *spill.File, data []T) error {
	if file == nil {
		data = slices.Clone(data)
	}
	return keep(a, file, data)
}

func (b *block) prefetchRows() {
	b.indices.Prefetch()
	b.values.Prefetch()
	b.dense.Prefetch()
}

func (b *block) prefetchColumns() {
	b.columns.targets.Prefetch()
	b.columns.counts.Prefetch()
	b.columns.numbers.Prefetch()
	b.columns.values.Prefetch()
	b.dense.Prefetch()
}

var errClosed = errors.New("sparse: use of a closed Matrix or a finished Builder")
