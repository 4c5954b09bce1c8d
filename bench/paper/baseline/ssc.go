package baseline

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas/blas32"

	"jfa-pipe/sparse"
)

// SSC is Elhamifar and Vidal's sparse subspace clustering for noisy data: each
// unit-norm sample is a sparse combination of the others, and the sizes of the
// coefficients form a graph to cut. alpha, above 1, is the authors' weight of
// the fit, relative to the weight at which some sample gets no coefficient.
func SSC(ctx context.Context, x *sparse.CSR, c Config, alpha float64) (*Result, error) {
	points := densify(x)
	points.normaliseRows()
	return c.cutGraph(ctx, affinityOf(selfExpress(points, alpha)))
}

// LS3C is Patel, Nguyen and Vidal's latent space sparse subspace clustering:
//
//	min ‖C‖₁ + λ₁‖(Y − C·Y)·P‖² + λ₂‖Y − Y·P·Pᵀ‖²
//
// over C with a zero diagonal and orthonormal P of c.Rank columns, starting from
// the principal axes. alpha sets λ₁ as in SSC, and λ₂ equals it. P is sought
// among the first 2·c.Rank principal axes, which keeps its eigenproblem small.
func LS3C(ctx context.Context, x *sparse.CSR, c Config, alpha float64) (*Result, error) {
	const rounds = 3
	y, err := newOperator(unitRows(x)).principalScores(2*c.Rank, c.rand())
	if err != nil {
		return nil, err
	}
	rank := min(c.Rank, y.cols)
	coefficients := selfExpress(y.firstColumns(rank), alpha)
	for range rounds - 1 {
		residual := y.clone()
		for i, edges := range coefficients {
			for _, e := range edges {
				blas32.Axpy(-e.weight, vector(y.row(int(e.to))), vector(residual.row(i)))
			}
		}
		explained := y.cross(y)
		explained.addScaled(-1, residual.cross(residual))
		_, axes, err := explained.eigen()
		if err != nil {
			return nil, err
		}
		coefficients = selfExpress(y.times(axes.firstColumns(rank)), alpha)
	}
	return c.cutGraph(ctx, affinityOf(coefficients))
}

func unitRows(x *sparse.CSR) *sparse.CSR {
	out := *x
	out.Values = append([]float32(nil), x.Values...)
	for i := range out.Rows {
		if _, values := out.Row(i); len(values) > 0 {
			blas32.Scal(1/blas32.Nrm2(vector(values)), vector(values))
		}
	}
	return &out
}

// selfExpress returns the rows of the coefficient matrix C.
func selfExpress(points *dense, alpha float64) [][]edge {
	gram := points.times(points.transposed())
	coherence := math.Inf(1)
	for i := range gram.rows {
		var closest float32
		for j, product := range gram.row(i) {
			if j != i && (product > closest || -product > closest) {
				closest = max(product, -product)
			}
		}
		if closest > 0 {
			coherence = min(coherence, float64(closest))
		}
	}
	solver, coefficients := newLasso(gram, coherence/alpha), make([][]edge, points.rows)
	for i := range coefficients {
		coefficients[i] = solver.solve(i)
	}
	return coefficients
}

// affinityOf is |C| + |C|ᵀ, each sample's coefficients scaled to a largest of one.
func affinityOf(coefficients [][]edge) *sparse.CSR {
	scaled := make([][]edge, len(coefficients))
	for i, edges := range coefficients {
		var largest float32
		for _, e := range edges {
			largest = max(largest, e.weight, -e.weight)
		}
		for _, e := range edges {
			if e.weight != 0 {
				scaled[i] = append(scaled[i], edge{e.to, max(e.weight, -e.weight) / largest})
			}
		}
	}
	return undirected(scaled, func(a, b float32) float32 { return a + b })
}
