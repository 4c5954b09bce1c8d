package sisal

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/ordered"
)

const (
	outerSteps = 80
	innerSteps = 4
	halvings   = 20
	// outsideShare of the rows end up beyond each wall: moving a wall in by δ gains (p − 1)δ
	// in log volume and costs τδ for each such row. Noisy rows need far more than the usual τ allows.
	outsideShare = 0.07
	// Where the noise is known, the shares follow it once the simplex has settled.
	minShare, maxShare         = 0.02, 0.3
	settlingSteps, adjustEvery = 20, 5
	// Refusing every step that raises the objective would let rounding choose between paths.
	allowedRise = 0.1
	// stiffness is the augmented Lagrangian's weight, in units of vertices/rows.
	// Much less, and the steps magnify rounding until it decides the result.
	stiffness = 400
)

// enclose returns the vertices, as columns, of a small simplex around the columns of y,
// which are sphered and end in a 1. It minimises over the inverse Q of that matrix
//
//	−log|det Q| + τ·Σ max(−Qy, 0)   with 1ᵀQ = (0, …, 0, 1)
//
// by linearising the first term and splitting Z = QY. noise is the deviation of the noise
// along each axis; unless it is zero, each wall gets the τ that suits it.
func enclose(ctx context.Context, y *mat.Dense, noise []float64) (*mat.Dense, error) {
	p, n := y.Dims()
	shares, mu := slices.Repeat([]float64{outsideShare}, p), stiffness*float64(p)/float64(n)
	tau := func(wall int) float64 { return float64(p-1) / (shares[wall] * float64(n)) }
	points := newPoints(y)
	var q, vertices mat.Dense
	first := extremeColumns(y)
	if q.Inverse(first) != nil {
		return first, nil
	}
	objective := func(q *mat.Dense) float64 {
		logDet, _ := mat.LogDet(q)
		weights, cost := points.times(q), -logDet
		for wall := range p {
			var outside float32
			for _, v := range weights[wall*points.stride:][:n] {
				outside += negativePart(v)
			}
			cost -= tau(wall) * float64(outside)
		}
		return cost
	}

	cost := objective(&q)
	vertices.CloneFrom(first)
	target := kernel.Alloc(p * points.stride) // Z plus the scaled multipliers
	multipliers := make([]float32, len(target))
	copy(target, points.times(&q))
	for step := range outerSteps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if noise[0] > 0 && step >= settlingSteps && step%adjustEvery == 0 {
			weights := points.times(&q)
			for wall := range p {
				shares[wall] = adjustedShare(shares[wall], weights[wall*points.stride:][:n], q.RawRowView(wall), noise)
			}
			cost = objective(&q)
		}
		var next mat.Dense
		for range innerSteps {
			// YYᵀ is n·I, so the least-squares step needs no solve.
			next.Scale(mu, points.against(target))
			next.Add(&next, vertices.T())
			next.Scale(1/(mu*float64(n)), &next)
			fixColumnSums(&next)
			weights := points.times(&next)
			for wall := range p {
				reach, from := float32(tau(wall)/mu), wall*points.stride
				wallMultipliers, wallTarget := multipliers[from:][:n], target[from:][:n]
				for i, v := range weights[from:][:n] {
					z := v - wallMultipliers[i]
					beyond := negativePart(z + reach)
					multiplier := beyond - negativePart(z)
					wallMultipliers[i], wallTarget[i] = multiplier, z+2*multiplier
				}
			}
		}
		for range halvings {
			var inverse mat.Dense
			if trial := objective(&next); trial <= cost+allowedRise && inverse.Inverse(&next) == nil {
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

// negativePart is min(v, 0) without a branch.
func negativePart(v float32) float32 {
	bits := math.Float32bits(v)
	return math.Float32frombits(bits & uint32(int32(bits)>>31))
}

// adjustedShare lets more rows through a wall while those beyond it lie nearer than
// noise alone would put them, and fewer while they lie farther. weights are the
// rows' coordinates across the wall, and normal is what gives them.
func adjustedShare(share float64, weights []float32, normal, noise []float64) float64 {
	var variance, depths, squares float64
	for d, deviation := range noise {
		across := normal[d] * deviation
		variance += across * across
	}
	for _, v := range weights {
		depth := -float64(negativePart(v))
		depths, squares = depths+depth, squares+depth*depth
	}
	if squares == 0 {
		return share
	}
	// This is squares/depths for rows on the wall under Gaussian noise. Unlike a mean
	// depth, that ratio does not jump when a row crosses.
	expected := math.Sqrt(math.Pi / 2 * variance)
	return min(max(share*min(max(expected*depths/squares, 0.5), 2), minShare), maxShare)
}

// fixColumnSums projects q on the constraint that every point's weights add up to 1.
func fixColumnSums(q *mat.Dense) {
	p, _ := q.Dims()
	for g := range p {
		excess := ordered.Sum(mat.Col(nil, g, q))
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
