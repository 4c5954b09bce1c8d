package arrowio

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"
)

// A converter turns records into batches, which it hands to job.emit.
type converter interface {
	add(ctx context.Context, r *record) error
	finish(ctx context.Context) error
}

// sampleRows converts the layouts that have one sample in each row.
type sampleRows struct {
	*job
	vectors vectorReader
	view    scalars
	copies  cells
}

func newSampleRows(j *job) *sampleRows {
	return &sampleRows{job: j, vectors: vectorReader{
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
	switch layout := s.plan.layout; {
	case layout.Kind == KindSparseLists:
		return r.rows, s.vectors.readSparseLists(r)
	case layout.Kind == KindWide:
		return r.rows, s.vectors.readWide(r, s.plan.features)
	case layout.Form == formImage:
		return s.vectors.readImages(ctx, r)
	}
	return r.rows, s.vectors.readVectors(r)
}

// readCarried returns a column for each use that is carried.
func (s *sampleRows) readCarried(r *record) ([]Column, error) {
	carried := make([]Column, len(r.uses))
	for u := s.plan.features; u < len(r.uses); u++ {
		var err error
		if carried[u], err = carryColumn(r, u, &s.view, &s.copies); err != nil {
			return nil, err
		}
		if u == s.plan.id {
			s.ids.check(r.uses[u].Field, &s.copies, 0, r.rows)
		}
	}
	return carried, nil
}

// carryColumn gives column u of r a life of its own, leaving a scalar's values in copies.
func carryColumn(r *record, u int, view *scalars, copies *cells) (Column, error) {
	field := r.uses[u].Field
	if !isScalar(field.Type) {
		return newColumn(field, r.arrays[u]), nil
	}
	view.load(r.arrays[u])
	copies.dropFirst(copies.len())
	text := isUTF8(field.Type)
	for i := range r.rows {
		value, ok := view.at(i)
		if text {
			if err := checkText(field, value); err != nil {
				return Column{}, r.fail(u, i, err)
			}
		}
		copies.add(value, ok)
	}
	return copies.column(field, 0, r.rows), nil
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

func (c *idCheck) check(field arrow.Field, ids *cells, from, to int) {
	for i := from; i < to && !c.off; i++ {
		if id, ok := ids.at(i); !ok {
			c.nulls++
		} else if c.seen.repeats(id) {
			if c.repeats++; c.repeats == 1 {
				c.example = ids.describe(field, i)
			}
		}
	}
}

func (c *idCheck) report(column string, n *notes) {
	if c.repeats > 0 {
		n.warn("column %q has %s, such as %s; every row is kept, so a join on id will multiply rows",
			column, count(c.repeats, "repeated id"), c.example)
	}
	if c.nulls > 0 {
		n.warn("column %q has %s; every row is kept, but a join on id will miss those", column, count(c.nulls, "null id"))
	}
}
