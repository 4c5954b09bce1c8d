// Package lowrank finds the leading singular vectors of a sparse.Matrix by
// randomized subspace iteration (Halko, Martinsson and Tropp).
package lowrank

import (
	"context"
	"math/rand/v2"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

const oversampling = 4

// Result is X/Unit ≈ U·diag(Values)·Vᵀ. Components beyond X's rank are zero.
type Result struct {
	Values []float64
	// U and V are row-major with stride kernel.Pad(rank), filled up to whole panels.
	U, V []float32
	// Positive is the share of each column of U's squared norm that its positive entries hold.
	Positive []float64
}

func widthFor(rank int) int { return kernel.Pad(rank + oversampling) }

// Bytes is the memory that SVD takes.
func Bytes(rows, cols, rank int) int64 { return 4 * int64(rows+cols) * int64(widthFor(rank)) }

// SVD finds rank components with the given number of passes, each a product with X and one with Xᵀ.
func SVD(ctx context.Context, x *sparse.Matrix, rank, passes, threads int, rng *rand.Rand) (*Result, error) {
	rows, cols := x.Dims()
	width := widthFor(rank)
	u, v := NewTall(rows, width, threads), NewTall(cols, width, threads)
	for i := range rows * width {
		u.Data[i] = 2*rng.Float32() - 1
	}
	var values []float64
	var rotation []float32
	for range passes + 1 {
		if err := x.TransMul(ctx, threads, v.Data, width, func(start int, dst []float32) { copy(dst, u.Data[start*width:]) }, nil); err != nil {
			return nil, err
		}
		v.orthonormalize()
		if err := x.Mul(ctx, threads, v.Data, width, func(_, start int, product []float32) { copy(u.Data[start*width:], product) }); err != nil {
			return nil, err
		}
		values, rotation = u.orthonormalize()
	}
	v.multiply(rotation)

	r := &Result{Values: values[:rank], U: u.leading(rank), V: v.leading(rank), Positive: make([]float64, rank)}
	for i := range rows {
		for f, value := range r.U[i*kernel.Pad(rank):][:rank] {
			r.Positive[f] += float64(max(value, 0) * value)
		}
	}
	return r, nil
}
