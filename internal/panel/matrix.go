// Package panel stores a tall matrix as panels of 64 transposed rows, the form
// in which the kernels work on many rows at once, and adds up results from
// groups of panels in a fixed order.
package panel

import (
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/parallel"
)

// PerGroup panels make one unit of parallel work. It matches the 512 rows that
// the products of sparse.Matrix hand to one worker.
const PerGroup = 8

// Ones and Zeros are read-only lane constants.
var (
	Ones     = Filled(1)
	MinusOne = Filled(-1)
	Zeros    = Filled(0)
)

// Filled returns v in every lane.
func Filled(v float32) *kernel.Lane {
	var lane kernel.Lane
	for l := 0; l < kernel.Lanes; l += 4 {
		lane[l], lane[l+1], lane[l+2], lane[l+3] = v, v, v, v
	}
	return &lane
}

// Count is the number of panels that hold rows rows.
func Count(rows int) int { return (rows + kernel.Lanes - 1) / kernel.Lanes }

// Matrix is Rows × Rank. The lanes past the last row hold zeros.
type Matrix struct {
	Rows, Rank int
	data       []float32
}

// New returns a zero matrix.
func New(rows, rank int) *Matrix {
	return &Matrix{Rows: rows, Rank: rank, data: kernel.Alloc(Count(rows) * kernel.Lanes * rank)}
}

// FromRows copies a row-major matrix whose rows start stride apart.
func FromRows(data []float32, rows, rank, stride int) *Matrix {
	m := New(rows, rank)
	for i := range rows {
		m.SetRow(i, data[i*stride:])
	}
	return m
}

// Panel returns rows 64p to 64p+63, sharing m's storage.
func (m *Matrix) Panel(p int) []float32 {
	size := m.Rank * kernel.Lanes
	return m.data[p*size : (p+1)*size]
}

// Row copies row i into dst and returns its Rank values.
func (m *Matrix) Row(dst []float32, i int) []float32 {
	src, lane := m.Panel(i/kernel.Lanes), i%kernel.Lanes
	for f := range m.Rank {
		dst[f] = src[f*kernel.Lanes+lane]
	}
	return dst[:m.Rank]
}

// SetRow copies the first Rank values of src into row i.
func (m *Matrix) SetRow(i int, src []float32) {
	dst, lane := m.Panel(i/kernel.Lanes), i%kernel.Lanes
	for f := range m.Rank {
		dst[f*kernel.Lanes+lane] = src[f]
	}
}

// Select returns a copy of the given rows.
func (m *Matrix) Select(rows []int) *Matrix {
	selected, row := New(len(rows), m.Rank), make([]float32, m.Rank)
	for n, i := range rows {
		selected.SetRow(n, m.Row(row, i))
	}
	return selected
}

// Clone returns a copy that shares nothing with m.
func (m *Matrix) Clone() *Matrix {
	c := New(m.Rows, m.Rank)
	copy(c.data, m.data)
	return c
}

// Each visits every panel in parallel; one worker takes a whole group, in order.
func (m *Matrix) Each(threads int, visit func(worker, p int)) {
	panels := Count(m.Rows)
	parallel.For(threads, (panels+PerGroup-1)/PerGroup, func(worker, group int) {
		for p := group * PerGroup; p < min(panels, (group+1)*PerGroup); p++ {
			visit(worker, p)
		}
	})
}

// Labels returns the labels of panel p from a slice made by NewLabels.
func Labels(labels []int32, p int) *[kernel.Lanes]int32 {
	return (*[kernel.Lanes]int32)(labels[p*kernel.Lanes:])
}

// NewLabels copies labels and fills their last panel with -1, which marks a row in no cluster.
func NewLabels(labels []int32) []int32 {
	padded := make([]int32, Count(len(labels))*kernel.Lanes)
	for i := copy(padded, labels); i < len(padded); i++ {
		padded[i] = -1
	}
	return padded
}
