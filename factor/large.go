package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/factor/internal/start"
	"jfa-pipe/sparse"
)

// A large matrix is iterated on a subset of its rows, so that time and memory for the rest are only those of placing them.
const (
	subsetRows, subsetEntries = 1 << 17, 1 << 23
	// Whatever it costs, a subset has this many rows to a cluster. Their mean misses the true one by under 1% of their variance.
	subsetRowsPerCluster = 128
	// A pass over all rows would let in the copies and strays that the start left out, so it needs those to be few.
	fewLeftOut = 0.01
)

// IteratedRows is how many rows of such a matrix the iterations use. It is all of them unless
// they are very many, and always if the options set a weight that stands against a sum over the rows.
func IteratedRows(x sparse.Stats, opts Options) int {
	affordable := int(subsetEntries * float64(x.Rows) / float64(max(x.NNZ, 1)))
	size := max(min(subsetRows, affordable), subsetRowsPerCluster*opts.Clusters)
	if x.Rows <= 2*size || opts.papersCost() || opts.L1 > 0 {
		return x.Rows
	}
	return size
}

// subset is the rows of a large matrix that stand for it.
type subset struct {
	*sparse.Matrix
	rows []int
}

// drawSubset returns nil if all of x's rows are iterated. The caller closes any other result.
func drawSubset(ctx context.Context, x *sparse.Matrix, opts Options) (*subset, error) {
	stats := start.StatsOf(x)
	size := IteratedRows(stats, opts)
	if size == stats.Rows {
		return nil, nil
	}
	// Knuth's selection sampling keeps nothing for the rows that it passes over.
	rng, rows, left := rand.New(rand.NewPCG(opts.Seed, math.MaxUint32)), make([]int, 0, size), stats.Rows
	for i, square := range x.RowSquares() {
		if square == 0 {
			continue
		}
		if rng.IntN(left) < size-len(rows) {
			rows = append(rows, i)
		}
		left--
	}
	part, err := x.Subset(ctx, rows, threadsOrAll(opts.Threads))
	if err != nil {
		return nil, err
	}
	return &subset{part, rows}, nil
}

// onSubset calls use with x, or with its subset for so many clusters if it is large.
func onSubset[T any](ctx context.Context, x *sparse.Matrix, opts Options, clusters int, use func(*sparse.Matrix) (T, error)) (none T, _ error) {
	opts.Clusters, opts.Threads = clusters, max(opts.Threads, 0)
	part, err := drawSubset(ctx, x, opts)
	if err != nil {
		return none, err
	}
	if part != nil {
		defer func() { _ = part.Close() }() // Nothing more is read from a spill file.
		x = part.Matrix
	}
	return use(x)
}

// solveLarge fits the subset, updates the model from all rows if they are sparse, and places them.
func (p *problem) solveLarge(ctx context.Context, x *sparse.Matrix, part *subset) (*Result, error) {
	defer func() { _ = part.Close() }() // Nothing more is read from a spill file.
	small, err := newProblem(solver.Matrix{Matrix: part.Matrix}, p.unit, p.options)
	if err != nil {
		return nil, err
	}
	gain := float64(p.usable) / float64(small.usable)
	small.began, small.costGain = p.began, gain
	small.Rough = !p.VolMin && p.settings.Rank > dearRank/2 // With so many rows to place, a lower rank is dear too.
	a, err := small.solve(ctx)
	if err != nil {
		return nil, err
	}
	giantSquare := giantSquare(part.RowSquares())
	_ = part.Close()

	r := a.result
	r.Model.Settings.Beta *= gain
	a.rest.Volume *= gain
	r.Assignment, r.Warnings, p.settings = Assignment{}, nil, r.Model.Settings
	for n, i := range r.Neighbours.Rows {
		r.Neighbours.Rows[n] = part.rows[i]
	}
	// Sparse rows have features that the subset hardly saw.
	if start.TextLike(start.StatsOf(x)) && float64(r.LeftOut) <= fewLeftOut*float64(small.usable) {
		if r.Model, err = p.updateFromAll(ctx, x, r.Model, giantSquare); err != nil {
			return nil, err
		}
	}
	if err := p.placeLarge(ctx, a); err != nil {
		_ = r.Close() // err says more
		return nil, err
	}
	return r, nil
}

// giantSquare is the squared length from which a row would swamp the sums of all.
func giantSquare(squares []float32) float32 {
	return 100 * slices.Sorted(slices.Values(squares))[len(squares)*99/100]
}

// updateFromAll is one iteration from the sums of all rows.
func (p *problem) updateFromAll(ctx context.Context, x *sparse.Matrix, model *Model, giantSquare float32) (*Model, error) {
	summer, err := NewSummer(model, p.threads)
	if err != nil {
		return nil, err
	}
	all := x.RowSquares()
	err = x.EachBlock(ctx, func(first int, block *sparse.CSR) error {
		p.options.report("updating from all rows", float64(first)/float64(len(all)))
		squares := slices.Clone(all[first:][:block.Rows])
		for i, square := range squares {
			if square > giantSquare {
				squares[i] = 0
			}
		}
		_, err := summer.add(ctx, block, squares)
		return err
	})
	if err != nil {
		return nil, err
	}
	it, err := model.Iterate(ctx, &summer.Sums, p.threads)
	if err != nil {
		return nil, err
	}
	return it.Next, nil
}

// placeLarge is finish for all rows, which may go to a file. The fit of the subset has checked the clusters.
func (p *problem) placeLarge(ctx context.Context, a *attempt) error {
	r := a.result
	labeller, err := NewLabeller(r.Model, p.threads)
	if err != nil {
		return err
	}
	var keep func(int, *solver.Placement)
	if dir := p.options.SpillDir; dir != "" {
		if r.spilled, err = newSpilledRows(dir, labeller); err != nil {
			return err
		}
		keep = r.spilled.keep
	}
	placed, err := labeller.placeAll(ctx, p.watched(p.data, placing), 1, keep)
	if err == nil && r.spilled != nil {
		err = r.spilled.failure()
	}
	if err != nil {
		return err
	}
	if r.Assignment = placed.Assignment; p.options.Init == nil {
		r.renumber()
	}
	cost := a.costWith(placed)
	if cost.Fit < nearExactFit*p.squaredNorm { // The subset's was measured in float64.
		cost.Fit = r.RelativeError * r.RelativeError * p.squaredNorm
	}
	return p.conclude(r, cost, placed.Unexplained)
}
