package start

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/sparse"
)

const (
	// The last few singular vectors of a rough SVD are too rough to use.
	roughVectors   = 12
	spectrumPasses = 2
	// What an entry takes in a sparse.Matrix, at most.
	matrixEntryBytes = 14
	// In this many dimensions or more, points near the mean would be everyone's neighbours.
	sphereDim = 12
	// A direction with less than this share of the first one's variance is rounding error.
	negligibleVariance = 1e-6
)

// viewDim is how many principal components tell k groups apart.
func viewDim(k int) int { return min(max(2*k, 32), 64) }

// spectrum is a copy of the sample, in a unit of its own, and a rough SVD of that.
type spectrum struct {
	*lowrank.Result
	x           *sparse.Matrix
	rows, cols  int
	squaredNorm float64
}

func spectrumRank(k, rank int) int { return max(viewDim(k), rank) + roughVectors }

// spectrumBytes is the memory that decompose takes.
func spectrumBytes(sample sparse.Stats, r Request) int64 {
	return matrixEntryBytes*sample.NNZ + lowrank.Bytes(sample.Rows, sample.UsedCols, spectrumRank(r.Clusters, r.Rank))
}

func (s *sample) decompose(ctx context.Context, rank int) (*spectrum, error) {
	if s.spectrum != nil {
		return s.spectrum, nil
	}
	var b sparse.Builder
	if err := s.eachBatch(ctx, func(_ int, x *sparse.CSR) error { return b.Append(x) }); err != nil {
		return nil, err
	}
	x, _, err := b.Finish(ctx, sparse.FinishOptions{Threads: s.threads})
	if err != nil {
		return nil, err
	}
	rows, cols := x.Dims()
	svd, err := lowrank.SVD(ctx, x, min(spectrumRank(s.clusters, rank), rows, cols), spectrumPasses, s.threads, s.rng)
	if err != nil {
		return nil, err
	}
	s.spectrum = &spectrum{Result: svd, x: x, rows: rows, cols: cols}
	for _, square := range x.RowSquares() {
		s.spectrum.squaredNorm += float64(square)
	}
	return s.spectrum, nil
}

// scores returns the rows in the space of the singular vectors.
func (s *spectrum) scores() graph.Points {
	points, stride := graph.NewPoints(s.rows, len(s.Values)), kernel.Pad(len(s.Values))
	for i := range s.rows {
		for f, value := range s.Values {
			points.Row(i)[f] = s.U[i*stride+f] * float32(value)
		}
	}
	return points
}

// evidentRank counts the singular values before their last fall to a level floor
// that holds little of the data, or to nothing. It is 0 if they show no such fall.
func (s *spectrum) evidentRank() (rank int) {
	const fall, level, little, nothing = 2, 1.5, 0.05, 1e-3
	singular, left := s.Values, s.squaredNorm
	for f := 0; f+1 < len(singular) && singular[f] > nothing*singular[0]; f++ {
		left -= singular[f] * singular[f]
		next := singular[f+1]
		floor := next <= nothing*singular[0] || f+2 < len(singular) && next < level*singular[f+2]
		if f > 0 && singular[f] > fall*next && floor && left < little*s.squaredNorm {
			rank = f + 1
		}
	}
	return rank
}

// fallsAfter reports whether the singular values drop to a level floor after the k-th, or after
// the next, which outliers may account for. Unlike evidentRank it allows much noise.
func (s *spectrum) fallsAfter(k int) bool {
	const fall, level = 1.5, 1.2
	singular := s.Values
	return k+3 < len(singular) && singular[k-1] > fall*singular[k+1] && singular[k+1] <= level*singular[k+3]
}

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

// widestDim is the largest dimension, at least 1, at which no one affine subspace holds nearly all the data.
func (s *spectrum) widestDim() int {
	const leftOver = 0.01
	// The first component goes to the subspace's offset from the origin.
	spread := s.squaredNorm - s.Values[0]*s.Values[0]
	left := spread
	for dim := 1; dim < len(s.Values); dim++ {
		if left -= s.Values[dim] * s.Values[dim]; left <= leftOver*spread {
			return max(dim-1, 1)
		}
	}
	return len(s.Values)
}
