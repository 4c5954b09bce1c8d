package pipeline

import (
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// sparseShare is the density below which data is weighted as text would be.
const sparseShare = 0.1

// With up to fewFeatures, rows of unit length would leave no room for distinct subspaces.
const fewFeatures = 3

// autoWeighting chooses the weighting of a matrix when the user has not.
func autoWeighting(method factor.Method, data sparse.Stats, tfidf bool) sparse.Weighting {
	isSparse := tfidf || float64(data.NNZ) < sparseShare*float64(data.Rows)*float64(data.UsedCols)
	switch {
	case data.Signed || method.VolMin():
		return sparse.None
	case method.Subspaces() && data.UsedCols <= fewFeatures:
		return sparse.None
	case isSparse && !method.Subspaces():
		return sparse.NCut
	}
	return sparse.L2
}
