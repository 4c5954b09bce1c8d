package cluster

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/panel"
)

// Options tunes a clustering. The zero value is a good choice.
type Options struct {
	Restarts int // k-means++ seedings to try, 10 unless set; the lowest cost wins
	MaxIter  int // rounds for each, 300 unless set
	Seed     uint64
	Threads  int // all cores unless set
}

// Result is a clustering in which every cluster has a member.
type Result struct {
	Labels  []int32
	Centres []float32   // k × dim, row-major
	Bases   [][]float32 // KSubspaces only: each cluster's orthonormal directions, row-major
	Cost    float64     // sum of squared distances from the points to their clusters
}

// KMeans groups the rows of points, each of dim values, around k centres.
func KMeans(ctx context.Context, points []float32, dim, k int, opts Options) (*Result, error) {
	return run(ctx, points, dim, k, nil, opts)
}

// KSubspaces groups the rows of points, each of dim values, around one affine
// subspace for each of subspaceDims.
func KSubspaces(ctx context.Context, points []float32, dim int, subspaceDims []int, opts Options) (*Result, error) {
	for _, r := range subspaceDims {
		if r < 0 || r >= dim {
			return nil, fault.Input("subspace dimension %d must be from 0 to %d", r, dim-1)
		}
	}
	return run(ctx, points, dim, len(subspaceDims), subspaceDims, opts)
}

func run(ctx context.Context, points []float32, dim, k int, subspaceDims []int, opts Options) (*Result, error) {
	if dim < 1 || len(points)%dim != 0 {
		return nil, fault.Input("%d values do not make rows of %d", len(points), dim)
	}
	rows := len(points) / dim
	if k < 1 || k > rows {
		return nil, fault.Input("cannot make %d clusters of %d points", k, rows)
	}
	if min(opts.Restarts, opts.MaxIter, opts.Threads) < 0 {
		return nil, fault.Input("restarts, iterations and threads must not be negative")
	}
	matrix, mean, unit, err := standardized(points, rows, dim)
	if err != nil {
		return nil, err
	}
	labels := panel.NewLabels(make([]int32, rows))
	best, cost, err := prior.BestOf(ctx, cmp.Or(opts.Threads, runtime.GOMAXPROCS(0)), prior.New(k, dim, subspaceDims),
		matrix, labels, cmp.Or(opts.Restarts, 10), cmp.Or(opts.MaxIter, 300), rand.New(rand.NewPCG(opts.Seed, 0)))
	if err != nil {
		return nil, err
	}
	if slices.Contains(prior.Sizes(labels, k), 0) {
		return nil, fault.Input("the points hold fewer than %d distinct clusters", k)
	}

	result := &Result{Labels: labels[:rows], Cost: cost * unit * unit}
	for c := range k {
		for f, v := range best.Centre(c) {
			result.Centres = append(result.Centres, float32(float64(v)*unit+mean[f]))
		}
		if subspaceDims != nil {
			result.Bases = append(result.Bases, slices.Clone(best.Basis(c)))
		}
	}
	return result, nil
}

// standardized centres and scales the points, so that float32 distances neither cancel nor overflow.
func standardized(points []float32, rows, dim int) (matrix *panel.Matrix, mean []float64, unit float64, err error) {
	mean = make([]float64, dim)
	for i, v := range points {
		if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
			return nil, nil, 0, fault.Input("row %d, column %d is %v; points must be finite", i/dim, i%dim, v)
		}
		mean[i%dim] += float64(v) / float64(rows)
	}
	for i, v := range points {
		unit = max(unit, math.Abs(float64(v)-mean[i%dim]))
	}
	unit = cmp.Or(unit, 1)
	matrix = panel.New(rows, dim)
	row := make([]float32, dim)
	for i := range rows {
		for f := range row {
			row[f] = float32((float64(points[i*dim+f]) - mean[f]) / unit)
		}
		matrix.SetRow(i, row)
	}
	return matrix, mean, unit, nil
}
