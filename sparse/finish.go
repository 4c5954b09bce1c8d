package sparse

import (
	"cmp"
	"context"
	"fmt"

	"jfa-pipe/internal/parallel"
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
	TFIDF     bool
	Weighting Weighting
	Threads   int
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
	f := &finisher{ctx: ctx, weights: &Weights{Weighting: cmp.Or(opts.Weighting, None)}}
	if err := f.run(b, opts); err != nil {
		return nil, nil, b.abandon(err)
	}
	f.m.file, b.file = b.file, nil
	return f.m, f.weights, b.Close()
}

// finisher makes the passes over the blocks that Finish needs.
type finisher struct {
	ctx     context.Context
	m       *Matrix
	weights *Weights
	workers []finishSpace
}

type finishSpace struct {
	buffers
	transposer transposer
	pairs      []uint64
	cells      []float32
}

func (f *finisher) run(b *Builder, opts FinishOptions) error {
	if err := opts.Weighting.validate(opts.TFIDF); err != nil {
		return err
	}
	renumber, counts, err := invert(opts.Order, b.counts)
	if err != nil {
		return err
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
		if err := b.centreBlocks(f.ctx, f.weights); err != nil {
			return err
		}
		if err := f.take(b, opts.Threads); err != nil {
			return err
		}
	}
	if opts.TFIDF {
		f.weights.IDF = inverseFrequencies(counts, b.rows)
	}
	// One thread, since the sums must not depend on how many there are.
	err = f.weights.learnSums(f.m.cols, func(add func(*CSR)) error {
		return f.pass(1, func(_ int, x *CSR, _ *finishSpace) error { add(x); return nil })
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
	return f.weightAndArrange()
}

// take makes b's blocks those of a new Matrix.
func (f *finisher) take(b *Builder, threads int) error {
	if err := b.keepBudget(len(b.counts)); err != nil {
		return err
	}
	f.m = &Matrix{rows: b.rows, cols: len(b.counts), entries: b.entries, signed: b.signed, blocks: b.blocks, squares: make([]float32, b.rows)}
	for i, blk := range b.blocks {
		for lo := 0; lo < blk.rows; lo += groupRows {
			f.m.groups = append(f.m.groups, int32(i))
		}
	}
	threads = max(1, min(threads, len(b.blocks)))
	if b.file != nil {
		threads = min(threads, spilledWorkers)
	}
	f.workers = make([]finishSpace, threads)
	return nil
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
		b, own := f.m.blocks[i], &f.workers[worker]
		x, err := b.view(0, b.rows, f.m.cols, &own.buffers)
		if err != nil {
			return err
		}
		return fn(i, &x, own)
	})
}

// sortRows comes first, so that no sum depends on the order in which the columns
// happened to be seen.
func (f *finisher) sortRows(renumber []int32) error {
	return f.pass(len(f.workers), func(i int, x *CSR, own *finishSpace) error {
		b := f.m.blocks[i]
		if renumber != nil {
			for e, old := range x.Indices {
				x.Indices[e] = renumber[old]
			}
		}
		for r := range x.Rows {
			if indices, values := x.Row(r); !sortRow(indices, values, &own.pairs) {
				return rowError(b.start+r, "has a column twice")
			}
		}
		return cmp.Or(b.indices.Update(x.Indices), b.values.Update(x.Values))
	})
}

func (f *finisher) findUnit() error {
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

func (f *finisher) weightAndArrange() error {
	return f.pass(len(f.workers), func(i int, x *CSR, own *finishSpace) (err error) {
		b := f.m.blocks[i]
		for r := range x.Rows {
			indices, values := x.Row(r)
			f.weights.scaleRow(indices, values)
			f.m.squares[b.start+r] = float32(sumSquares(values))
		}
		if b.wantsDense(x.Cols) {
			return b.densify(x, &own.cells)
		}
		if b.columns, err = own.transposer.transpose(x, b.file); err != nil {
			return err
		}
		return b.values.Update(x.Values)
	})
}
