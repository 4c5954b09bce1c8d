package baseline

import (
	"context"
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

const (
	// Alternating least squares stops once a round gains less than this share of the cost.
	alsTolerance = 1e-5
	alsMaxRounds = 500
)

// NMFKM is nonnegative matrix factorization followed by K-means on H, with W's
// columns at unit norm (Xu, Liu and Gong). It runs alternating nonnegative
// least squares from Boutsidis and Gallopoulos's NNDSVD start.
func NMFKM(ctx context.Context, x *sparse.CSR, c Config) (*Result, error) {
	op := newOperator(x)
	h, w, err := c.nndsvd(op)
	if err != nil {
		return nil, err
	}
	xw, xh := newDense(x.Rows, c.Rank), newDense(x.Cols, c.Rank)
	previous, wGram := math.Inf(1), w.cross(w)
	for range alsMaxRounds {
		h.improveNonnegative(xw.setSparseProduct(x, w), wGram)
		hGram := h.cross(h)
		w.improveNonnegative(xh.setSparseProduct(op.transposed, h), hGram)
		wGram = w.cross(w)
		cost := op.squares - 2*xh.dot(w) + hGram.dot(wGram)
		if previous-cost <= alsTolerance*cost {
			break
		}
		previous = cost
	}
	w.moveScaleTo(h)
	return c.twoStage(ctx, h, w)
}

// nndsvd keeps the larger nonnegative part of each singular pair. Components
// beyond the rank of X start at random.
func (c Config) nndsvd(op *operator) (h, w *dense, err error) {
	rng := c.rand()
	left, err := op.principalScores(c.Rank, rng)
	if err != nil {
		return nil, nil, err
	}
	left.scaleColumns(left.columnNorms(), -1)
	right := op.cross(left)
	part := func(m *dense, sign float64) *dense {
		return denseFrom(m.rows, c.Rank, func(i, f int) float64 {
			if f >= m.cols {
				return 0
			}
			return max(sign*m.at(i, f), 0)
		})
	}
	h, w = part(left, 1), part(right, 1)
	hMinus, wMinus := part(left, -1), part(right, -1)
	hNorms, wNorms, hMinusNorms, wMinusNorms := h.columnNorms(), w.columnNorms(), hMinus.columnNorms(), wMinus.columnNorms()
	for f := range c.Rank {
		switch plus, minus := hNorms[f]*wNorms[f], hMinusNorms[f]*wMinusNorms[f]; {
		case minus > plus:
			h.setColumn(f, func(i int) float64 { return hMinus.at(i, f) })
			w.setColumn(f, func(i int) float64 { return wMinus.at(i, f) })
		case plus == 0:
			w.setColumn(f, func(int) float64 { return rng.Float64() })
		}
	}
	return h, w, nil
}

func (m *dense) setColumn(j int, at func(i int) float64) {
	for i := range m.rows {
		m.row(i)[j] = float32(at(i))
	}
}

// improveNonnegative lowers hᵀ·gram·h − 2·bᵀh over h ≥ 0 for each row h of m
// and b of products, by a few passes of coordinate descent.
func (m *dense) improveNonnegative(products, gram *dense) {
	const passes = 3
	var ones, zeros kernel.Lane
	for lane := range ones {
		ones[lane] = 1
	}
	h, b := kernel.Alloc(m.cols*kernel.Lanes), kernel.Alloc(m.cols*kernel.Lanes)
	for start := 0; start < len(m.data); start += kernel.Lanes * m.stride {
		kernel.ToPanel(h, m.data[start:], m.stride, m.cols)
		kernel.ToPanel(b, products.data[start:], m.stride, m.cols)
		kernel.Sweep(h, b, gram.data, gram.stride, m.cols, &ones, &zeros, passes)
		kernel.FromPanel(m.data[start:], m.stride, h, m.cols, nil)
	}
}
