package graph

import (
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// Points is a row-major matrix whose rows start kernel.Pad(Dim) apart, with zeros
// between them and up to the end of the last panel.
type Points struct {
	Rows, Dim int
	Data      []float32
}

// NewPoints returns rows points at the origin.
func NewPoints(rows, dim int) Points {
	return Points{Rows: rows, Dim: dim, Data: kernel.Alloc(panel.Count(rows) * kernel.Lanes * kernel.Pad(dim))}
}

// Row shares p's storage.
func (p Points) Row(i int) []float32 { return p.Data[i*kernel.Pad(p.Dim):][:p.Dim] }

// Panels returns a copy of the first dim coordinates, in the form that K-means takes.
func (p Points) Panels(dim int) *panel.Matrix {
	m, stride := panel.New(p.Rows, dim), kernel.Pad(p.Dim)
	for n := range panel.Count(p.Rows) {
		kernel.ToPanel(m.Panel(n), p.Data[n*kernel.Lanes*stride:], stride, dim)
	}
	return m
}

// Square is the squared length of point i.
func (p Points) Square(i int) (sum float32) {
	for _, v := range p.Row(i) {
		sum += v * v
	}
	return sum
}

// Normalize puts the points on the unit sphere, but for any at the origin.
func (p Points) Normalize() {
	for i := range p.Rows {
		row, shrink := p.Row(i), inverseRoot(p.Square(i))
		for f := range row {
			row[f] *= shrink
		}
	}
}

// inverseRoot is 1/√square, or 0 for a vector too short to have a direction.
func inverseRoot(square float32) float32 {
	if square < 1e-30 {
		return 0
	}
	return float32(1 / math.Sqrt(float64(square)))
}
