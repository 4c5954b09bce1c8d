package sparse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"jfa-pipe/internal/parallel"
	"jfa-pipe/internal/spill"
	"jfa-pipe/internal/units"
)

// spilledWorkers bounds the workers of Finish under a budget, since each holds a
// whole block.
const spilledWorkers = 3

// FinishOptions says how a Builder's rows become a Matrix.
type FinishOptions struct {
	// Order renumbers the columns: column j of the Matrix is column Order[j] of
	// the batches. It must list each column in use. Nil keeps all as they are.
	Order []int32
	// TFIDF turns the values, taken as counts, into tf-idf before Weighting.
	TFIDF bool
	// Emphasis, unless nil, multiplies the idf of each column of the Matrix.
	Emphasis  []float64
	Weighting Weighting
	Threads   int
	// Totals, unless nil, stand for these rows where the weights count or sum them. They are by the Matrix's columns.
	Totals *Totals
	// RowsOnly puts off the copy by column, which only TransMul needs, until its first call.
	RowsOnly bool
	// Progress, unless nil, is told roughly what share is done. Calls never overlap, but come from any goroutine.
	Progress func(done float64)
}

// Finish weights the rows and returns them as a Matrix, along with the Weights
// that treat new rows alike. It ends the Builder, whether or not it succeeds.
//
// NCut fails with a *RowError if a row's degree is not positive, which takes
// negative values.
func (b *Builder) Finish(ctx context.Context, opts FinishOptions) (*Matrix, *Weights, error) {
	if b.closed {
		return nil, nil, errClosed
	}
	f := &finisher{ctx: ctx, progress: opts.Progress, weights: &Weights{Weighting: cmp.Or(opts.Weighting, None)}}
	if err := f.run(b, opts); err != nil {
		return nil, nil, b.abandon(err)
	}
	f.m.file, b.file, f.workers = b.file, nil, nil
	if !opts.RowsOnly {
		if err := f.m.arrange(ctx, opts.Threads); err != nil {
			return nil, nil, errors.Join(err, f.m.Close(), b.Close())
		}
	}
	return f.m, f.weights, b.Close()
}

// finisher makes the passes over the blocks that Finish needs.
type finisher struct {
	ctx     context.Context
	m       *Matrix
	weights *Weights
	workers []finishSpace

	mu       sync.Mutex
	progress func(float64)
	visits   int // of blocks
}

// visited reports one more block of the usual three passes.
func (f *finisher) visited() {
	if f.progress != nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.visits++
		f.progress(min(float64(f.visits)/float64(3*len(f.m.blocks)), 1))
	}
}

type finishSpace struct {
	buffers
	pairs []uint64
	cells []float32
	terms []float64
}

func (f *finisher) run(b *Builder, opts FinishOptions) error {
	if err := opts.Weighting.validate(opts.TFIDF); err != nil {
		return err
	}
	renumber, counts, err := invert(opts.Order, b.counts)
	if err != nil {
		return err
	}
	if len(renumber) == len(counts) && ascending(renumber) && !slices.Contains(renumber, -1) {
		renumber = nil
	}
	if renumber != nil {
		b.survey = nil
	}
	if err := b.sealRest(); err != nil {
		return err
	}
	b.counts = counts
	if err := f.take(b, opts.Threads); err != nil {
		return err
	}
	if err := f.sortRows(renumber); err != nil {
		return err
	}
	if opts.Weighting.centres() {
		f.m = nil // or it would keep the old blocks alive
		if err := b.centreBlocks(f.ctx, f.weights, len(f.workers)); err != nil {
			return err
		}
		if err := f.take(b, opts.Threads); err != nil {
			return err
		}
	}
	totals := cmp.Or(opts.Totals, &Totals{Rows: b.rows, Users: counts})
	if summed := opts.Weighting == NCut || opts.Weighting == Hellinger; len(totals.Users) != len(counts) || opts.Totals != nil && summed && len(totals.Sums) != len(counts) {
		return fmt.Errorf("sparse: the totals do not have the matrix's %d columns", len(counts))
	}
	if opts.TFIDF {
		f.weights.IDF = inverseFrequencies(totals.Users, totals.Rows)
		for j, emphasis := range opts.Emphasis[:min(len(opts.Emphasis), len(counts))] {
			f.weights.IDF[j] *= emphasis
		}
	}
	// One thread, since the sums must not depend on how many there are.
	err = f.weights.learnSums(f.m.cols, func(sums []float64) error {
		if opts.Totals != nil {
			copy(sums, totals.Sums)
			return nil
		}
		return f.pass(1, func(_ int, x *CSR, _ *finishSpace) error { f.weights.addToSums(sums, x); return nil })
	})
	if err != nil {
		return err
	}
	if opts.Weighting == Hellinger {
		f.m.rootGains = f.weights.Gains
	}
	if err := f.findUnit(); err != nil {
		return err
	}
	return f.weigh()
}

// take makes b's blocks those of a new Matrix.
func (f *finisher) take(b *Builder, threads int) error {
	if err := b.keepBudget(len(b.counts)); err != nil {
		return err
	}
	f.m = b.matrix()
	f.workers = make([]finishSpace, blockWorkers(threads, len(b.blocks), b.file))
	return nil
}

func blockWorkers(threads, blocks int, file *spill.File) int {
	if file != nil {
		threads = min(threads, spilledWorkers)
	}
	return max(1, min(threads, blocks))
}

// matrix shares b's blocks, and has room for the squares.
func (b *Builder) matrix() *Matrix {
	m := &Matrix{rows: b.rows, cols: len(b.counts), entries: b.entries, signed: b.signed, blocks: b.blocks, squares: make([]float32, b.rows)}
	for i, blk := range b.blocks {
		for lo := 0; lo < blk.rows; lo += groupRows {
			m.groups = append(m.groups, int32(i))
		}
	}
	return m
}

// invert returns the new number of each old column (nil if order is), and the
// counts in the new order.
func invert(order []int32, counts []int64) (renumber []int32, reordered []int64, err error) {
	if order == nil {
		return nil, counts, nil
	}
	renumber, reordered = make([]int32, len(counts)), make([]int64, len(order))
	for old := range renumber {
		renumber[old] = -1
	}
	for j, old := range order {
		if int(old) >= len(counts) {
			continue // wider than any batch, so empty
		}
		if old < 0 || renumber[old] >= 0 {
			return nil, nil, fmt.Errorf("sparse: column %d is negative or repeated in the column order", old)
		}
		renumber[old], reordered[j] = int32(j), counts[old]
	}
	for old, j := range renumber {
		if j < 0 && counts[old] > 0 {
			return nil, nil, fmt.Errorf("sparse: column %d is in use but not in the column order", old)
		}
	}
	return renumber, reordered, nil
}

// pass calls fn with the rows of each block, in order if threads is 1.
func (f *finisher) pass(threads int, fn func(i int, x *CSR, own *finishSpace) error) error {
	return parallel.Try(f.ctx, threads, len(f.m.blocks), func(worker, i int) error {
		defer f.visited()
		b, own := f.m.blocks[i], &f.workers[worker]
		x, err := b.edit(f.m.cols, &own.buffers)
		if err != nil {
			return err
		}
		return fn(i, &x, own)
	})
}

// sortRows comes first, so that no sum depends on the order in which the columns
// happened to be seen.
func (f *finisher) sortRows(renumber []int32) error {
	return parallel.Try(f.ctx, len(f.workers), len(f.m.blocks), func(worker, i int) error {
		defer f.visited()
		b, own := f.m.blocks[i], &f.workers[worker]
		if b.isDense && b.width == f.m.cols && renumber == nil {
			return nil
		}
		x, err := b.view(0, b.rows, f.m.cols, &own.buffers)
		if err != nil {
			return err
		}
		if renumber != nil {
			for e, old := range x.Indices {
				x.Indices[e] = renumber[old]
			}
		}
		if b.isDense && b.wantsDense(x.Cols) {
			return b.densify(&x, &own.cells)
		}
		for r := range x.Rows {
			if indices, values := x.Row(r); !sortRow(indices, values, &own.pairs) {
				return rowError(b.start+r, "has a column twice")
			}
		}
		if b.isDense {
			return b.hold(&x)
		}
		return cmp.Or(b.indices.Update(x.Indices), b.values.Update(x.Values))
	})
}

func (f *finisher) findUnit() error {
	if f.weights.unitRows() {
		f.m.unit, f.weights.Unit = 1, 1
		return nil
	}
	squares, filled := make([]float64, len(f.m.blocks)), make([]int, len(f.m.blocks))
	err := f.pass(len(f.workers), func(i int, x *CSR, _ *finishSpace) (err error) {
		squares[i], filled[i], err = f.weights.measure(x, f.m.blocks[i].start)
		return err
	})
	total, rows := 0.0, 0
	for i := range squares {
		total, rows = total+squares[i], rows+filled[i]
	}
	f.m.unit = units.Of(total, rows)
	f.weights.Unit = f.m.unit
	return err
}

func (f *finisher) weigh() error {
	return f.pass(len(f.workers), func(i int, x *CSR, own *finishSpace) error {
		b := f.m.blocks[i]
		for r := range x.Rows {
			indices, values := x.Row(r)
			f.weights.scaleRow(indices, values, &own.terms)
			f.m.squares[b.start+r] = float32(sumSquares(values))
		}
		if !b.isDense && b.wantsDense(x.Cols) {
			return b.densify(x, &own.cells)
		}
		return b.save(x)
	})
}
