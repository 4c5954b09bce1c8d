package solver

import (
	"context"

	"jfa-pipe/factor/internal/mttkrp"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// visitor takes the 64 rows of a product that begin at start.
type visitor = func(worker, start int, product []float32)

// Data is all that the loop knows of X, which it sees divided by its unit.
type Data interface {
	Sizes() []int
	RowSquares(mode int) []float32
	// products hands out, in parallel, X unfolded along a mode times the other modes' factors.
	// It may overwrite that mode's flat copy.
	products(ctx context.Context, threads, mode int, factors []*Mode, visit visitor) error
	// Entries calls visit with each nonzero's indices and value.
	Entries(ctx context.Context, visit func(index [3]int32, value float64)) error
}

// Matrix is Data with two modes: its rows, then its columns.
type Matrix struct{ *sparse.Matrix }

func (x Matrix) Sizes() []int {
	rows, cols := x.Dims()
	return []int{rows, cols}
}

func (x Matrix) RowSquares(int) []float32 { return x.Matrix.RowSquares() }

func (x Matrix) products(ctx context.Context, threads, mode int, factors []*Mode, visit visitor) error {
	h, w := factors[0], factors[1]
	rank, stride := w.Points.Rank, kernel.Pad(w.Points.Rank)
	if mode == 0 {
		return x.Mul(ctx, threads, w.flat, stride, visit)
	}
	// W's flat copy is about to be rewritten from its panels, so it can hold the product
	// until then. That keeps a third less in cache.
	size := kernel.Lanes * stride
	return x.TransMul(ctx, threads, w.flat[:w.Points.Rows*stride], stride, func(start int, dst []float32) {
		rows := h.panel(start / kernel.Lanes)
		kernel.FromPanel(dst, stride, rows.h, rank, rows.d)
	}, func(worker, start int) { visit(worker, start, w.flat[start*stride:][:size]) })
}

func (x Matrix) Entries(ctx context.Context, visit func([3]int32, float64)) error {
	return x.EachBlock(ctx, func(start int, block *sparse.CSR) error {
		for i := range block.Rows {
			indices, values := block.Row(i)
			for e, j := range indices {
				visit([3]int32{int32(start + i), j}, float64(values[e]))
			}
		}
		return nil
	})
}

// Tensor is Data with three modes.
type Tensor struct{ *mttkrp.Tensor }

func (x Tensor) Sizes() []int {
	dims := x.Dims()
	return dims[:]
}

func (x Tensor) products(ctx context.Context, threads, mode int, factors []*Mode, visit visitor) error {
	others := Form{Ways: 3}.Others(mode)
	u, v := factors[others[0]], factors[others[1]]
	return x.Mul(ctx, threads, mode, u.flat, v.flat, kernel.Pad(u.Points.Rank), visit)
}

func (x Tensor) Entries(ctx context.Context, visit func([3]int32, float64)) error {
	x.Each(func(index [3]int32, value float32) { visit(index, float64(value)) })
	return ctx.Err()
}

// Watched is Data that tells Advance of each further share of a product.
type Watched struct {
	Data
	Advance func(share float64)
}

func (x Watched) products(ctx context.Context, threads, mode int, factors []*Mode, visit visitor) error {
	const step = 8 * kernel.Lanes
	share := step / float64(x.Sizes()[mode])
	return x.Data.products(ctx, threads, mode, factors, func(worker, start int, product []float32) {
		if visit(worker, start, product); start%step == 0 {
			x.Advance(share)
		}
	})
}
