package solver

import (
	"context"

	"jfa-pipe/internal/kernel"
)

// summed is a matrix of which only XᵀDH is known, which is all that the block W needs of it.
type summed struct {
	product        []float64 // features × rank
	features, rank int
}

func (x summed) Sizes() []int             { return []int{1, x.features} }
func (x summed) RowSquares(int) []float32 { return []float32{1} }

func (x summed) Entries(context.Context, func([3]int32, float64)) error {
	panic("sums have no entries")
}

func (x summed) products(ctx context.Context, threads, _ int, factors []*Mode, visit visitor) error {
	stride := kernel.Pad(x.rank)
	factors[1].Points.Each(threads, func(worker, p int) {
		first, product := p*kernel.Lanes, kernel.Alloc(kernel.Lanes*stride)
		for i, v := range x.product[first*x.rank : min(first+kernel.Lanes, x.features)*x.rank] {
			product[i/x.rank*stride+i%x.rank] = float32(v)
		}
		visit(worker, first, product)
	})
	return ctx.Err()
}

// Basis is the block W of a matrix whose rows are elsewhere.
type Basis struct {
	factors   *Factors
	objective Objective
}

// NewBasis takes W, and XᵀDH and the Gram matrix of DH, both row-major.
func NewBasis(form Form, o Objective, w Fixed, rank int, product, gram []float64, threads int) Basis {
	f := New(summed{product, w.Rows, rank}, form, rank, threads, nil)
	f.recorder.absolute = o.L1 > 0
	f.Set(1, w.Flat, kernel.Pad(rank))
	for i, v := range gram {
		f.Modes[0].gram[i/rank*kernel.Pad(rank)+i%rank] = v
	}
	return Basis{f, o}
}

// Cost has the terms of W alone.
func (b Basis) Cost() Cost { return b.factors.CostWithout(0, b.objective.Penalties) }

// Update returns the new W. A pass over the rows is dear and a step here is not, so it takes several.
func (b Basis) Update(ctx context.Context) ([]float32, error) {
	const steps, sweeps = 8, 2
	for range steps {
		if err := b.factors.updateFree(ctx, 1, b.objective, sweeps); err != nil {
			return nil, err
		}
	}
	return b.factors.Modes[1].Flat(), nil
}

// FittedSquares is ‖Wh‖² for each row of h, which has no padding.
func (l *Labeller) FittedSquares(h []float32) []float32 {
	sys := l.placer.system
	squares, times := make([]float32, len(h)/sys.rank), kernel.Alloc(kernel.Lanes*sys.stride)
	for first := 0; first < len(squares); first += kernel.Lanes {
		rows := min(kernel.Lanes, len(squares)-first)
		kernel.MatMul(times, sys.stride, h[first*sys.rank:], sys.rank, 1, sys.gram, sys.stride, rows, sys.stride, sys.rank, false)
		for i := range rows {
			var square float32
			for f, v := range h[(first+i)*sys.rank:][:sys.rank] {
				square += v * times[i*sys.stride+f]
			}
			squares[first+i] = square
		}
	}
	return squares
}
