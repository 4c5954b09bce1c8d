package sparse

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"

	"jfa-pipe/internal/spill"
	"jfa-pipe/internal/units"
)

// Matrix is a read-only matrix arranged for fitting. Its methods may run
// concurrently, Close excepted.
//
// It stores X/Unit, and all its methods see that. A row that is shorter than
// 2^-40 units, but not empty, is stretched to that length.
type Matrix struct {
	rows, cols int
	entries    int64
	signed     bool
	unit       float64
	squares    []float32
	rootGains  []float64 // the columns' gains under Hellinger
	blocks     []*block
	groups     []int32 // the block of each group of rows
	file       *spill.File
	closed     bool

	mu       sync.Mutex
	idle     []*workspace
	arranged bool
}

// NewMatrix validates x and copies it into a Matrix in memory.
func NewMatrix(x *CSR) (*Matrix, error) {
	if err := x.Validate(); err != nil {
		return nil, err
	}
	var b Builder
	if err := b.add(x); err != nil {
		return nil, err
	}
	m, _, err := b.Finish(context.Background(), FinishOptions{Threads: runtime.GOMAXPROCS(0)})
	return m, err
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

// NNZ returns the number of nonzero entries.
func (m *Matrix) NNZ() int64 { return m.entries }

// Signed reports whether any entry is negative.
func (m *Matrix) Signed() bool { return m.signed }

// Unit returns the power of two by which the data was divided: the one nearest
// the RMS norm of the rows that are not empty.
func (m *Matrix) Unit() float64 { return m.unit }

// RowSquares returns each row's squared norm, which is 0 only for an empty row.
// The caller must not change it.
func (m *Matrix) RowSquares() []float32 { return m.squares }

// Spilled returns the size in bytes of the spill file, 0 if there is none.
func (m *Matrix) Spilled() int64 {
	if m.file == nil {
		return 0
	}
	return m.file.Size()
}

// Close releases the entries, in memory and on disk. It may be called twice.
func (m *Matrix) Close() error {
	file := m.file
	m.blocks, m.idle, m.file, m.closed = nil, nil, nil, true
	if file == nil {
		return nil
	}
	return file.Close()
}

// Select copies the given rows, which is fastest if they ascend.
func (m *Matrix) Select(ctx context.Context, rows []int) (*CSR, error) {
	if m.closed {
		return nil, errClosed
	}
	entries := 0
	for _, i := range rows {
		if i < 0 || i >= m.rows {
			return nil, fmt.Errorf("sparse: no row %d in a matrix of %d rows", i, m.rows)
		}
		if b := m.blocks[m.groups[i/groupRows]]; b.isDense || b.file != nil {
			entries += b.entries/b.rows + 1
		} else {
			offsets, _ := b.offsets.Slice(i-b.start, i-b.start+2, nil) // Memory cannot fail.
			entries += int(offsets[1] - offsets[0])
		}
	}
	out := &CSR{Cols: m.cols, Offsets: make([]int64, 1, len(rows)+1), Indices: make([]int32, 0, entries), Values: make([]float32, 0, entries)}
	var buf buffers
	for _, i := range rows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b := m.blocks[m.groups[i/groupRows]]
		row, err := b.view(i-b.start, i-b.start+1, m.cols, &buf)
		if err != nil {
			return nil, err
		}
		out.Indices, out.Values = append(out.Indices, row.Indices...), append(out.Values, row.Values...)
		out.endRow()
	}
	return out, nil
}

// SelectLinear is Select with Hellinger's roots and gains undone, so that under any
// weighting that only scales rows, or under that one, a row points as it did before.
func (m *Matrix) SelectLinear(ctx context.Context, rows []int) (*CSR, error) {
	x, err := m.Select(ctx, rows)
	if err != nil || m.rootGains == nil {
		return x, err
	}
	for e, j := range x.Indices {
		root := float64(x.Values[e]) / m.rootGains[j]
		x.Values[e] = units.Entry(root * math.Abs(root))
	}
	return x, nil
}

// EachBlock calls visit with each block of rows in order, and stops at its first
// error. x holds the rows from start on; visit must neither change nor keep it.
func (m *Matrix) EachBlock(ctx context.Context, visit func(start int, x *CSR) error) error {
	if m.closed {
		return errClosed
	}
	var buf buffers
	for i, b := range m.blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		m.blockAfter(i).prefetchRows()
		x, err := b.view(0, b.rows, m.cols, &buf)
		if err != nil {
			return err
		}
		if err := visit(b.start, &x); err != nil {
			return err
		}
	}
	return nil
}

// blockAfter returns the block to prefetch while block i is in use.
func (m *Matrix) blockAfter(i int) *block {
	if i+1 < len(m.blocks) {
		return m.blocks[i+1]
	}
	return &noBlock
}

var noBlock block
