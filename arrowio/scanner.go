package arrowio

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/internal/fault"
)

// A record is a run of one part's rows, valid until the next one is read.
type record struct {
	part part
	// first is the number of the first row within its part.
	first int64
	rows  int
	// arrays has one element for each of uses.
	arrays []arrow.Array
	uses   []use
}

// fail places err, unless it is nil, at a column and a row of the record.
func (r *record) fail(column, row int, err error) error {
	if err == nil {
		return nil
	}
	return fault.Input("%s: column %q, row %d: %w", r.part, r.uses[column].Name, r.first+int64(row), err)
}

// slice returns the rows from:to.
func (r *record) slice(from, to int) *record {
	if from == 0 && to == r.rows {
		return r
	}
	return &record{part: r.part, first: r.first + int64(from), rows: to - from, arrays: sliceArrays(r.arrays, from, to), uses: r.uses}
}

// A scanner reads the plan's columns from one part after another.
type scanner struct {
	parts []part
	opts  *Options
	notes *notes
	plan  *plan

	// at is the part being read, open as current. ahead holds the parts that the survey left open.
	at      int
	current *openPart
	ahead   map[int]*openPart
	// bound holds the current part's column for each use.
	bound []int
	done  int64
	// again is a record that was put back.
	again *record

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
		s.current.close()
	}
	for _, t := range s.ahead {
		t.close()
	}
}

func (s *scanner) progress() float64 {
	if s.hasPipe || s.bytes == 0 {
		return -1
	}
	done := float64(s.bytesDone)
	if t := s.current; t != nil && t.rows() > 0 {
		done += float64(t.size) * float64(s.done) / float64(t.rows())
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
			return r, blame(s.source(), err)
		}
		t := s.current
		if id := s.plan.id; id >= 0 && t.rangeRows != s.done && s.done > 0 && t.columns[s.bound[id]].isRange() {
			s.notes.warn("%s has %s, but its pandas index has %d, so the ids may not be the frame's; store the index as a column",
				t.part, count(s.done, "row"), t.rangeRows)
		}
		t.close()
		s.current, s.bytesDone = nil, s.bytesDone+t.size
	}
	return nil, io.EOF
}

func (c inputColumn) isRange() bool { return c.index && c.generate != nil }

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
	stored, rows, err := t.next(ctx)
	if err != nil {
		return nil, err
	}
	r := &record{part: t.part, first: s.done, rows: rows, arrays: make([]arrow.Array, len(s.bound)), uses: s.plan.uses}
	for i, column := range s.bound {
		if generate := t.columns[column].generate; generate != nil {
			r.arrays[i] = generate(s.done, rows)
		} else {
			r.arrays[i], stored = stored[0], stored[1:]
		}
	}
	s.done += int64(rows)
	return r, nil
}

func (s *scanner) openNext(ctx context.Context) (err error) {
	s.current, s.done = s.ahead[s.at], 0
	delete(s.ahead, s.at)
	if s.current == nil {
		if s.current, err = openTable(s.parts[s.at], s.opts); err != nil {
			return err
		}
	}
	t := s.current
	if s.bound, err = s.plan.bind(t); err != nil {
		// A writer cannot know the types of a part without rows, so they do not count.
		if _, _, end := t.next(ctx); errors.Is(end, io.EOF) {
			return io.EOF
		}
		return err
	}
	var choices []choice
	for i, column := range s.bound {
		if t.columns[column].generate == nil {
			u := s.plan.uses[i]
			choices = append(choices, choice{column: column, lasting: u.carried && !isScalar(u.Type)})
		}
	}
	t.choose(choices)
	return nil
}

// bind finds the plan's columns in a part, and holds them to the first part's types.
func (p *plan) bind(t *openPart) ([]int, error) {
	const remedy = "the parts' schemas disagree, so rewrite them alike or read them separately"
	names := indexColumns(t.columns)
	bound := make([]int, len(p.uses))
	for i, u := range p.uses {
		found := names.find(u.Name)
		if len(found) != 1 {
			return nil, fmt.Errorf("column %q of %s is missing or repeated; %s", u.Name, p.source, remedy)
		}
		kind := t.columns[found[0]].Type
		if u.carried && !holds(u.Type, kind) || !u.carried && !formOf(u.Type).agrees(formOf(kind)) {
			return nil, fmt.Errorf("column %q is %s from row 0, but %s in %s; %s", u.Name, typeName(kind), typeName(u.Type), p.source, remedy)
		}
		bound[i] = found[0]
	}
	if p.selects != nil {
		for _, c := range t.columns {
			if len(p.names.find(c.Name)) == 0 && p.selects(c) {
				return nil, fmt.Errorf("column %q would be a feature, but %s lacks it; %s", c.Name, p.source, remedy)
			}
		}
	}
	return bound, nil
}
