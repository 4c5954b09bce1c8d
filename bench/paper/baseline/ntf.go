package baseline

import (
	"context"
	"math"
	"math/rand/v2"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// unfolding holds a tensor's entries grouped by their index in one mode.
type unfolding struct {
	offsets       []int64
	first, second []int32 // indices in the next mode and the one after, cyclically
	values        []float32
}

func unfold(x *sparse.Tensor, mode int) unfolding {
	offsets, order := groupBy(x.Index[mode], x.Dims[mode])
	return unfolding{offsets, permuted(x.Index[(mode+1)%3], order), permuted(x.Index[(mode+2)%3], order), permuted(x.Values, order)}
}

// NTF is nonnegative PARAFAC, the best of a few random starts, followed by
// K-means on the first mode's factor, with the others' columns at unit norm. No
// cell of x may appear twice.
func NTF(ctx context.Context, x *sparse.Tensor, c Config) (*Result, error) {
	const starts = 4
	unfoldings, squares := [3]unfolding{unfold(x, 0), unfold(x, 1), unfold(x, 2)}, 0.0
	for _, v := range x.Values {
		squares += float64(v) * float64(v)
	}
	var best [3]*dense
	rng, bestCost := c.rand(), math.Inf(1)
	for range starts {
		if factors, cost := parafac(unfoldings, squares, c.Rank, rng); cost < bestCost {
			best, bestCost = factors, cost
		}
	}
	best[1].moveScaleTo(best[0])
	best[2].moveScaleTo(best[0])
	return c.twoStage(ctx, best[:]...)
}

// parafac runs alternating nonnegative least squares from random factors.
func parafac(unfoldings [3]unfolding, squares float64, rank int, rng *rand.Rand) (factors [3]*dense, cost float64) {
	var products [3]*dense
	for mode, u := range unfoldings {
		size := len(u.offsets) - 1
		factors[mode], products[mode] = randomDense(size, rank, rng.Float64), newDense(size, rank)
	}
	previous := math.Inf(1)
	for range alsMaxRounds {
		for mode, u := range unfoldings {
			factor, product, first, second := factors[mode], products[mode], factors[(mode+1)%3], factors[(mode+2)%3]
			kernel.TensorMul(product.data, product.stride, u.offsets, u.first, u.second, u.values, first.data, second.data)
			gram := first.cross(first)
			for i, v := range second.cross(second).data {
				gram.data[i] *= v
			}
			factor.improveNonnegative(product, gram)
			cost = squares - 2*product.dot(factor) + gram.dot(factor.cross(factor))
			factor.reviveColumns(rng.Float64)
		}
		if previous-cost <= alsTolerance*cost {
			break
		}
		previous = cost
	}
	return factors, cost
}

// reviveColumns gives an all-zero column small values, because alternating
// updates would otherwise never use that component again.
func (m *dense) reviveColumns(draw func() float64) {
	for f, norm := range m.columnNorms() {
		if norm == 0 {
			m.setColumn(f, func(int) float64 { return 1e-4 * draw() })
		}
	}
}
