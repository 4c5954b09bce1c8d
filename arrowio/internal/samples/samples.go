package samples

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/problem"
)

// A converter turns records into batches, which it hands to job.emit.
type converter interface {
	add(ctx context.Context, r *record) error
	finish(ctx context.Context) error
}

// sampleRows converts the layouts that have one sample in each row.
type sampleRows struct {
	*Job
	vectors vectorReader
	copier  columnar.Copier
}

func newSampleRows(j *Job) *sampleRows {
	return &sampleRows{Job: j, vectors: vectorReader{
		out: &j.out, nullAsZero: j.opts.NullAsZero, threads: j.opts.Threads, keys: featureKeys{space: j.out.space},
	}}
}

func (s *sampleRows) add(ctx context.Context, r *record) error {
	for from := 0; from < r.rows; {
		rest := r.slice(from, r.rows)
		rows, err := s.readFeatures(ctx, rest)
		if err != nil {
			return err
		}
		carried, err := s.readCarried(rest.slice(0, rows))
		if err != nil {
			return err
		}
		if err := s.emit(ctx, carried); err != nil {
			return err
		}
		from += rows
	}
	return nil
}

func (s *sampleRows) finish(context.Context) error { return nil }

func (s *sampleRows) readFeatures(ctx context.Context, r *record) (rows int, err error) {
	switch layout := s.plan.Layout; {
	case layout.Kind == layouts.KindSparseLists:
		return r.rows, s.vectors.readSparseLists(r)
	case layout.Kind == layouts.KindWide:
		return r.rows, s.vectors.readWide(r, s.plan.Features)
	case layout.Form == layouts.FormImage:
		return s.vectors.readImages(ctx, r)
	}
	return r.rows, s.vectors.readVectors(r)
}

// readCarried returns a column for each use that is carried.
func (s *sampleRows) readCarried(r *record) ([]columnar.Column, error) {
	carried := make([]columnar.Column, len(r.uses))
	for u := s.plan.Features; u < len(r.uses); u++ {
		column, row, err := s.copier.Copy(r.uses[u].Field, r.arrays[u])
		if carried[u] = column; err != nil {
			return nil, r.fail(u, row, err)
		}
		if u == s.plan.ID {
			s.ids.check(r.uses[u].Field, &s.copier.Last, 0, r.rows)
		}
	}
	return carried, nil
}

// idGeneration ids are all compared with each other; see seenKeys for the rest.
const idGeneration = 1 << 20

// idCheck counts the ids that repeat or are null.
type idCheck struct {
	off            bool
	seen           seenKeys
	repeats, nulls int64
	example        string
}

func (c *idCheck) check(field arrow.Field, ids *columnar.Cells, from, to int) {
	for i := from; i < to && !c.off; i++ {
		if id, ok := ids.At(i); !ok {
			c.nulls++
		} else if c.seen.repeats(id) {
			if c.repeats++; c.repeats == 1 {
				c.example = ids.Describe(field, i)
			}
		}
	}
}

func (c *idCheck) report(column string, n *problem.Notes) {
	if c.repeats > 0 {
		n.Warn("column %q has %s, such as %s; every row is kept, so a join on id will multiply rows",
			column, problem.Count(c.repeats, "repeated id"), c.example)
	}
	if c.nulls > 0 {
		n.Warn("column %q has %s; every row is kept, but a join on id will miss those", column, problem.Count(c.nulls, "null id"))
	}
}
