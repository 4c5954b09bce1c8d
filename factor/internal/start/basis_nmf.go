package start

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/internal/panel"
)

const (
	// A first NMF gets this many multiplications, within a range of iterations. It has no
	// tolerance: near an exact fit rounding would decide when it stops, and so the labels.
	nmfBudget = 3e8
	// The highest rank at which subspaces start from inside the data, and how often.
	insideRank, insideTries = 16, 3
)

func (s *spectrum) nmfIterations(rank, least, most int) int {
	return int(min(max(nmfBudget/(float64(s.x.NNZ())*float64(rank)), float64(least)), float64(most)))
}

// nmf is plain NMF of the sample from NNDSVD.
func (s *spectrum) nmf(ctx context.Context, r Request, least, most int) ([]float32, error) {
	f, err := s.factorize(ctx, r, nndsvd(s.Result, s.cols, r), s.nmfIterations(r.Rank, least, most))
	if err != nil {
		return nil, err
	}
	return f.Modes[1].Flat(), nil
}

// factorize runs plain NMF on the sample from w, and leaves unit columns.
func (s *spectrum) factorize(ctx context.Context, r Request, w []float32, iterations int) (*solver.Factors, error) {
	f, err := r.factorsFor(ctx, s.x, w, nil)
	if err != nil {
		return nil, err
	}
	_, err = solver.Loop{MaxIter: iterations, Sweeps: 2}.Run(ctx, f)
	f.NormalizeColumns()
	return f, err
}

// nndsvd takes the larger of the positive and negative parts of each singular vector (Boutsidis
// and Gallopoulos). Later restarts stir that up, since the SVD barely depends on the seed.
func nndsvd(svd *lowrank.Result, cols int, r Request) []float32 {
	from, stride := kernel.Pad(len(svd.Values)), kernel.Pad(r.Rank)
	known := min(r.Rank, len(svd.Values))
	signedSquares := make([][2]float64, known) // of the positive entries, then the negative
	for j := range cols {
		for f, v := range svd.V[j*from:][:known] {
			signedSquares[f][math.Float32bits(v)>>31] += float64(v) * float64(v)
		}
	}
	// A little of every feature keeps a component alive when its singular value is 0.
	noise := float32(1e-3 / math.Sqrt(float64(cols)))
	if r.Restart > 0 {
		noise *= 1e3
	}
	w := kernel.Alloc(cols * stride)
	for j := range cols {
		for f := range r.Rank {
			w[j*stride+f] = noise * r.Rng.Float32()
		}
		for f, squares := range signedSquares {
			v := svd.V[j*from+f]
			if squares[1]*(1-svd.Positive[f]) > squares[0]*svd.Positive[f] {
				v = -v
			}
			w[j*stride+f] += max(v, 0)
		}
	}
	return w
}

// subspaceNMF is JNKS's W. At a low rank many W fit equally well. Columns that begin inside the
// data grow to the tightest cone around it, whose faces are the subspaces; those of NNDSVD begin
// too wide and stay so. But that growth is slow, so high ranks and large data begin at NNDSVD.
func (s *spectrum) subspaceNMF(ctx context.Context, r Request) ([]float32, error) {
	const least, most = 20, 300
	if s.nmfIterations(r.Rank, least, most) < most || r.Rank > insideRank || r.Rank >= min(s.cols, s.rows) {
		return s.nmf(ctx, r, least, most)
	}
	scores := s.scores()
	scores.Normalize()
	directions := scores.Panels(scores.Dim)
	var best *solver.Factors
	for range insideTries {
		w, err := s.insideColumns(ctx, directions, r.Rank, r.Threads, r.Rng)
		if err != nil {
			return nil, err
		}
		f, err := s.factorize(ctx, r, w, most)
		if err != nil {
			return nil, err
		}
		// Only a clearly better fit counts, so that rounding never chooses.
		if best == nil || f.Fit+1e-5*f.SquaredNorm < 0.9*best.Fit {
			best = f
		}
	}
	return slices.Clone(best.Modes[1].Flat()), nil
}

// insideColumns are the K-means centres of the rows' directions.
func (s *spectrum) insideColumns(ctx context.Context, directions *panel.Matrix, rank, threads int, rng *rand.Rand) ([]float32, error) {
	labels := panel.NewLabels(make([]int32, directions.Rows))
	means, _, err := prior.BestOf(ctx, threads, prior.New(rank, directions.Rank, nil), directions, labels, 2, lloydRounds, rng)
	if err != nil {
		return nil, err
	}
	w := make([]float32, s.cols*kernel.Pad(rank))
	for j := range s.cols {
		for f := range rank {
			var value float32
			for g, v := range means.Centre(f) {
				value += v * s.V[j*kernel.Pad(directions.Rank)+g]
			}
			w[j*kernel.Pad(rank)+f] = max(value, 0) + 1e-6*rng.Float32() // keeps a column alive that has no positive part
		}
	}
	return w, nil
}
