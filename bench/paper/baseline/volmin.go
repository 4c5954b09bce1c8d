package baseline

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/sisal"
	"jfa-pipe/sparse"
)

// VolMinKM finds the simplex of least volume around the samples by SISAL, and
// runs K-means on their least-squares weights within it.
func VolMinKM(ctx context.Context, x *sparse.CSR, c Config) (*Result, error) {
	vertices, err := sisal.Vertices(ctx, x, c.Rank, 1, c.rand())
	if err != nil {
		return nil, err
	}
	w := denseFrom(x.Cols, c.Rank, func(j, f int) float64 { return float64(vertices[j*kernel.Pad(c.Rank)+f]) })
	gram, products, h := w.cross(w), newDense(x.Rows, c.Rank).setSparseProduct(x, w), newDense(x.Rows, c.Rank)
	for i := range x.Rows {
		solveOnSimplex(h.row(i), products.row(i), gram)
	}
	return c.twoStage(ctx, h, w)
}

// solveOnSimplex minimises hᵀ·gram·h − 2·bᵀh over h ≥ 0 with Σh = 1, each step
// moving weight between the two coordinates whose slopes differ most. h starts at zero.
func solveOnSimplex(h, b []float32, gram *dense) {
	const maxSteps, smallestMove = 500, 1e-5
	h[0] = 1
	slopes := slices.Clone(gram.row(0))
	for f, v := range b {
		slopes[f] -= v
	}
	for range maxSteps {
		from, to, steepest := 0, 0, float32(math.Inf(-1))
		for f, slope := range slopes {
			if h[f] > 0 && slope > steepest {
				from, steepest = f, slope
			}
			if slope < slopes[to] {
				to = f
			}
		}
		fromRow, toRow := gram.row(from), gram.row(to)
		move := (slopes[from] - slopes[to]) / max(fromRow[from]+toRow[to]-2*fromRow[to], 1e-30)
		if move < smallestMove {
			return
		}
		move = min(move, h[from])
		h[from] -= move
		h[to] += move
		for f := range slopes {
			slopes[f] += move * (toRow[f] - fromRow[f])
		}
	}
}
