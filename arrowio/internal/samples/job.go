package samples

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sync/atomic"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
	"jfa-pipe/arrowio/internal/text"
	"jfa-pipe/arrowio/internal/vocabulary"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// A Job does a Reader's work, on a goroutine of its own.
type Job struct {
	opts    layouts.Options
	notes   problem.Notes
	scanner scanner
	plan    *layouts.Plan
	out     rowBuilder
	ids     idCheck
	samples int64
	tensor  *Tensor
	closers []func()

	textSettings text.Settings
	lexicon      *text.Lexicon

	Deliveries chan Delivery
	// progress holds the bits of a float64.
	progress atomic.Uint64
}

// A Delivery is a batch or the end, with what was known at that point.
type Delivery struct {
	Opening  Opening // in the first
	Batch    *Batch
	Tensor   *Tensor
	Features Features
	Lexicon  *text.Lexicon
	Warnings []string
	Err      error
}

// An Opening is what is known before any row.
type Opening struct {
	Layout layouts.Layout
	Source Source
	Empty  *Batch
}

func NewJob(parts []files.Part, opts layouts.Options, listing problem.Notes) *Job {
	j := &Job{opts: opts, notes: listing, Deliveries: make(chan Delivery, 1)}
	open := tables.Options{Threads: opts.Threads, TempDir: opts.TempDir, Stdin: opts.Stdin, Input: tables.NewInput(parts), Hints: layouts.Hints(opts), Notes: &j.notes}
	j.scanner = scanner{parts: parts, opts: open, notes: &j.notes, ahead: map[int]*tables.Table{}}
	return j
}

// Work first delivers the outcome of opening, then the batches, then the end.
func (j *Job) Work(ctx context.Context) {
	defer j.close()
	source, err := j.prepare(ctx)
	if err == nil {
		if err = j.deliver(ctx, Delivery{Opening: Opening{Layout: j.plan.Layout, Source: source, Empty: j.emptyBatch()}}); err == nil {
			err = j.run(ctx)
		}
	}
	_ = j.deliver(ctx, Delivery{Tensor: j.tensor, Err: err}) // fails only when nobody listens
}

// Share is that of the input read so far, or -1. Any goroutine may ask.
func (j *Job) Share() float64 { return math.Float64frombits(j.progress.Load()) }

// prepare settles the layout.
func (j *Job) prepare(ctx context.Context) (source Source, err error) {
	defer problem.Contain(j.scanner.source, &err)
	var vocab []string
	if j.opts.Vocab != "" {
		if vocab, err = vocabulary.Read(j.opts.Vocab, &j.notes); err != nil {
			return source, problem.Blame(problem.Printable(j.opts.Vocab), err)
		}
	}
	survey, err := j.scanner.survey(ctx)
	if err != nil {
		return source, err
	}
	glimpse := func(names []string, mayUse func(tables.Column) bool) ([][][]byte, error) {
		return j.scanner.glimpse(ctx, j.scanner.surveyed, j.opts.Grouped, names, mayUse)
	}
	if j.plan, err = layouts.NewPlan(survey, j.opts, glimpse, &j.notes); err != nil {
		return source, problem.Blame(survey.Source.String(), err)
	}
	j.scanner.plan = j.plan
	j.ids = idCheck{off: j.opts.SkipIDCheck, seen: seenKeys{generation: idGeneration}}
	if j.out.space, err = newFeatureSpace(j.plan, vocab); err != nil {
		return source, err
	}
	if err := j.readTextSettings(ctx); err != nil {
		return source, err
	}
	j.publishProgress()
	return describeSource(j.scanner.parts, j.plan), j.settleLongID(ctx)
}

func newFeatureSpace(p *layouts.Plan, vocab []string) (*featureSpace, error) {
	s := &featureSpace{far: map[int64]int32{}, terms: map[string]int32{}, wanted: p.Opts.Wanted}
	switch {
	case vocab != nil && (p.Terms || p.Layout.Kind == layouts.KindWide || p.Layout.Kind == layouts.KindTensor):
		return nil, fault.Input("--vocab names numbered features, but those of the layout %s have names already; leave it out", p.Layout)
	case vocab != nil:
		s.AllNames, s.vocab = vocab, problem.Printable(p.Opts.Vocab)
	case p.Layout.Kind == layouts.KindWide:
		s.AllNames, s.Fixed, s.Width = p.Layout.Features, true, int64(p.Features)
	}
	return s, nil
}

// run reads to the end, and returns io.EOF if all went well.
func (j *Job) run(ctx context.Context) (err error) {
	defer problem.Contain(j.scanner.source, &err)
	streams := j.opts.Grouped
	if streams && j.opts.Regroup && j.plan.Layout.Kind == layouts.KindLong && !j.scanner.hasPipe {
		if streams, err = j.inRuns(ctx); err != nil {
			return err
		}
	}
	var c converter
	switch kind := j.plan.Layout.Kind; {
	case kind == layouts.KindTensor:
		c = &tensorEntries{Job: j, entries: newLongEntries(j)}
	case kind == layouts.KindText:
		c = newTextRows(j)
	case kind == layouts.KindLong && streams:
		c = newGroupedLong(j)
	case kind == layouts.KindLong:
		c = newGatheredLong(j)
	default:
		c = newSampleRows(j)
	}
	for {
		r, err := j.scanner.next(ctx)
		if errors.Is(err, io.EOF) {
			break
		}
		switch {
		case err != nil:
		case r.rows > 0:
			err = c.add(ctx, r)
		case j.opts.Grouped:
			err = j.deliver(ctx, Delivery{Batch: j.emptyBatch()})
		}
		if err != nil {
			return err
		}
	}
	if err := c.finish(ctx); err != nil {
		return err
	}
	j.publishProgress()
	j.closingNotes()
	return io.EOF
}

func (j *Job) closingNotes() {
	j.ids.report(j.plan.Layout.ID, &j.notes)
	if n := j.out.underflows; n > 0 {
		j.notes.Warn("read %s too small for float32 (under 1e-45) as zero", problem.Count(n, "value"))
	}
	space := j.out.space
	if space.unwanted > 0 {
		j.notes.Warn("ignored %s of further unknown features, which are too many to count one by one", problem.Count(space.unwanted, "value"))
	}
	if space.vocab != "" && space.end == int64(len(space.AllNames))-1 && (layouts.KeyNames.Has(space.AllNames[0]) || space.AllNames[0] == "name") {
		j.notes.Warn("%s has one name more than the input needs; if its first line, %q, is a heading, remove it, as it shifts every name",
			space.vocab, space.AllNames[0])
	}
}

// Batch arranges the columns of the plan's uses, for the next rows.
func (j *Job) batch(carried []columnar.Column, rows int) *Batch {
	p, b := j.plan, &Batch{}
	switch {
	case p.ID >= 0:
		b.ID = carried[p.ID].Renamed("id")
	case p.IsLong():
		b.ID = carried[rowUse].Renamed("id")
	default:
		numbers := make([]int64, rows)
		for i := range numbers {
			numbers[i] = j.samples + int64(i)
		}
		b.ID = columnar.Numbers("id", numbers)
	}
	if p.Truth >= 0 {
		b.Truth = carried[p.Truth]
	}
	for _, u := range p.Keep {
		b.Keep = append(b.Keep, carried[u])
	}
	j.samples += int64(rows)
	return b
}

func (j *Job) emptyBatch() *Batch {
	var carried []columnar.Column
	for _, u := range j.plan.Uses {
		carried = append(carried, columnar.New(u.Field))
	}
	b := j.batch(carried, 0)
	b.X = &sparse.CSR{Cols: j.out.space.Len(), Offsets: []int64{0}}
	return b
}

// emit hands over the rows built so far, with their carried columns.
func (j *Job) emit(ctx context.Context, carried []columnar.Column) error {
	x := j.out.take()
	b := j.batch(carried, x.Rows)
	b.X, b.Unwanted, j.out.unwanted = x, j.out.unwanted, nil
	j.publishProgress()
	return j.deliver(ctx, Delivery{Batch: b})
}

func (j *Job) deliver(ctx context.Context, d Delivery) error {
	d.Warnings, d.Lexicon = slices.Clip(j.notes.Warnings), j.lexicon
	if j.out.space != nil {
		d.Features = j.out.space.snapshot()
	}
	select {
	case j.Deliveries <- d:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (j *Job) publishProgress() { j.progress.Store(math.Float64bits(j.scanner.progress())) }

func (j *Job) close() {
	j.scanner.close()
	for _, release := range j.closers {
		release()
	}
}
