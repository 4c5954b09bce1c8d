package sisal

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
)

const (
	outerSteps = 80
	innerSteps = 4
	halvings   = 20
	// outsideShare of the rows end up beyond each wall: moving a wall in by δ gains (p − 1)δ
	// in log volume and costs τδ for each such row. Noisy rows need far more than the usual τ allows.
	outsideShare = 0.07
	// stiffness is the augmented Lagrangian's weight, in units of vertices/rows.
	stiffness = 100
)

// enclose returns the vertices, as columns, of a small simplex around the columns of y,
// which are sphered and end in a 1. It minimises over the inverse Q of that matrix
//
//	−log|det Q| + τ·Σ max(−Qy, 0)   with 1ᵀQ = (0, …, 0, 1)
//
// by linearising the first term and splitting Z = QY.
func enclose(ctx context.Context, y *mat.Dense) (*mat.Dense, error) {
	p, n := y.Dims()
	tau, mu := float64(p-1)/(outsideShare*float64(n)), stiffness*float64(p)/float64(n)
	points := newPoints(y)
	var q, vertices mat.Dense
	first := extremeColumns(y)
	if q.Inverse(first) != nil {
		return first, nil
	}
	objective := func(q *mat.Dense) float64 {
		logDet, _ := mat.LogDet(q)
		var outside float64
		for _, v := range points.times(q) {
			outside -= float64(min(v, 0))
		}
		return tau*outside - logDet
	}

	cost := objective(&q)
	vertices.CloneFrom(first)
	target := kernel.Alloc(p * points.stride) // Z plus the scaled multipliers
	multipliers := make([]float32, len(target))
	copy(target, points.times(&q))
	for range outerSteps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var next mat.Dense
		for range innerSteps {
			// YYᵀ is n·I, so the least-squares step needs no solve.
			next.Scale(mu, points.against(target))
			next.Add(&next, vertices.T())
			next.Scale(1/(mu*float64(n)), &next)
			fixColumnSums(&next)
			for i, v := range points.times(&next) {
				z := v - multipliers[i]
				if z < 0 {
					z = min(z+float32(tau/mu), 0)
				}
				multipliers[i] -= v - z
				target[i] = z + multipliers[i]
			}
		}
		for range halvings {
			var inverse mat.Dense
			if trial := objective(&next); trial <= cost && inverse.Inverse(&next) == nil {
				q.Copy(&next)
				vertices.Copy(&inverse)
				cost = trial
				break
			}
			next.Add(&next, &q)
			next.Scale(0.5, &next)
		}
	}
	return &vertices, nil
}

// fixColumnSums projects q on the constraint that every point's weights add up to 1.
func fixColumnSums(q *mat.Dense) {
	p, _ := q.Dims()
	for g := range p {
		excess := mat.Sum(q.ColView(g))
		if g == p-1 {
			excess--
		}
		for f := range p {
			q.Set(f, g, q.At(f, g)-excess/float64(p))
		}
	}
}

// extremeColumns picks columns of y by successive projection: each is the farthest from the span of those before.
func extremeColumns(y *mat.Dense) *mat.Dense {
	p, n := y.Dims()
	picked, rest := mat.NewDense(p, p, nil), mat.DenseCopyOf(y.T())
	for vertex := range p {
		farthest, most := 0, 0.0
		for i := range n {
			if square := floats.Dot(rest.RawRowView(i), rest.RawRowView(i)); square > most*(1+1e-4) {
				farthest, most = i, square
			}
		}
		picked.SetCol(vertex, mat.Col(nil, farthest, y))
		direction := mat.Row(nil, farthest, rest)
		floats.Scale(1/math.Sqrt(max(most, math.SmallestNonzeroFloat64)), direction)
		for i := range n {
			floats.AddScaled(rest.RawRowView(i), -floats.Dot(rest.RawRowView(i), direction), direction)
		}
	}
	return picked
}

// points holds Y in both layouts for the kernels, padded with zeros.
type points struct {
	p, n, stride      int
	wide, tall        []float32
	small, sum, image []float32
}

func newPoints(y *mat.Dense) *points {
	p, n := y.Dims()
	stride, narrow := kernel.Pad(n), kernel.Pad(p)
	s := &points{
		p: p, n: n, stride: stride, wide: kernel.Alloc(p * stride), tall: kernel.Alloc(n * narrow),
		small: make([]float32, p*p), sum: kernel.Alloc(p * narrow), image: kernel.Alloc(p * stride),
	}
	for f := range p {
		for i, v := range y.RawRowView(f) {
			s.wide[f*stride+i], s.tall[i*narrow+f] = float32(v), float32(v)
		}
	}
	return s
}

// times returns QY, valid until the next call.
func (s *points) times(q *mat.Dense) []float32 {
	for i := range s.small {
		s.small[i] = float32(q.At(i/s.p, i%s.p))
	}
	kernel.MatMul(s.image, s.stride, s.small, s.p, 1, s.wide, s.stride, s.p, s.stride, s.p, false)
	return s.image
}

// against returns ZYᵀ.
func (s *points) against(z []float32) *mat.Dense {
	narrow := kernel.Pad(s.p)
	kernel.MatMul(s.sum, narrow, z, s.stride, 1, s.tall, narrow, s.p, narrow, s.n, false)
	product := mat.NewDense(s.p, s.p, nil)
	product.Apply(func(f, g int, _ float64) float64 { return float64(s.sum[f*narrow+g]) }, product)
	return product
}
