package synth

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/hungarian"
)

// MatchedMSE is the paper's error of an estimated factor: the mean squared
// distance between unit-norm columns, under the best permutation and signs. A
// zero column counts as orthogonal to every other. Both matrices have the same
// shape.
func MatchedMSE(truth, estimate mat.Matrix) float64 {
	_, rank := truth.Dims()
	var cosines mat.Dense
	cosines.Mul(unitColumns(truth).T(), unitColumns(estimate))

	squaredDistance := func(f, g int) float64 { return max(2-2*math.Abs(cosines.At(f, g)), 0) }
	sum := 0.0
	for f, g := range hungarian.Solve(rank, rank, squaredDistance) {
		sum += squaredDistance(f, g)
	}
	return sum / float64(rank)
}

// Decibels converts a squared error or a ratio of powers.
func Decibels(power float64) float64 { return 10 * math.Log10(power) }

// FromFloat32 copies a row-major factor whose rows lie stride apart.
func FromFloat32(data []float32, rows, cols, stride int) *mat.Dense {
	out := mat.NewDense(rows, cols, nil)
	for i := range rows {
		for f := range cols {
			out.Set(i, f, float64(data[i*stride+f]))
		}
	}
	return out
}

func unitColumns(m mat.Matrix) *mat.Dense {
	out := mat.DenseCopyOf(m)
	_, cols := out.Dims()
	for f := range cols {
		column := out.ColView(f).(*mat.VecDense)
		if norm := column.Norm(2); norm > 0 {
			column.ScaleVec(1/norm, column)
		}
	}
	return out
}
