package factor

import (
	"context"
	"math"
	"math/rand/v2"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
)

// startNMF leaves a plain NMF with unit columns in W.
func (s *state) startNMF(ctx context.Context, restart, maxIter int, tol float64, rng *rand.Rand) error {
	if err := s.startNNDSVD(ctx, restart, rng); err != nil {
		return err
	}
	if err := s.factorize(ctx, maxIter, tol); err != nil {
		return err
	}
	s.unitColumns()
	return nil
}

// startNNDSVD sets W to the larger of the positive and negative parts of each singular vector
// (Boutsidis and Gallopoulos). Later restarts stir that up, since the SVD barely depends on the seed.
func (s *state) startNNDSVD(ctx context.Context, restart int, rng *rand.Rand) error {
	rank, stride := s.settings.Rank, kernel.Pad(s.settings.Rank)
	passes := 3
	if s.options.twoStage() { // the error is all that counts then, and sharper vectors lead to a lower minimum
		passes = 5
	}
	svd, err := lowrank.SVD(ctx, s.matrix(), rank, passes, s.threads, rng)
	if err != nil {
		return err
	}
	w, cols := svd.V, s.factors[1].points.Rows
	signedSquares := make([][2]float64, rank) // of the positive entries, then the negative
	for j := range cols {
		for f, v := range w[j*stride:][:rank] {
			signedSquares[f][math.Float32bits(v)>>31] += float64(v) * float64(v)
		}
	}
	for f, squares := range signedSquares {
		sign := float32(1)
		if squares[1]*(1-svd.Positive[f]) > squares[0]*svd.Positive[f] {
			sign = -1
		}
		// A little of every feature keeps a component alive when its singular value is 0.
		noise := 1e-3 / math.Sqrt(float64(cols))
		if restart > 0 {
			noise *= 1e3
		}
		for j := range cols {
			w[j*stride+f] = max(sign*w[j*stride+f], 0) + float32(noise*rng.Float64())
		}
	}
	s.setFactor(1, w, stride)
	return s.solveRows(ctx, 0)
}
