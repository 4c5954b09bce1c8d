package start

import (
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// table is a row-major matrix whose rows are padded for the kernels.
type table struct {
	data []float32
	cols int
}

func newTable(rows, cols int) table { return table{kernel.Alloc(rows * kernel.Pad(cols)), cols} }

func (t table) rows() int { return len(t.data) / kernel.Pad(t.cols) }

func (t table) row(i int) []float32 { return t.data[i*kernel.Pad(t.cols):][:t.cols] }

// dotsWith returns x·t.
func (t table) dotsWith(x *sparse.CSR) table {
	dots := newTable(x.Rows, t.cols)
	kernel.SparseMul(dots.data, kernel.Pad(t.cols), x.Offsets, x.Indices, x.Values, t.data)
	return dots
}

// transposeTimes returns tᵀ·u.
func (t table) transposeTimes(u table) table {
	product, stride := newTable(t.cols, u.cols), kernel.Pad(u.cols)
	kernel.MatMul(product.data, stride, t.data, 1, kernel.Pad(t.cols), u.data, stride, t.cols, stride, t.rows(), false)
	return product
}

func (t table) unitColumns() table {
	unit, squares := newTable(t.rows(), t.cols), t.transposeTimes(t)
	for k := range t.cols {
		length := float32(math.Sqrt(max(float64(squares.row(k)[k]), 1e-60)))
		for j := range t.rows() {
			unit.row(j)[k] = t.row(j)[k] / length
		}
	}
	return unit
}

// times returns t·u.
func (t table) times(u table) table {
	product, stride := newTable(t.rows(), u.cols), kernel.Pad(u.cols)
	kernel.MatMul(product.data, stride, t.data, kernel.Pad(t.cols), 1, u.data, stride, t.rows(), stride, t.cols, false)
	return product
}

func (t table) sparse() (*sparse.CSR, error) {
	dense := make([]float32, 0, t.rows()*t.cols)
	for i := range t.rows() {
		dense = append(dense, t.row(i)...)
	}
	return sparse.FromDense(t.rows(), t.cols, dense)
}
