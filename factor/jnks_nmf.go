package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

const (
	// JNKS's first NMF gets this many multiplications, within a range of iterations. It has
	// no tolerance: near an exact fit rounding would decide when it stops, and so the labels.
	firstNMFBudget = 3e8
	firstNMFLeast  = 20
	firstNMFMost   = 300
	insideRank     = 16 // the highest rank that starts from inside the data
	insideTries    = 3
)

// firstNMF leaves a plain NMF with unit columns in W. The sample's scores times axesᵀ approximate its rows of X.
//
// At a low rank many W fit equally well. Columns that begin inside the data grow to the
// tightest cone around it, whose faces are the subspaces; those of NNDSVD begin too wide
// and stay so. But that growth is slow, so high ranks and large data begin at NNDSVD.
func (s *state) firstNMF(ctx context.Context, restart int, scores graph.Points, axes []float32, rng *rand.Rand) error {
	rank, cols := s.settings.Rank, s.factors[1].points.Rows
	iterations := int(min(max(firstNMFBudget/(float64(s.matrix().NNZ())*float64(rank)), firstNMFLeast), firstNMFMost))
	if iterations < firstNMFMost || rank > insideRank || rank >= min(cols, scores.Rows) {
		return s.startNMF(ctx, restart, iterations, 0, rng)
	}
	scores.Data = slices.Clone(scores.Data)
	scores.Normalize()
	directions := panel.FromRows(scores.Data, scores.Rows, scores.Dim, kernel.Pad(scores.Dim))
	var best []*mode
	var bestFit float64
	for range insideTries {
		if err := s.startInside(ctx, directions, axes, rng); err != nil {
			return err
		}
		if err := s.factorize(ctx, iterations, 0); err != nil {
			return err
		}
		// Only a clearly better fit counts, so that rounding never chooses.
		if best == nil || s.fit+1e-5*s.squaredNorm < 0.9*bestFit {
			best, bestFit = []*mode{s.factors[0].clone(), s.factors[1].clone()}, s.fit
		}
	}
	s.factors, s.fit = best, bestFit
	s.unitColumns()
	return nil
}

// startInside sets W's columns to the K-means centres of the rows' directions, and solves H.
func (s *state) startInside(ctx context.Context, directions *panel.Matrix, axes []float32, rng *rand.Rand) error {
	rank, labels := s.settings.Rank, panel.NewLabels(make([]int32, directions.Rows))
	means, _, err := prior.BestOf(ctx, s.threads, prior.New(rank, directions.Rank, nil), directions, labels, 2, rivalRounds, rng)
	if err != nil {
		return err
	}
	w := make([]float32, s.factors[1].points.Rows*rank)
	for at := range w {
		axis := axes[at/rank*kernel.Pad(directions.Rank):]
		for g, v := range means.Centre(at % rank) {
			w[at] += v * axis[g]
		}
		w[at] = max(w[at], 0) + 1e-6*rng.Float32() // keeps a column alive that has no positive part
	}
	s.setFactor(1, w, rank)
	return s.solveRows(ctx, 0)
}
