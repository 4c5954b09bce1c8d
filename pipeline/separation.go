package pipeline

import (
	"context"
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// separation is the mean margin by which a row of x, at unit length, lies nearer
// to the mean of the other rows of its cluster than to that of any other
// cluster, in squared distance. Splitting a true cluster leaves its rows no
// margin, and merging two moves their mean away from both.
func separation(ctx context.Context, x *sparse.Matrix, labels []int32, k, threads int) (float64, error) {
	rows, cols := x.Dims()
	stride, squares := kernel.Pad(k), x.RowSquares()
	gain := func(i int) float64 { return 1 / math.Sqrt(float64(squares[i])) }
	counted := func(i int) bool { return labels[i] >= 0 && squares[i] > 0 }
	sizes, total := make([]float64, k), 0.0
	for i := range rows {
		if counted(i) {
			sizes[labels[i]]++
			total++
		}
	}

	sums := kernel.Alloc(cols * stride)
	err := x.TransMul(ctx, threads, sums, stride, func(start int, h []float32) {
		clear(h)
		for i := start; i < min(start+kernel.Lanes, rows); i++ {
			if counted(i) {
				h[(i-start)*stride+int(labels[i])] = float32(gain(i))
			}
		}
	})
	if err != nil {
		return 0, err
	}
	sumSquares := make([]float64, k)
	for j := range cols {
		for c, v := range sums[j*stride:][:k] {
			sumSquares[c] += float64(v) * float64(v)
		}
	}

	margins := make([]float64, (rows+kernel.Lanes-1)/kernel.Lanes)
	dots := func(start int, product []float32) {
		for i := start; i < min(start+kernel.Lanes, rows); i++ {
			if counted(i) {
				margins[start/kernel.Lanes] += margin(product[(i-start)*stride:][:k], gain(i), int(labels[i]), sizes, sumSquares)
			}
		}
	}
	err = x.Mul(ctx, threads, sums, stride, func(_, start int, product []float32) { dots(start, product) })
	sum := 0.0
	for _, m := range margins {
		sum += m
	}
	return sum / max(total, 1), err
}

// margin scores one row, given its dot products with the sum of each cluster.
func margin(dots []float32, gain float64, own int, sizes, sumSquares []float64) float64 {
	near, next := 0.0, math.Inf(1)
	for c, size := range sizes {
		dot, square := gain*float64(dots[c]), sumSquares[c]
		if c == own {
			size, dot, square = size-1, dot-1, square-2*dot+1
		}
		if size == 0 {
			if c == own {
				return 0
			}
			continue
		}
		distance := 1 - 2*dot/size + square/(size*size)
		if c == own {
			near = distance
		} else {
			next = min(next, distance)
		}
	}
	if math.IsInf(next, 1) {
		return 0
	}
	return next - near
}
