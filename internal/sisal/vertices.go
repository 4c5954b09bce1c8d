// Package sisal finds the simplex of least volume around a set of rows, by
// Bioucas-Dias's SISAL, "A variable splitting augmented Lagrangian approach to
// linear spectral unmixing". Its soft walls let noisy rows lie outside.
package sisal

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/sparse"
)

const (
	svdPasses = 4
	// A direction with less than this share of the largest variance holds only rounding.
	flatDirection = 1e-8
)

// Vertices returns count vertices as the columns of a row-major matrix with a row for
// each column of x and stride kernel.Pad(count). If the rows span too few dimensions
// for that many, the rest are their mean.
func Vertices(ctx context.Context, x *sparse.CSR, count, threads int, rng *rand.Rand) ([]float32, error) {
	matrix, err := sparse.NewMatrix(x)
	if err != nil {
		return nil, err
	}
	defer matrix.Close() //nolint:errcheck // in memory, so there is nothing to fail
	svd, err := lowrank.SVD(ctx, matrix, count, svdPasses, threads, rng)
	if err != nil {
		return nil, err
	}
	stride := kernel.Pad(count)
	points := mat.NewDense(count, x.Rows, nil)
	points.Apply(func(f, i int, _ float64) float64 {
		return float64(svd.U[i*stride+f]) * svd.Values[f] * matrix.Unit()
	}, points)

	mean, axes, sphered := sphere(points, count-1)
	dims, _ := sphered.Dims()
	corners := mat.NewDense(1, 1, []float64{1})
	if dims > 1 {
		if corners, err = enclose(ctx, sphered); err != nil {
			return nil, err
		}
	}

	reduced := kernel.Alloc(count * stride) // the vertices in the SVD's coordinates
	for f := range count {
		for vertex := range count {
			value := mean[f]
			for d := 0; vertex < dims && d < dims-1; d++ {
				value += axes[d][f] * corners.At(d, vertex)
			}
			reduced[f*stride+vertex] = float32(value)
		}
	}
	vertices := kernel.Alloc(x.Cols * stride)
	kernel.MatMul(vertices, stride, svd.V, stride, 1, reduced, stride, x.Cols, stride, count, false)
	return vertices, nil
}

// sphere projects the columns of points on their leading affine subspace, of dimension
// limit at most, with unit variance along each axis, and appends a row of ones. A column y
// of the result stands for mean + Σ y[d]·axes[d]. It centres points in place.
func sphere(points *mat.Dense, limit int) (mean []float64, axes [][]float64, sphered *mat.Dense) {
	size, n := points.Dims()
	mean = make([]float64, size)
	power := math.Pow(points.Norm(2), 2) / float64(n)
	for f := range size {
		row := points.RawRowView(f)
		for _, v := range row {
			mean[f] += v / float64(n)
		}
		for i := range row {
			row[i] -= mean[f]
		}
	}
	var covariance mat.SymDense
	covariance.SymOuterK(1/float64(n), points)
	var eigen mat.EigenSym
	var coordinates []float64
	if eigen.Factorize(&covariance, true) {
		variances := eigen.Values(nil)
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		for g := size - 1; len(axes) < limit && variances[g] > flatDirection*power; g-- {
			deviation := math.Sqrt(variances[g])
			var axis, along mat.VecDense
			along.MulVec(points.T(), vectors.ColView(g))
			along.ScaleVec(1/deviation, &along)
			axis.ScaleVec(deviation, vectors.ColView(g))
			axes = append(axes, axis.RawVector().Data)
			coordinates = append(coordinates, along.RawVector().Data...)
		}
	}
	for range n {
		coordinates = append(coordinates, 1)
	}
	return mean, axes, mat.NewDense(len(axes)+1, n, coordinates)
}
