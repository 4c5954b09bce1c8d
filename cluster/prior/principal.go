package prior

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// Up to this rank an eigendecomposition is cheap enough for every update.
	alwaysExactRank = 16
	refineSteps     = 2
)

// principalDirections turns basis towards scatter's leading eigenvectors and returns
// the scatter left outside it. With warm set it may take steps of orthogonal iteration
// from basis, which cost far less than a decomposition and never lose ground.
func principalDirections(basis []float32, scatter []float64, rank int, warm bool) float64 {
	var trace float64
	for f := range rank {
		trace += scatter[f*rank+f]
	}
	directions := make([]float64, len(basis))
	for i, v := range basis {
		directions[i] = float64(v)
	}
	switch {
	case len(basis) == 0:
	case !warm || rank <= alwaysExactRank:
		leadingEigenvectors(directions, scatter, rank)
	case trace > 0:
		for range refineSteps {
			// The shift keeps the directions independent when the cluster spans fewer.
			directions = multiplied(directions, scatter, rank, 1e-6*trace)
			orthonormalize(directions, rank)
		}
	}
	for i, v := range directions {
		basis[i] = float32(v)
	}
	return max(trace-floats.Dot(directions, multiplied(directions, scatter, rank, 0)), 0)
}

func leadingEigenvectors(dst, scatter []float64, rank int) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(rank, scatter), true) {
		return // only for a scatter that is not finite, which the loop reports
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for r := range len(dst) / rank {
		mat.Col(dst[r*rank:][:rank], rank-1-r, &vectors)
	}
}

// multiplied returns rows · (scatter + shift·I).
func multiplied(rows, scatter []float64, rank int, shift float64) []float64 {
	product := make([]float64, len(rows))
	for lo := 0; lo < len(rows); lo += rank {
		row := rows[lo : lo+rank]
		for f, v := range row {
			product[lo+f] = floats.Dot(scatter[f*rank:][:rank], row) + shift*v
		}
	}
	return product
}

func orthonormalize(rows []float64, rank int) {
	for lo := 0; lo < len(rows); lo += rank {
		row := rows[lo : lo+rank]
		for earlier := 0; earlier < lo; earlier += rank {
			other := rows[earlier : earlier+rank]
			floats.AddScaled(row, -floats.Dot(row, other), other)
		}
		if square := floats.Dot(row, row); square > 0 {
			floats.Scale(1/math.Sqrt(square), row)
		}
	}
}
