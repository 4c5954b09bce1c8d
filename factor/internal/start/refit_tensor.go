package start

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// widened is plain PARAFAC from the earlier components and random ones, with some to spare over r's rank.
func (e Earlier) widened(ctx context.Context, x solver.Data, r Request) (*solver.Factors, error) {
	const tol = 1e-3
	wide, sizes := solver.New(x, r.Form, withSpares(max(r.Rank, e.rank())), r.Threads, nil), x.Sizes()
	factors := make([]table, r.Ways)
	for i, n := range r.Others(r.Clustered[0]) {
		factors[n] = e.factor(i, sizes[n])
	}
	return wide, factorizeFrom(ctx, wide, tol, func(n, i, g int) float32 {
		if g < e.rank() {
			return factors[n].row(i)[g]
		}
		return r.Rng.Float32()
	})
}

// continuePARAFAC fits the components of the widened model that are hardest to do without.
func (e Earlier) continuePARAFAC(ctx context.Context, x solver.Data, r Request) (*solver.Factors, error) {
	const tol = 1e-3
	wide, err := e.widened(ctx, x, r)
	if err != nil {
		return nil, err
	}
	f, kept, stride := solver.New(x, r.Form, r.Rank, r.Threads, nil), wide.Essential(r.Rank), kernel.Pad(wide.Rank)
	if err := factorizeFrom(ctx, f, tol, func(n, i, g int) float32 { return wide.Modes[n].Flat()[i*stride+kept[g]] }); err != nil {
		return nil, err
	}
	return f, f.SolveRows(ctx)
}

// flatten returns the directions of a tensor's slices, and the prototypes, in an orthonormal basis of the widened model's components.
func (e Earlier) flatten(ctx context.Context, x solver.Data, r Request) (*sparse.Matrix, table, error) {
	wide, err := e.widened(ctx, x, r)
	if err != nil {
		return nil, table{}, err
	}
	// The dot product of two components is the product of those of their factors.
	rank, others := wide.Rank, r.Others(r.Clustered[0])
	var own, cross [2]table
	for i, n := range others {
		rows := x.Sizes()[n]
		today := table{wide.Modes[n].Flat()[:rows*kernel.Pad(rank)], rank}
		own[i], cross[i] = today.transposeTimes(today), today.transposeTimes(e.factor(i, rows))
	}
	gram := mat.NewSymDense(rank, nil)
	for a := range rank {
		for b := range a + 1 {
			gram.SetSym(a, b, float64(own[0].row(a)[b]*own[1].row(a)[b]))
		}
		for b, dot := range cross[1].row(a) {
			cross[0].row(a)[b] *= dot
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return nil, table{}, solver.ErrNotFinite
	}
	fromWeights, fromDots := newTable(rank, rank), newTable(rank, rank)
	for g, value := range eigen.RawValues() {
		for a := 0; a < rank && value > negligibleVariance; a++ {
			along := eigen.RawQ().At(a, g)
			fromWeights.row(a)[g], fromDots.row(a)[g] = float32(along*math.Sqrt(value)), float32(along/math.Sqrt(value))
		}
	}
	slices := table{wide.Primary().Flat()[:wide.Primary().Points.Rows*kernel.Pad(rank)], rank}
	points, err := slices.times(fromWeights).sparse()
	if err != nil {
		return nil, table{}, err
	}
	unitRows(points)
	matrix, err := sparse.NewMatrix(points)
	return matrix, fromDots.transposeTimes(cross[0].times(e.centres())), err
}
