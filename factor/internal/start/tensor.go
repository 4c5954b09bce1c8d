package start

import (
	"cmp"
	"context"
	"math/rand/v2"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/parallel"
)

// Tensor starts from plain nonnegative PARAFAC, and then clusters.
func Tensor(ctx context.Context, x solver.Tensor, r Request) (*Start, error) {
	f, err := bestPARAFAC(ctx, x, r)
	if err != nil {
		return nil, err
	}
	if r.Dims == nil {
		err = r.seedClusters(ctx, f.Primary())
	} else {
		err = r.seedSubspaces(ctx, f.Primary())
	}
	if err != nil {
		return nil, err
	}
	return &Start{Factors: f, Dims: r.Dims, Hold: Hold{Pull: softPull}}, r.clusterOtherModes(ctx, f)
}

// seedSubspaces partitions a sample of m's own rows.
func (r Request) seedSubspaces(ctx context.Context, m *solver.Mode) (err error) {
	usable := where(m.Points.Rows, func(i int) bool { return m.Labels[i] >= 0 })
	s := &sample{rows: draw(usable, max(maxSample, rowsPerCluster*r.Clusters), r.Rng), clusters: r.Clusters, threads: r.Threads, rng: r.Rng}
	points := graph.NewPoints(len(s.rows), r.Rank)
	for n, i := range s.rows {
		m.Points.Row(points.Row(n), i)
	}
	h := points.Panels(r.Rank)
	points.Normalize() // subspaces through the origin meet there, and only directions tell them apart
	if s.view, err = s.viewOfPoints(ctx, points); err != nil {
		return err
	}
	groups, err := s.partition(ctx)
	if err != nil {
		return err
	}
	r.FreeDims = false
	if groups, _, err = r.shapeSubspaces(ctx, h, groups); err == nil {
		r.adopt(m, h, s.rows, groups, false)
	}
	return err
}

// clusterOtherModes starts the clusters of a tensor's modes after the first.
func (r Request) clusterOtherModes(ctx context.Context, f *solver.Factors) error {
	for _, n := range f.Clustered[1:] {
		f.NormalizeRows(n)
		if err := r.seedClusters(ctx, f.Modes[n]); err != nil {
			return err
		}
	}
	return nil
}

// bestPARAFAC keeps the best of as many tries as the tensor's size allows, run side by side.
func bestPARAFAC(ctx context.Context, x solver.Tensor, r Request) (*solver.Factors, error) {
	const budget, maxTries = 7e5, 8 // multiplications in one product, over all tries
	tries := int(min(budget/float64(x.NNZ())/float64(kernel.Pad(r.Rank)), maxTries))
	if tries < 2 {
		return parafac(ctx, x, r)
	}
	seed, rivals, errs := r.Rng.Uint64(), make([]*solver.Factors, tries), make([]error, tries)
	parallel.For(r.Threads, tries, func(_, try int) {
		alone := r
		alone.Threads, alone.Rng = 1, rand.New(rand.NewPCG(seed, uint64(try)))
		rivals[try], errs[try] = parafac(ctx, x, alone)
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	best := rivals[0]
	for _, rival := range rivals {
		if prior.Lower(rival.Fit, best.Fit) {
			best = rival
		}
	}
	f := solver.New(x, r.Form, r.Rank, r.Threads, nil)
	f.Modes, f.Fit = best.Modes, best.Fit
	return f, nil
}

func withSpares(rank int) int { return rank + rank/2 + 2 }

// parafac starts from random factors. That often spends two components on one group and none
// on another, so it first fits some spare components and keeps those that are hardest to do without.
func parafac(ctx context.Context, x solver.Tensor, r Request) (*solver.Factors, error) {
	const roughTol, fineTol = 1e-2, 1e-3
	wide := solver.New(x, r.Form, withSpares(r.Rank), r.Threads, nil)
	if err := factorizeFrom(ctx, wide, roughTol, func(_, _, _ int) float32 { return r.Rng.Float32() }); err != nil {
		return nil, err
	}
	f, kept, stride := solver.New(x, r.Form, r.Rank, r.Threads, nil), wide.Essential(r.Rank), kernel.Pad(wide.Rank)
	return f, factorizeFrom(ctx, f, fineTol, func(n, i, g int) float32 { return wide.Modes[n].Flat()[i*stride+kept[g]] })
}

// factorizeFrom runs plain PARAFAC from the given entries of the factors other than H.
func factorizeFrom(ctx context.Context, f *solver.Factors, tol float64, entry func(mode, row, component int) float32) error {
	for _, n := range f.Others(f.Clustered[0]) {
		values := make([]float32, f.Modes[n].Points.Rows*f.Rank)
		for i := range values {
			values[i] = entry(n, i/f.Rank, i%f.Rank)
		}
		f.Set(n, values, f.Rank)
	}
	f.NormalizeColumns()
	if err := f.SolveRows(ctx); err != nil {
		return err
	}
	// A model of a very sparse tensor explains little of it, so the gain is
	// measured against what is explained where that is less than what is not.
	settled := func(gain, cost float64) bool { return gain <= tol*min(cost, f.SquaredNorm-cost) }
	_, err := solver.Loop{MaxIter: 50, Settled: settled, Sweeps: 2}.Run(ctx, f)
	f.NormalizeColumns()
	return err
}

// TensorBytes is the memory that Tensor takes beyond the factors that it returns.
func TensorBytes(sizes []int, r Request) int64 { return r.Bytes(sizes, withSpares(r.Rank)) }
