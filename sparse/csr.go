package sparse

import (
	"fmt"
	"math"
	"slices"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/kernel"
)

// CSR is a matrix in compressed sparse row form, one sample a row. Row i holds
// Indices[Offsets[i]:Offsets[i+1]], strictly ascending, and the matching Values.
type CSR struct {
	Rows, Cols int
	Offsets    []int64
	Indices    []int32
	Values     []float32
}

// RowError blames one row of a matrix.
type RowError struct {
	Row    int // counted from 0
	Reason string
}

func (e *RowError) Error() string { return fmt.Sprintf("row %d %s", e.Row, e.Reason) }

func rowError(row int, format string, args ...any) error {
	return fault.Input("%w", &RowError{row, fmt.Sprintf(format, args...)})
}

// FromDense returns the nonzero entries of a row-major matrix.
func FromDense(rows, cols int, data []float32) (*CSR, error) {
	if rows < 0 || cols < 0 || cols > math.MaxInt32 || rows > math.MaxInt32 || len(data) != rows*cols {
		return nil, fault.Input("%d values do not make a %d x %d matrix", len(data), rows, cols)
	}
	m := &CSR{Cols: cols, Offsets: make([]int64, 1, rows+1)}
	for i := range rows {
		m.appendDense(data[i*cols:][:cols])
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *CSR) appendDense(row []float32) {
	n := len(m.Values)
	indices, values := slices.Grow(m.Indices, len(row))[:n+len(row)], slices.Grow(m.Values, len(row))[:n+len(row)]
	for j, v := range row {
		if indices[n], values[n] = int32(j), v; v != 0 {
			n++
		}
	}
	m.Indices, m.Values = indices[:n], values[:n]
	m.endRow()
}

func (m *CSR) endRow() {
	m.Offsets = append(m.Offsets, int64(len(m.Values)))
	m.Rows++
}

// reset empties m and keeps its storage.
func (m *CSR) reset(cols int) {
	*m = CSR{Cols: cols, Offsets: append(m.Offsets[:0], 0), Indices: m.Indices[:0], Values: m.Values[:0]}
}

// Row returns the column indices and values of row i, sharing m's storage.
func (m *CSR) Row(i int) ([]int32, []float32) {
	lo, hi := m.Offsets[i], m.Offsets[i+1]
	return m.Indices[lo:hi], m.Values[lo:hi]
}

// Clone returns a copy that shares nothing with m.
func (m *CSR) Clone() *CSR {
	return &CSR{m.Rows, m.Cols, slices.Clone(m.Offsets), slices.Clone(m.Indices), slices.Clone(m.Values)}
}

// Validate reports the first way in which m is not a matrix of finite values.
func (m *CSR) Validate() error {
	if err := m.validateUnsorted(); err != nil {
		return err
	}
	for i := range m.Rows {
		if indices, _ := m.Row(i); !ascending(indices) {
			return rowError(i, "has columns that are out of order or repeated")
		}
	}
	return nil
}

// validateUnsorted is Validate but for the order within rows.
func (m *CSR) validateUnsorted() error {
	switch {
	case m == nil:
		return fault.Input("the matrix is nil")
	case m.Rows < 0 || m.Cols < 0 || m.Cols > math.MaxInt32:
		return fault.Input("a matrix cannot be %d x %d", m.Rows, m.Cols)
	case len(m.Offsets) != m.Rows+1 && (m.Rows > 0 || len(m.Offsets) > 0):
		return fault.Input("a matrix of %d rows needs %d offsets, not %d", m.Rows, m.Rows+1, len(m.Offsets))
	case len(m.Indices) != len(m.Values):
		return fault.Input("the matrix has %d indices but %d values", len(m.Indices), len(m.Values))
	}
	for i := range m.Rows {
		if lo, hi := m.Offsets[i], m.Offsets[i+1]; lo < 0 || hi < lo || hi > int64(len(m.Values)) {
			return rowError(i, "has the offsets %d:%d in a matrix of %d entries", lo, hi, len(m.Values))
		}
		indices, values := m.Row(i)
		for e, j := range indices {
			if j < 0 || int(j) >= m.Cols {
				return rowError(i, "has column %d in a matrix of %d columns", j, m.Cols)
			}
			if v := values[e]; v-v != 0 {
				return rowError(i, "has the value %v in column %d", v, j)
			}
		}
	}
	return nil
}

func ascending(indices []int32) bool {
	for e := 1; e < len(indices); e++ {
		if indices[e] <= indices[e-1] {
			return false
		}
	}
	return true
}

// repeatsColumn reports whether any row has a column twice.
func (m *CSR) repeatsColumn() bool {
	lastRow := make([]int, m.Cols) // plus one
	for i := range m.Rows {
		indices, _ := m.Row(i)
		for _, j := range indices {
			if lastRow[j] > i {
				return true
			}
			lastRow[j] = i + 1
		}
	}
	return false
}

// sortRow puts a row in column order, and reports whether no column repeats.
func sortRow(indices []int32, values []float32, buffer *[]uint64) bool {
	if ascending(indices) {
		return true
	}
	pairs := (*buffer)[:0]
	for e, j := range indices {
		pairs = append(pairs, uint64(j)<<32|uint64(math.Float32bits(values[e])))
	}
	slices.Sort(pairs)
	for e, pair := range pairs {
		indices[e], values[e] = int32(pair>>32), math.Float32frombits(uint32(pair))
	}
	*buffer = pairs
	return ascending(indices)
}

// RowSquares returns each row's squared norm, as Matrix.RowSquares does. It
// suits rows that Weights.Apply has scaled; raw ones may leave float32's range.
func (m *CSR) RowSquares() []float32 {
	squares := make([]float32, m.Rows)
	for i := range squares {
		_, values := m.Row(i)
		squares[i] = float32(sumSquares(values))
	}
	return squares
}

func sumSquares(values []float32) (sum float64) {
	for _, v := range values {
		sum += float64(v) * float64(v)
	}
	return sum
}

// Mul returns the Rows x k product of m and w, which is Cols x k. Both are
// row-major. For repeated products on several cores, use a Matrix.
func (m *CSR) Mul(w []float32, k int) ([]float32, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if k < 1 || len(w) != m.Cols*k {
		return nil, fault.Input("%d values do not make a %d x %d factor", len(w), m.Cols, k)
	}
	stride := kernel.Pad(k)
	padded, row, product := kernel.Alloc(m.Cols*stride), kernel.Alloc(stride), make([]float32, m.Rows*k)
	for j := range m.Cols {
		copy(padded[j*stride:], w[j*k:][:k])
	}
	for i := range m.Rows {
		kernel.SparseMul(row, stride, m.Offsets[i:i+2], m.Indices, m.Values, padded)
		copy(product[i*k:], row[:k])
	}
	return product, nil
}

// TransMul returns the Cols x k product of m's transpose and h, which is
// Rows x k. Both are row-major.
func (m *CSR) TransMul(h []float32, k int) ([]float32, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if k < 1 || len(h) != m.Rows*k {
		return nil, fault.Input("%d values do not make a %d x %d factor", len(h), m.Rows, k)
	}
	product := make([]float32, m.Cols*k)
	for i := range m.Rows {
		indices, values := m.Row(i)
		for e, j := range indices {
			sum := product[int(j)*k:][:k]
			for f, v := range h[i*k:][:k] {
				sum[f] += values[e] * v
			}
		}
	}
	return product, nil
}
