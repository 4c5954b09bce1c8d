package samples

import (
	"context"
	"errors"
	"io"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
	"jfa-pipe/internal/fault"
)

// A record is a run of one part's rows, valid until the next one is read.
type record struct {
	part files.Part
	// first is the number of the first row within its part.
	first int64
	rows  int
	// arrays has one element for each of uses.
	arrays []arrow.Array
	uses   []layouts.Use
	// line gives a row's line in a text file, or 0.
	line func(row int64) int64
}

// fail places err, unless it is nil, at a column and a row of the record.
func (r *record) fail(column, row int, err error) error {
	if err == nil {
		return nil
	}
	if line := r.line(r.first + int64(row)); line > 0 {
		return fault.Input("%s: column %q, row %d (line %d): %w", r.part, r.uses[column].Name, r.first+int64(row), line, err)
	}
	return fault.Input("%s: column %q, row %d: %w", r.part, r.uses[column].Name, r.first+int64(row), err)
}

// slice returns the rows from:to.
func (r *record) slice(from, to int) *record {
	if from == 0 && to == r.rows {
		return r
	}
	return &record{part: r.part, first: r.first + int64(from), rows: to - from, arrays: columnar.SliceArrays(r.arrays, from, to), uses: r.uses, line: r.line}
}

// A scanner reads the plan's columns from one part after another.
type scanner struct {
	parts []files.Part
	opts  tables.Options
	notes *problem.Notes
	plan  *layouts.Plan

	// at is the part being read, open as current. ahead holds the parts that the survey left open.
	at      int
	current *tables.Table
	ahead   map[int]*tables.Table
	// bound holds the current part's column for each use.
	bound []int
	done  int64
	// again is a record that was put back.
	again *record
	// surveyed is the part whose columns the survey has, and lookahead is set if that pipe has been glimpsed.
	surveyed  int
	lookahead *lookahead

	bytes, bytesDone int64
	hasPipe          bool
}

func (s *scanner) source() string {
	if len(s.parts) == 0 {
		return "the input"
	}
	return s.parts[min(s.at, len(s.parts)-1)].String()
}

func (s *scanner) close() {
	if s.current != nil {
		s.current.Close()
	}
	for _, t := range s.ahead {
		t.Close()
	}
}

func (s *scanner) progress() float64 {
	if s.hasPipe || s.bytes == 0 {
		return -1
	}
	done := float64(s.bytesDone)
	if t := s.current; t != nil && t.Rows() > 0 {
		done += float64(t.Size) * float64(s.done) / float64(t.Rows())
	}
	return done / float64(s.bytes)
}

func (s *scanner) next(ctx context.Context) (*record, error) {
	if r := s.again; r != nil {
		s.again = nil
		return r, nil
	}
	for ; s.at < len(s.parts); s.at++ {
		r, err := s.nextOfPart(ctx)
		if !errors.Is(err, io.EOF) {
			return r, problem.Blame(s.source(), err)
		}
		t := s.current
		if id := s.plan.ID; id >= 0 && t.RangeRows != s.done && s.done > 0 && t.Columns[s.bound[id]].IsRange() {
			s.notes.Warn("%s has %s, but its pandas index has %d, so the ids may not be the frame's; store the index as a column",
				t.Part, problem.Count(s.done, "row"), t.RangeRows)
		}
		for _, loss := range t.Losses(s.plan.Layout.ID == "") {
			s.notes.Warn("%s", loss)
		}
		t.Close()
		s.current, s.bytesDone = nil, s.bytesDone+t.Size
	}
	return nil, io.EOF
}

func (s *scanner) nextOfPart(ctx context.Context) (_ *record, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if s.current == nil {
		if err := s.openNext(ctx); err != nil {
			return nil, err
		}
	}
	t := s.current
	stored, rows, err := s.nextStored(ctx)
	if err != nil {
		return nil, err
	}
	r := &record{part: t.Part, first: s.done, rows: rows, arrays: make([]arrow.Array, len(s.bound)), uses: s.plan.Uses, line: t.Line}
	for i, column := range s.bound {
		if generate := t.Columns[column].Generate; generate != nil {
			r.arrays[i] = generate(s.done, rows)
		} else {
			r.arrays[i], stored = stored[0], stored[1:]
		}
	}
	s.done += int64(rows)
	return r, nil
}

func (s *scanner) glimpsed() bool { return s.lookahead != nil && s.lookahead.table == s.current }

func (s *scanner) nextStored(ctx context.Context) ([]arrow.Array, int, error) {
	if s.glimpsed() {
		return s.lookahead.next(ctx, s.bound)
	}
	return s.current.Next(ctx)
}

func (s *scanner) openNext(ctx context.Context) (err error) {
	s.current, s.done = s.ahead[s.at], 0
	delete(s.ahead, s.at)
	if s.current == nil {
		if s.current, err = tables.Open(ctx, s.parts[s.at], s.opts); err != nil {
			return err
		}
	}
	t := s.current
	if s.bound, err = s.plan.Bind(t); err != nil {
		// A writer cannot know the types of a part without rows, so they do not count.
		if _, _, end := s.nextStored(ctx); errors.Is(end, io.EOF) {
			return io.EOF
		}
		return err
	}
	var choices []format.Choice
	for i, column := range s.bound {
		if t.Columns[column].Generate == nil {
			u := s.plan.Uses[i]
			choices = append(choices, format.Choice{Column: column, Lasting: u.Carried && !columnar.IsScalar(u.Type)})
		}
	}
	if !s.glimpsed() {
		t.Choose(choices)
	}
	return nil
}

// survey opens every file in turn. It opens a pipe only if that comes first.
func (s *scanner) survey(ctx context.Context) (*layouts.Survey, error) {
	v := &layouts.Survey{}
	settled := false
	for i, p := range s.parts {
		s.at, s.bytes, s.hasPipe = i, s.bytes+p.Size, s.hasPipe || p.Pipe
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if p.Pipe && settled {
			v.Rows = -1
			continue
		}
		t, empty, err := s.peek(ctx, i)
		switch {
		case err != nil:
			return nil, problem.Blame(p.String(), err)
		case !settled && (!empty || i == 0):
			v, settled, s.surveyed = layouts.NewSurvey(t), !empty, i
		case !empty:
			v.Merge(t)
		}
	}
	s.at = 0
	return v, nil
}

// peek reads the schema of part i. The part stays open if it is a pipe or the only one.
func (s *scanner) peek(ctx context.Context, i int) (t *tables.Table, empty bool, err error) {
	if t, err = tables.Open(ctx, s.parts[i], s.opts); err != nil {
		return nil, false, err
	}
	if t.Pipe || len(s.parts) == 1 {
		s.ahead[i] = t
		return t, t.Rows() == 0, nil
	}
	defer t.Close()
	if t.Rows() < 0 && t.Size < 1<<20 {
		_, _, err = t.Next(ctx)
		return t, errors.Is(err, io.EOF), nil
	}
	return t, t.Rows() == 0, nil
}
