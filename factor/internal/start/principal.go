package start

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
)

const (
	// In this many dimensions or more, points near the mean would be everyone's neighbours.
	sphereDim = 12
	// A direction with less than this share of the first one's variance is rounding error.
	negligibleVariance = 1e-6
)

// principal is some points' principal components.
type principal struct {
	mean      []float64
	axes      *mat.Dense // a column for each component, the widest first
	variances []float64  // none of them negligible
	centred   graph.Points
}

func principalOf(p graph.Points) principal {
	c := principal{mean: make([]float64, p.Dim), centred: graph.NewPoints(p.Rows, p.Dim), axes: mat.NewDense(p.Dim, p.Dim, nil)}
	for i := range p.Rows {
		for f, v := range p.Row(i) {
			c.mean[f] += float64(v) / float64(p.Rows)
		}
	}
	for i := range p.Rows {
		for f, v := range p.Row(i) {
			c.centred.Row(i)[f] = float32(float64(v) - c.mean[f])
		}
	}
	const chunk = 128 // rows summed in float32 at a time
	stride := kernel.Pad(p.Dim)
	gram, covariance := kernel.Alloc(stride*stride), make([]float64, p.Dim*p.Dim)
	for lo := 0; lo < p.Rows; lo += chunk {
		kernel.Gram(gram, c.centred.Data[lo*stride:], stride, p.Dim, min(chunk, p.Rows-lo))
		for at := range covariance {
			covariance[at] += float64(gram[at/p.Dim*stride+at%p.Dim]) / float64(p.Rows)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(p.Dim, covariance), true) {
		return c
	}
	variances := eigen.RawValues() // ascending
	for g := p.Dim - 1; g >= 0 && variances[g] > max(negligibleVariance*variances[p.Dim-1], 0); g-- {
		c.axes.SetCol(len(c.variances), mat.Col(nil, g, eigen.RawQ()))
		c.variances = append(c.variances, variances[g])
	}
	return c
}

// project returns the first dim components, each times its gain.
func (c principal) project(dim int, gain func(component int) float64) graph.Points {
	from, out := c.centred, graph.NewPoints(c.centred.Rows, max(dim, 1))
	stride := kernel.Pad(out.Dim)
	projection := kernel.Alloc(from.Dim * stride)
	for g := range dim {
		for f := range from.Dim {
			projection[f*stride+g] = float32(gain(g) * c.axes.At(f, g))
		}
	}
	kernel.MatMul(out.Data, stride, from.Data, kernel.Pad(from.Dim), 1, projection, stride, from.Rows, stride, from.Dim, false)
	return out
}

// halfWhitened returns the principal components of p that tell k groups apart, each divided by the
// root of its deviation so that the first few do not decide every distance.
func halfWhitened(p graph.Points, k int) graph.Points {
	c := principalOf(p)
	dim, total := min(viewDim(k), len(c.variances)), 0.0
	for _, variance := range c.variances[:dim] {
		total += math.Sqrt(variance)
	}
	points := c.project(dim, func(g int) float64 { return 1 / math.Sqrt(math.Sqrt(c.variances[g])*total) })
	if dim >= sphereDim {
		points.Normalize()
	}
	return points
}
