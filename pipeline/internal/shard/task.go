package shard

import (
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// A Stage is what a pass over the rows is for.
type Stage int

const (
	// Counting finds the rows, the features in use, and the users of each.
	Counting Stage = iota
	// Sampling draws the sample, and sums the rows as the weightings need them.
	Sampling
	// Fitting places the rows in a model. It is repeated.
	Fitting
)

// A Task is all that a shard needs for one pass.
type Task struct {
	Pass        int
	Stage       Stage
	Log2, TFIDF bool

	// From Sampling on: the input index of each column, ascending.
	Index []int64

	// For Sampling: the rows whose lot is at most MostLot are drawn.
	Totals     sparse.Totals
	Weightings []sparse.Weighting
	MostLot    uint64
	Seed       uint64

	// For Fitting. A row whose square exceeds MostSquare would outweigh all others, and is only counted.
	Weights    *sparse.Weights
	Model      *factor.Model
	MostSquare float32
	CountUsage bool
}
