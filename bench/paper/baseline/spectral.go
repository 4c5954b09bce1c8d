package baseline

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"jfa-pipe/sparse"
)

// Spectral is Ng, Jordan and Weiss's spectral clustering, on the graph that
// joins each sample to its nearest neighbours with their cosines as weights.
func Spectral(ctx context.Context, x *sparse.CSR, c Config, neighbours int) (*Result, error) {
	return c.cutGraph(ctx, neighbourGraph(newOperator(x), neighbours))
}

// cutGraph runs K-means on the unit rows of the leading eigenvectors of
// D^-½·A·D^-½. It overwrites affinity.
func (c Config) cutGraph(ctx context.Context, affinity *sparse.CSR) (*Result, error) {
	normaliseGraph(affinity)
	embedding, err := leadingEigenvectors(affinity, c.Clusters, c.rand())
	if err != nil {
		return nil, err
	}
	c.UnitRows = true
	labels, err := c.kMeans(ctx, embedding)
	return &Result{Labels: labels}, err
}

func normaliseGraph(affinity *sparse.CSR) {
	degrees := rowSums(affinity)
	for i := range affinity.Rows {
		indices, values := affinity.Row(i)
		for e, j := range indices {
			values[e] /= float32(math.Sqrt(degrees[i] * degrees[j]))
		}
	}
}

func rowSums(x *sparse.CSR) []float64 {
	sums := make([]float64, x.Rows)
	for i := range sums {
		_, values := x.Row(i)
		for _, v := range values {
			sums[i] += float64(v)
		}
	}
	return sums
}

// leadingEigenvectors is Chebyshev-filtered subspace iteration, for a
// symmetric matrix whose eigenvalues lie in [-1, 1].
func leadingEigenvectors(a *sparse.CSR, count int, rng *rand.Rand) (*dense, error) {
	const spare, maxRounds, tolerance = 10, 100, 1e-4
	basis := randomDense(a.Rows, min(count+spare, a.Rows), rng.NormFloat64)
	var err error
	for range maxRounds {
		if basis, err = basis.orthonormalised(); err != nil {
			return nil, err
		}
		image := newDense(basis.rows, basis.cols).setSparseProduct(a, basis)
		values, rotation, err := basis.cross(image).eigen()
		if err != nil {
			return nil, err
		}
		basis, image = basis.times(rotation), image.times(rotation)
		residual := denseFrom(a.Rows, count, func(i, j int) float64 { return image.at(i, j) - values[j]*basis.at(i, j) })
		if slices.Max(residual.columnNorms()) < tolerance {
			break
		}
		basis = chebyshevFilter(a, basis, min(max(values[len(values)-1], -0.5), 0.999))
	}
	basis.scaleColumns(basis.columnNorms(), -1)
	return basis.firstColumns(count), nil
}

// chebyshevFilter applies the polynomial in a that stays within ±1 on
// [-1, cut] and grows fastest above. Its degree is the highest at which float32
// still tells the columns apart.
func chebyshevFilter(a *sparse.CSR, v *dense, cut float64) *dense {
	const maxGrowth = 200
	centre, radius := (cut-1)/2, (cut+1)/2
	degree := max(int(math.Acosh(maxGrowth)/math.Acosh((1-centre)/radius)), 1)
	older, current, next := newDense(v.rows, v.cols), v, newDense(v.rows, v.cols)
	for step := range degree {
		next.setSparseProduct(a, current).addScaled(-centre, current)
		blas32.Scal(float32(float64(min(step+1, 2))/radius), vector(next.data))
		next.addScaled(-1, older)
		older, current, next = current, next, older
	}
	return current
}
