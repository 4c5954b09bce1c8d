package start

import (
	"context"
	"math/rand/v2"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/sparse"
)

const (
	kMeansSeedings = 10
	lloydRounds    = 100
)

// Request describes the model to start.
type Request struct {
	solver.Form
	Clusters, Rank int
	Dims           []int // of each cluster's subspace; nil if clusters are points
	// FreeRank and FreeDims make those upper limits, which the start lowers to suit the data.
	FreeRank, FreeDims bool
	// Unconstrained keeps every row in the fit, and anchors none.
	Unconstrained bool
	Restart       int
	Threads       int
	Rng           *rand.Rand
	Advance       progress
}

// progress, unless nil, is told of each further share of the work that is done. Any goroutine may call it.
type progress func(share float64)

func (p progress) by(share float64) {
	if p != nil {
		p(share)
	}
}

// Rough shares of a start's time. What a start skips, the bar jumps.
const viewShare, candidatesShare, judgeShare, basisShare = 0.25, 0.45, 0.1, 0.1

// Hold is how the loop should keep what a start has found.
type Hold struct {
	// Pull is λ as a multiple of the factors' stiffness.
	Pull float64
	// GroupColumns reports that each column of W stands for a cluster.
	GroupColumns bool
	// Complete reports that W has nothing left to learn, so that any change would only distort H.
	Complete bool
	// Anchor reports that the rows of the sample keep their clusters where their neighbours agree.
	Anchor bool
}

// Start is every variable of a fit.
type Start struct {
	*solver.Factors
	Dims []int
	Hold
	// LeftOut counts the rows that belong nowhere, and take no part in the fit.
	LeftOut int

	sampled []int
	graph   *graph.Graph // between the sampled rows, or nil
}

// Matrix starts a fit of x from a partition of a sample.
func Matrix(ctx context.Context, x *sparse.Matrix, r Request) (*Start, error) {
	s, err := drawSample(ctx, x, r)
	if err != nil {
		return nil, err
	}
	b, err := chooseBasis(ctx, s, &r)
	if err != nil {
		return nil, err
	}
	r.Advance.by(basisShare)
	leftOut := s.leftOut
	if r.Unconstrained {
		leftOut = nil
	}
	f, err := r.factorsFor(ctx, x, b.w, leftOut)
	if err != nil {
		return nil, err
	}
	r.Advance.by(basisShare)
	h := f.Primary().Points.Select(s.rows)
	groups, byGraph, err := s.groupsIn(ctx, h, b, &r)
	if err != nil {
		return nil, err
	}
	hold := Hold{Pull: b.pull, GroupColumns: b.groupColumns, Complete: b.complete, Anchor: byGraph && !r.Unconstrained}
	r.adopt(f.Primary(), h, s.rows, groups, hold.Anchor)
	return &Start{Factors: f, Dims: r.Dims, Hold: hold, LeftOut: len(leftOut), sampled: s.rows, graph: s.graph}, nil
}

// factorsFor solves x's H for the given W, whose rows are kernel.Pad(rank) apart.
func (r Request) factorsFor(ctx context.Context, x *sparse.Matrix, w []float32, leftOut []int) (*solver.Factors, error) {
	f := solver.New(solver.Matrix{Matrix: x}, r.Form, r.Rank, r.Threads, leftOut)
	f.Set(1, w, kernel.Pad(r.Rank))
	return f, f.SolveRows(ctx)
}

// groupsIn returns the groups that the sample's rows h should start in, with -1 for the doubtful rows.
// byGraph is false if the model chose them, and so needs no anchor to keep them.
func (s *sample) groupsIn(ctx context.Context, h *panel.Matrix, b basis, r *Request) (groups []int32, byGraph bool, err error) {
	if b.planted && r.Dims == nil {
		labels := panel.NewLabels(make([]int32, h.Rows))
		for _, n := range b.outliers { // which would otherwise win a cluster
			labels[n] = -1
		}
		_, _, err = prior.BestOf(ctx, r.Threads, r.newClusters(), h, labels, kMeansSeedings, lloydRounds, r.Rng)
		return labels[:h.Rows], false, err
	}
	replaced := false
	if groups, err = s.partition(ctx); err == nil && r.Dims != nil {
		groups, replaced, err = r.shapeSubspaces(ctx, h, groups)
	}
	if err != nil || b.planted || replaced {
		return groups, false, err
	}
	return s.core(groups), true, nil
}

// MatrixBytes is the memory that Matrix or Refit takes before it makes the factors.
func MatrixBytes(x sparse.Stats, r Request) int64 {
	sample := sampleStats(x, sampleSize(x, r.Clusters))
	return drawBytes(x.Rows) + viewBytes(sample, r) + consensusBytes(r.Clusters) + basisBytes(sample, r)
}

func (r Request) newClusters() prior.Prior { return prior.New(r.Clusters, r.Rank, r.Dims) }

// adopt fits m's clusters to the groups of some of its rows, whose points are h, and gives
// every other row its nearest. A group of -1 leaves a row among the others.
func (r Request) adopt(m *solver.Mode, h *panel.Matrix, rows []int, groups []int32, anchor bool) {
	m.Clusters = r.newClusters()
	m.Clusters.Update(r.Threads, h, panel.NewLabels(groups))
	m.Relabel(r.Threads)
	r.place(m, rows, groups, anchor)
}

// place moves some of m's rows to their groups, but for those of -1, and refits the clusters.
func (r Request) place(m *solver.Mode, rows []int, groups []int32, anchor bool) {
	for n, i := range rows {
		if groups[n] < 0 || m.Labels[i] < 0 {
			continue
		}
		if m.Labels[i] = groups[n]; anchor {
			m.Anchor(i)
		}
	}
	prior.Repair(r.Threads, m.Clusters, m.Points, m.Labels)
	m.FitClusters(r.Threads)
}

// kMeans is the best of several k-means++ seedings.
func kMeans(ctx context.Context, threads int, points *panel.Matrix, k, seedings int, rng *rand.Rand) ([]int32, error) {
	labels := panel.NewLabels(make([]int32, points.Rows))
	_, _, err := prior.BestOf(ctx, threads, prior.New(k, points.Rank, nil), points, labels, seedings, lloydRounds, rng)
	return labels[:points.Rows], err
}

// seedClusters clusters all of m's rows from the best of several k-means++ seedings.
func (r Request) seedClusters(ctx context.Context, m *solver.Mode) (err error) {
	m.Clusters, m.Scatter, err = prior.BestOf(ctx, r.Threads, r.newClusters(), m.Points, m.Labels, kMeansSeedings, lloydRounds, r.Rng)
	return err
}
