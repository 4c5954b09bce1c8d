package synth

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mat"
)

// MatchedMSE is the paper's error of an estimated factor: the mean squared
// distance between unit-norm columns, under the best permutation and signs. A
// zero column counts as orthogonal to every other. Both matrices have the same
// shape; the search is exact and takes 2^columns steps, so it suits up to
// about 24 columns.
func MatchedMSE(truth, estimate mat.Matrix) float64 {
	_, rank := truth.Dims()
	var cosines mat.Dense
	cosines.Mul(unitColumns(truth).T(), unitColumns(estimate))

	// best[used] is the largest total cosine between the first true columns and
	// the estimated columns in the set used.
	best := make([]float64, 1<<rank)
	for used := 1; used < len(best); used++ {
		row := cosines.RawRowView(bits.OnesCount(uint(used)) - 1)
		for f, cosine := range row {
			if used&(1<<f) != 0 {
				best[used] = max(best[used], best[used&^(1<<f)]+math.Abs(cosine))
			}
		}
	}
	return max(2-2*best[len(best)-1]/float64(rank), 0)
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
