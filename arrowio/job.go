package arrowio

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sync/atomic"

	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// A job does a Reader's work, on a goroutine of its own.
type job struct {
	opts    Options
	notes   notes
	scanner scanner
	plan    *plan
	out     rowBuilder
	ids     idCheck
	samples int64
	tensor  *Tensor
	closers []func()

	deliveries chan delivery
	// progress holds the bits of a float64.
	progress atomic.Uint64
}

// A delivery is a batch or the end, with what was known at that point.
type delivery struct {
	batch    *Batch
	tensor   *Tensor
	features Features
	warnings []string
	err      error
}

// prepare settles the layout.
func (j *job) prepare(ctx context.Context, parts []part) (source Source, err error) {
	defer contain(j.scanner.source, &err)
	var vocab []string
	if j.opts.Vocab != "" {
		if vocab, err = readVocab(j.opts.Vocab, &j.notes); err != nil {
			return source, blame(printable(j.opts.Vocab), err)
		}
	}
	j.scanner = scanner{parts: parts, opts: &j.opts, notes: &j.notes, ahead: map[int]*openPart{}}
	survey, err := j.scanner.survey(ctx)
	if err != nil {
		return source, err
	}
	if j.plan, err = newPlan(survey, j.opts, &j.notes); err != nil {
		return source, blame(survey.source.String(), err)
	}
	j.scanner.plan = j.plan
	j.ids = idCheck{off: j.opts.SkipIDCheck, seen: seenKeys{generation: idGeneration}}
	if j.out.space, err = newFeatureSpace(j.plan, vocab); err != nil {
		return source, err
	}
	j.publishProgress()
	return survey.describe(parts, j.plan), j.settleLongID(ctx)
}

func newFeatureSpace(p *plan, vocab []string) (*featureSpace, error) {
	s := &featureSpace{far: map[int64]int32{}, terms: map[string]int32{}, wanted: p.opts.Wanted}
	switch {
	case vocab != nil && (p.terms || p.layout.Kind == KindWide || p.layout.Kind == KindTensor):
		return nil, fault.Input("--vocab names numbered features, but those of the layout %s have names already; leave it out", p.layout)
	case vocab != nil:
		s.AllNames, s.vocab = vocab, printable(p.opts.Vocab)
	case p.layout.Kind == KindWide:
		s.AllNames, s.Fixed, s.Width = p.layout.Features, true, int64(p.features)
	}
	return s, nil
}

// run reads to the end, and returns io.EOF if all went well.
func (j *job) run(ctx context.Context) (err error) {
	defer contain(j.scanner.source, &err)
	var c converter
	switch kind := j.plan.layout.Kind; {
	case kind == KindTensor:
		c = &tensorEntries{job: j, entries: newLongEntries(j)}
	case kind == KindLong && j.opts.Grouped:
		c = newGroupedLong(j)
	case kind == KindLong:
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
			err = j.deliver(ctx, delivery{batch: j.emptyBatch()})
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

func (j *job) closingNotes() {
	j.ids.report(j.plan.layout.ID, &j.notes)
	if n := j.out.underflows; n > 0 {
		j.notes.warn("read %s too small for float32 (under 1e-45) as zero", count(n, "value"))
	}
	space := j.out.space
	if space.unwanted > 0 {
		j.notes.warn("ignored %s of further unknown features, which are too many to count one by one", count(space.unwanted, "value"))
	}
	if space.vocab != "" && space.end == int64(len(space.AllNames))-1 && (keyNames.has(space.AllNames[0]) || space.AllNames[0] == "name") {
		j.notes.warn("%s has one name more than the input needs; if its first line, %q, is a heading, remove it, as it shifts every name",
			space.vocab, space.AllNames[0])
	}
}

// batch arranges the columns of the plan's uses, for the next rows.
func (j *job) batch(carried []Column, rows int) *Batch {
	p, b := j.plan, &Batch{}
	switch {
	case p.id >= 0:
		b.ID = carried[p.id].Renamed("id")
	case p.isLong():
		b.ID = carried[rowUse].Renamed("id")
	default:
		numbers := make([]int64, rows)
		for i := range numbers {
			numbers[i] = j.samples + int64(i)
		}
		b.ID = Numbers("id", numbers)
	}
	if p.truth >= 0 {
		b.Truth = carried[p.truth]
	}
	for _, u := range p.keep {
		b.Keep = append(b.Keep, carried[u])
	}
	j.samples += int64(rows)
	return b
}

func (j *job) emptyBatch() *Batch {
	var carried []Column
	for _, u := range j.plan.uses {
		carried = append(carried, newColumn(u.Field))
	}
	b := j.batch(carried, 0)
	b.X = &sparse.CSR{Cols: j.out.space.Len(), Offsets: []int64{0}}
	return b
}

// emit hands over the rows built so far, with their carried columns.
func (j *job) emit(ctx context.Context, carried []Column) error {
	x := j.out.take()
	b := j.batch(carried, x.Rows)
	b.X = x
	j.publishProgress()
	return j.deliver(ctx, delivery{batch: b})
}

func (j *job) deliver(ctx context.Context, d delivery) error {
	d.warnings = slices.Clip(j.notes.warnings)
	if j.out.space != nil {
		d.features = j.out.space.snapshot()
	}
	select {
	case j.deliveries <- d:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (j *job) publishProgress() { j.progress.Store(math.Float64bits(j.scanner.progress())) }

func (j *job) close() {
	j.scanner.close()
	for _, release := range j.closers {
		release()
	}
}
