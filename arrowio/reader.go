package arrowio

import (
	"context"
	"errors"
	"io"
	"runtime"
	"slices"

	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/samples"
	"jfa-pipe/internal/fault"
)

// Reader reads a matrix batch by batch, a little ahead of its caller. It is not
// safe for concurrent use, except that Progress may be called at any time.
type Reader struct {
	job    *samples.Job
	ctx    context.Context
	cancel context.CancelFunc
	// stopped closes when the job has released its files.
	stopped chan struct{}
	// abandoned closes when the caller's context ends, after which Close waits for nothing.
	abandoned <-chan struct{}
	hasPipe   bool

	opening samples.Opening
	last    samples.Delivery
}

// Open lists the inputs (files, folders, globs or "-") and settles the layout.
// Once ctx ends, so does any call, even one that is waiting on a pipe.
func Open(ctx context.Context, inputs []string, opts Options) (*Reader, error) {
	if opts.Threads <= 0 {
		opts.Threads = runtime.GOMAXPROCS(0)
	}
	if err := layouts.CheckOptions(new(opts.inner())); err != nil {
		return nil, err
	}
	var listing problem.Notes
	parts, err := files.List(ctx, inputs, &listing)
	if err != nil {
		return nil, err
	}
	r := &Reader{job: samples.NewJob(parts, opts.inner(), listing), stopped: make(chan struct{}), hasPipe: slices.ContainsFunc(parts, func(p files.Part) bool { return p.Pipe })}
	r.ctx, r.cancel = context.WithCancel(ctx)
	r.abandoned = ctx.Done()
	go func() {
		defer close(r.stopped)
		r.job.Work(r.ctx)
	}()
	if err := r.receive(); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	r.opening = r.last.Opening
	return r, nil
}

func (r *Reader) receive() error {
	if r.last.Err == nil {
		r.last.Err = r.ctx.Err()
	}
	if r.last.Err == nil {
		select {
		case r.last = <-r.job.Deliveries:
		case <-r.ctx.Done():
			r.last.Err = r.ctx.Err()
		}
	}
	return r.last.Err
}

// Next returns the next batch or io.EOF, and never waits for more input than
// that batch needs. A batch has rows, except that with Options.Grouped an empty
// batch on a pipe is passed on, as its sender may be waiting for an answer.
func (r *Reader) Next() (*Batch, error) {
	if r.Layout().Kind == KindTensor {
		return nil, fault.Input("the layout %s holds a tensor, not a matrix", r.opening.Layout)
	}
	if err := r.receive(); err != nil {
		return nil, err
	}
	return batchOf(r.last.Batch), nil
}

// Tensor reads all of an input in the tensor layout.
func (r *Reader) Tensor() (*Tensor, error) {
	if r.Layout().Kind != KindTensor {
		return nil, fault.Input("the layout %s holds a matrix; a tensor needs --row, --col, --slab and --value", r.opening.Layout)
	}
	if err := r.receive(); !errors.Is(err, io.EOF) {
		return nil, err
	}
	return tensorOf(r.last.Tensor), nil
}

// Layout returns how the input is read.
func (r *Reader) Layout() Layout { return layoutOf(r.opening.Layout) }

// Source describes the input.
func (r *Reader) Source() Source { return Source(r.opening.Source) }

// Empty returns a batch without rows whose columns have the names and types of all batches.
func (r *Reader) Empty() *Batch { return batchOf(r.opening.Empty) }

// Features describes the columns of the batches returned so far.
func (r *Reader) Features() Features { return Features(r.last.Features) }

// Progress returns the share of the input read so far, or -1 on a stream.
func (r *Reader) Progress() float64 { return r.job.Share() }

// Warnings returns what the user should know about the input. Some come only at its end.
func (r *Reader) Warnings() []string { return r.last.Warnings }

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
