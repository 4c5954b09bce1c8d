package arrowio

import (
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"

	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// Batch is a run of consecutive samples. It belongs to the caller.
type Batch struct {
	// X has the columns that Reader.Features describes, and no stored zeros.
	// A row holds a column at most once, in the input's order, which need not ascend.
	X *sparse.CSR
	// ID is always called id.
	ID Column
	// Truth and Keep are the columns that Options names.
	Truth Column
	Keep  []Column
}

// Source describes the tables behind a Reader.
type Source struct {
	// Files lists the inputs in reading order; "-" is standard input.
	Files []string
	// Columns and Types describe the first table, partition keys included.
	Columns, Types []string
	// Rows counts the tables' rows, and Entries the numbers in their feature
	// columns, zeros and repeats included. Both come from Parquet footers,
	// and are -1 when some input has none.
	Rows, Entries int64
}

// Reader reads a matrix batch by batch, a little ahead of its caller. It is not
// safe for concurrent use, except that Progress may be called at any time.
type Reader struct {
	job    *job
	ctx    context.Context
	cancel context.CancelFunc
	// stopped closes when the job has released its files.
	stopped chan struct{}
	// abandoned closes when the caller's context ends, after which Close waits for nothing.
	abandoned <-chan struct{}
	hasPipe   bool

	layout Layout
	source Source
	empty  *Batch
	last   delivery
}

// Open lists the inputs (files, folders, globs or "-") and settles the layout.
// Once ctx ends, so does any call, even one that is waiting on a pipe.
func Open(ctx context.Context, inputs []string, opts Options) (*Reader, error) {
	if err := checkOptions(&opts); err != nil {
		return nil, err
	}
	if opts.Threads <= 0 {
		opts.Threads = runtime.GOMAXPROCS(0)
	}
	j := &job{opts: opts, deliveries: make(chan delivery, 1)}
	parts, err := listParts(inputs, &j.notes)
	if err != nil {
		return nil, err
	}
	r := &Reader{job: j, stopped: make(chan struct{}), hasPipe: slices.ContainsFunc(parts, func(p part) bool { return p.pipe })}
	r.ctx, r.cancel = context.WithCancel(ctx)
	r.abandoned = ctx.Done()
	go r.work(parts)
	if err := r.receive(); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// work first delivers the outcome of opening, then the batches, then the end.
func (r *Reader) work(parts []part) {
	j := r.job
	defer close(r.stopped)
	defer j.close()
	var err error
	if r.source, err = j.prepare(r.ctx, parts); err == nil {
		r.layout, r.empty = j.plan.layout, j.emptyBatch()
		if err = j.deliver(r.ctx, delivery{}); err == nil {
			err = j.run(r.ctx)
		}
	}
	_ = j.deliver(r.ctx, delivery{tensor: j.tensor, err: err}) // fails only when nobody listens
}

func (r *Reader) receive() error {
	if r.last.err == nil {
		r.last.err = r.ctx.Err()
	}
	if r.last.err == nil {
		select {
		case r.last = <-r.job.deliveries:
		case <-r.ctx.Done():
			r.last.err = r.ctx.Err()
		}
	}
	return r.last.err
}

// Next returns the next batch or io.EOF, and never waits for more input than
// that batch needs. A batch has rows, except that with Options.Grouped an empty
// batch on a pipe is passed on, as its sender may be waiting for an answer.
func (r *Reader) Next() (*Batch, error) {
	if r.layout.Kind == KindTensor {
		return nil, fault.Input("the layout %s holds a tensor, not a matrix", r.layout)
	}
	if err := r.receive(); err != nil {
		return nil, err
	}
	return r.last.batch, nil
}

// Tensor reads all of an input in the tensor layout.
func (r *Reader) Tensor() (*Tensor, error) {
	if r.layout.Kind != KindTensor {
		return nil, fault.Input("the layout %s holds a matrix; a tensor needs --row, --col, --slab and --value", r.layout)
	}
	if err := r.receive(); !errors.Is(err, io.EOF) {
		return nil, err
	}
	return r.last.tensor, nil
}

// Layout returns how the input is read.
func (r *Reader) Layout() Layout { return r.layout }

// Source describes the input.
func (r *Reader) Source() Source { return r.source }

// Empty returns a batch without rows whose columns have the names and types of all batches.
func (r *Reader) Empty() *Batch {
	empty := *r.empty
	empty.Keep = slices.Clone(empty.Keep)
	return &empty
}

// Features describes the columns of the batches returned so far.
func (r *Reader) Features() Features { return r.last.features }

// Progress returns the share of the input read so far, or -1 on a stream.
func (r *Reader) Progress() float64 { return math.Float64frombits(r.job.progress.Load()) }

// Warnings returns what the user should know about the input. Some come only at its end.
func (r *Reader) Warnings() []string { return r.last.warnings }

// Close stops reading and releases files. A read that is blocked on a pipe
// cannot be interrupted, so Close does not wait for it.
func (r *Reader) Close() error {
	r.cancel()
	if !r.hasPipe {
		select {
		case <-r.stopped:
		case <-r.abandoned:
		}
	}
	return nil
}
