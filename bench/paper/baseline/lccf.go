package baseline

import (
	"context"
	"math"

	"jfa-pipe/sparse"
)

// LCCF is Cai, He and Han's locally consistent concept factorization,
// min ‖X − V·Uᵀ·X‖² + alpha·tr(Vᵀ·L·V) over U, V ≥ 0, followed by K-means on V.
// L is the Laplacian of the nearest-neighbour graph; the authors use 5
// neighbours and alpha = 100. As in their code, each random start gets 30
// multiplicative updates and the best one goes on. x must be nonnegative.
func LCCF(ctx context.Context, x *sparse.CSR, c Config, neighbours int, alpha float64) (*Result, error) {
	const trialSteps, maxSteps, tolerance = 30, 500, 1e-5
	problem := newConceptProblem(x, c.Rank, neighbours, alpha)
	rng := c.rand()
	var u, v *dense
	cost := math.Inf(1)
	for range c.starts() {
		tryU, tryV := randomDense(x.Rows, c.Rank, rng.Float64), randomDense(x.Rows, c.Rank, rng.Float64)
		tryV.moveScaleTo(tryU)
		if tryCost := problem.update(tryU, tryV, trialSteps); tryCost < cost {
			u, v, cost = tryU, tryV, tryCost
		}
	}
	for smoothed, step := 10*cost, 0; step < maxSteps && smoothed-cost > tolerance*smoothed; step++ {
		cost = problem.update(u, v, 1)
		smoothed = 0.1*smoothed + 0.9*cost
	}
	concepts := problem.op.cross(u)
	concepts.moveScaleTo(v)
	return c.twoStage(ctx, v, concepts)
}

// conceptProblem multiplies by the kernel K = X·Xᵀ without forming it.
type conceptProblem struct {
	op                        *operator
	graph                     *sparse.CSR // times alpha
	degrees                   []float64
	byFeature, ku, gain, loss *dense // scratch
}

func newConceptProblem(x *sparse.CSR, rank, neighbours int, alpha float64) *conceptProblem {
	op := newOperator(x)
	graph := neighbourGraph(op, neighbours)
	for e := range graph.Values {
		graph.Values[e] *= float32(alpha)
	}
	return &conceptProblem{
		op: op, graph: graph, degrees: rowSums(graph), byFeature: newDense(x.Cols, rank),
		ku: newDense(x.Rows, rank), gain: newDense(x.Rows, rank), loss: newDense(x.Rows, rank),
	}
}

func (p *conceptProblem) kernelTimes(dst, b *dense) *dense {
	return dst.setSparseProduct(p.op.x, p.byFeature.setSparseProduct(p.op.transposed, b))
}

// update takes multiplicative steps, gives V unit columns and returns the cost.
func (p *conceptProblem) update(u, v *dense, steps int) float64 {
	for range steps {
		p.kernelTimes(p.ku, u)
		p.gain.setSparseProduct(p.graph, v).addScaled(1, p.ku)
		p.addDegreesTimes(p.loss.setProduct(v, u.cross(p.ku)), v)
		v.multiplyByRatio(p.gain, p.loss)
		u.multiplyByRatio(p.kernelTimes(p.gain, v), p.loss.setProduct(p.ku, v.cross(v)))
	}
	v.moveScaleTo(u)

	p.kernelTimes(p.ku, u)
	clear(p.loss.data)
	p.addDegreesTimes(p.loss, v)
	p.loss.addScaled(-1, p.gain.setSparseProduct(p.graph, v))
	return p.op.squares - 2*p.ku.dot(v) + u.cross(p.ku).dot(v.cross(v)) + p.loss.dot(v)
}

func (p *conceptProblem) addDegreesTimes(dst, v *dense) {
	for i, degree := range p.degrees {
		out, scale := dst.row(i), float32(degree)
		for f, value := range v.row(i) {
			out[f] += scale * value
		}
	}
}

// multiplyByRatio is a multiplicative update. Entries stop at a floor, below
// which their products would be denormal and slow.
func (m *dense) multiplyByRatio(numerator, denominator *dense) {
	const floor = 1e-14
	for i := range m.rows {
		row, above, below := m.row(i), numerator.row(i), denominator.row(i)
		for f, value := range row {
			row[f] = value*above[f]/(below[f]+floor) + floor
		}
	}
}
