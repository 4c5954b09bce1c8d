package baseline

import (
	"math"
	"slices"

	"jfa-pipe/internal/kernel"
)

// lasso writes one sample as a sparse combination of the others. It solves
// min ½‖y − Y·c‖² + penalty·‖c‖₁ exactly from the Gram matrix, by Lawson and
// Hanson's active-set method with a sign for each coefficient.
type lasso struct {
	gram    *dense
	penalty float64

	active       []int32
	signs        []float64
	coefficients []float64
	cholesky     [][]float64 // rows of the lower factor of the active Gram matrix
	correlations []float32
}

func newLasso(gram *dense, penalty float64) *lasso {
	return &lasso{gram: gram, penalty: penalty, correlations: kernel.Alloc(gram.stride)}
}

// solve returns the nonzero coefficients of sample.
func (l *lasso) solve(sample int) []edge {
	const maxSteps, slack = 1000, 1.001
	l.active, l.signs, l.coefficients, l.cholesky = l.active[:0], l.signs[:0], l.coefficients[:0], l.cholesky[:0]
	for range maxSteps {
		entering, correlation := l.mostCorrelated(sample)
		if math.Abs(correlation) <= slack*l.penalty {
			break
		}
		l.active = append(l.active, entering)
		l.signs, l.coefficients = append(l.signs, math.Copysign(1, correlation)), append(l.coefficients, 0)
		for !l.stepToward(l.unconstrained(sample)) {
		}
		if !slices.Contains(l.active, entering) {
			break // Only rounding made it look useful.
		}
	}
	edges := make([]edge, len(l.active))
	for a, j := range l.active {
		edges[a] = edge{j, float32(l.coefficients[a])}
	}
	return edges
}

// mostCorrelated finds the unused sample that best matches the residual.
func (l *lasso) mostCorrelated(sample int) (int32, float64) {
	rows, weights := append(slices.Clone(l.active), int32(sample)), make([]float32, 0, len(l.active)+1)
	for _, c := range l.coefficients {
		weights = append(weights, float32(-c))
	}
	kernel.SparseMul(l.correlations, l.gram.stride, []int64{0, int64(len(rows))}, rows, append(weights, 1), l.gram.data)
	for _, j := range rows {
		l.correlations[j] = 0
	}
	best, largest := 0, uint32(0)
	for j, correlation := range l.correlations {
		if size := math.Float32bits(correlation) << 1; size > largest {
			best, largest = j, size
		}
	}
	return int32(best), float64(l.correlations[best])
}

// unconstrained minimises over the active coefficients as if their signs held.
func (l *lasso) unconstrained(sample int) []float64 {
	// The ridge keeps the factor finite when the active samples are dependent.
	const ridge = 1e-5
	for a := len(l.cholesky); a < len(l.active); a++ {
		j := int(l.active[a])
		row, diagonal := l.forward(func(b int) float64 { return l.gram.at(j, int(l.active[b])) }), l.gram.at(j, j)
		rest := diagonal * (1 + ridge)
		for _, v := range row {
			rest -= v * v
		}
		l.cholesky = append(l.cholesky, append(row, math.Sqrt(max(rest, ridge*diagonal))))
	}
	solution := l.forward(func(a int) float64 { return l.gram.at(sample, int(l.active[a])) - l.penalty*l.signs[a] })
	for a, row := range slices.Backward(l.cholesky) {
		solution[a] /= row[a]
		for b, v := range row[:a] {
			solution[b] -= v * solution[a]
		}
	}
	return solution
}

// forward solves with the lower factor.
func (l *lasso) forward(rhs func(a int) float64) []float64 {
	out := make([]float64, len(l.cholesky), len(l.cholesky)+1)
	for a, row := range l.cholesky {
		sum := rhs(a)
		for b, v := range row[:a] {
			sum -= v * out[b]
		}
		out[a] = sum / row[a]
	}
	return out
}

// stepToward moves to target, or drops the first coefficient that reaches zero
// on the way and reports false.
func (l *lasso) stepToward(target []float64) bool {
	step, blocking := 1.0, -1
	for a, t := range target {
		if t*l.signs[a] < 0 {
			if reach := l.coefficients[a] / (l.coefficients[a] - t); reach < step {
				step, blocking = reach, a
			}
		}
	}
	for a, t := range target {
		l.coefficients[a] += step * (t - l.coefficients[a])
	}
	if blocking < 0 {
		return true
	}
	l.active = slices.Delete(l.active, blocking, blocking+1)
	l.signs = slices.Delete(l.signs, blocking, blocking+1)
	l.coefficients = slices.Delete(l.coefficients, blocking, blocking+1)
	l.cholesky = l.cholesky[:blocking]
	return false
}
