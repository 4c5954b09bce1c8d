package graph

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
)

const (
	// Fewer directions than this are kept at their lengths, which are then a large part of what is known.
	sphereDim = 12
	// A direction with less than this share of the first one's variance is rounding error.
	negligibleVariance = 1e-8
)

// Points is a row-major matrix whose rows start kernel.Pad(Dim) apart, with zeros between.
type Points struct {
	Rows, Dim int
	Data      []float32
}

// NewPoints returns rows points at the origin.
func NewPoints(rows, dim int) Points {
	return Points{Rows: rows, Dim: dim, Data: kernel.Alloc(rows * kernel.Pad(dim))}
}

// Row shares p's storage.
func (p Points) Row(i int) []float32 { return p.Data[i*kernel.Pad(p.Dim):][:p.Dim] }

// Embed returns up to dim principal components of p, half whitened so that the
// first few do not decide every distance, with a mean squared norm of 1.
func Embed(p Points, dim int) Points {
	centred, covariance := centre(p)
	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, true) {
		return NewPoints(p.Rows, 1)
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	variances := eigen.Values(nil) // ascending

	kept, total := 0, 0.0
	for last := p.Dim - 1; kept < min(dim, p.Dim) && variances[last-kept] > negligibleVariance*variances[last]; kept++ {
		total += math.Sqrt(variances[last-kept])
	}
	if kept == 0 {
		return NewPoints(p.Rows, 1)
	}
	out, stride := NewPoints(p.Rows, kept), kernel.Pad(kept)
	projection := kernel.Alloc(p.Dim * stride)
	for j := range kept {
		axis := p.Dim - 1 - j
		scale := 1 / math.Sqrt(math.Sqrt(variances[axis])*total)
		for f := range p.Dim {
			projection[f*stride+j] = float32(scale * axes.At(f, axis))
		}
	}
	kernel.MatMul(out.Data, stride, centred.Data, kernel.Pad(p.Dim), 1, projection, stride, p.Rows, stride, p.Dim, false)
	if kept >= sphereDim {
		out.Normalize() // in many dimensions, points near the mean would be everyone's neighbours
	}
	return out
}

// centre returns p less its mean, and its covariance.
func centre(p Points) (Points, *mat.SymDense) {
	mean := make([]float64, p.Dim)
	for i := range p.Rows {
		for f, v := range p.Row(i) {
			mean[f] += float64(v)
		}
	}
	centred := NewPoints(p.Rows, p.Dim)
	for i := range p.Rows {
		row := centred.Row(i)
		for f, v := range p.Row(i) {
			row[f] = float32(float64(v) - mean[f]/float64(p.Rows))
		}
	}

	const chunk = 128 // rows summed in float32 at a time
	stride := kernel.Pad(p.Dim)
	gram, covariance := kernel.Alloc(stride*stride), make([]float64, p.Dim*p.Dim)
	for lo := 0; lo < p.Rows; lo += chunk {
		kernel.Gram(gram, centred.Data[lo*stride:], stride, p.Dim, min(chunk, p.Rows-lo))
		for f := range p.Dim {
			for g := range p.Dim {
				covariance[f*p.Dim+g] += float64(gram[f*stride+g]) / float64(p.Rows)
			}
		}
	}
	return centred, mat.NewSymDense(p.Dim, covariance)
}

// Normalize puts the points on the unit sphere, but for any at the origin.
func (p Points) Normalize() {
	for i := range p.Rows {
		row := p.Row(i)
		if norm := math.Sqrt(squaredNorm(row)); norm > 0 {
			for f, v := range row {
				row[f] = float32(float64(v) / norm)
			}
		}
	}
}

func squaredNorm(row []float32) float64 {
	var sum float64
	for _, v := range row {
		sum += float64(v) * float64(v)
	}
	return sum
}
