package samples

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/problem"
)

// The first uses of a long table's plan; the value is the last feature use.
const (
	rowUse = iota
	colUse
)

const maxSamples = math.MaxInt32 - 1

var errNullKey = errors.New("the key is null; drop the rows without one")

// longEntries decodes a long table's records, and keeps what is known per sample.
type longEntries struct {
	plan       *layouts.Plan
	nullAsZero bool
	keys       featureKeys
	values     []float64
	columns    []int32
	// views and samples have an element for each use; only those after the features are set.
	views   []columnar.Scalars
	samples []columnar.Cells
}

func newLongEntries(j *Job) longEntries {
	return longEntries{
		plan: j.plan, nullAsZero: j.opts.NullAsZero, keys: featureKeys{space: j.out.space},
		views: make([]columnar.Scalars, len(j.plan.Uses)), samples: make([]columnar.Cells, len(j.plan.Uses)),
	}
}

// loadValues decodes the values and the carried columns.
func (e *longEntries) loadValues(r *record) {
	e.values = columnar.Floats(r.arrays[e.plan.Features-1], e.values)
	for u := e.plan.Features; u < len(r.uses); u++ {
		e.views[u].Load(r.arrays[u])
		e.samples[u].LearnCategories(r.uses[u].Field, &e.views[u])
	}
}

// load also finds each entry's column. A row with neither a column key nor a
// value, as an outer join leaves it, names a sample and adds nothing to it.
func (e *longEntries) load(r *record) error {
	e.loadValues(r)
	e.keys.load(r.arrays[colUse])
	e.columns = columnar.Resized(e.columns, r.rows)
	mayBeBlank := r.arrays[colUse].NullN() > 0
	for from := 0; from < r.rows; {
		to := r.rows
		for i := from; mayBeBlank && i < to; i++ {
			if e.keys.isNull(i) && (columnar.IsNullNumber(e.values[i]) || e.values[i] == 0) {
				to, e.columns[i], e.values[i] = i, noColumn, 0
			}
		}
		if at, err := columnar.CheckValues(e.values[from:to], e.nullAsZero); err != nil {
			return r.fail(e.plan.Features-1, from+at, err)
		}
		if at, err := e.keys.columns(e.columns[from:to], from, e.values[from:to]); err != nil {
			return r.fail(colUse, from+at, err)
		}
		from = to + 1
	}
	return nil
}

// carry stores row i's carried values for a new sample, or holds them to a known one's.
func (e *longEntries) carry(r *record, i, sample int, key *columnar.Scalars) error {
	for u := e.plan.Features; u < len(r.uses); u++ {
		value, ok := e.views[u].At(i)
		stored, field := &e.samples[u], r.uses[u].Field
		if sample == stored.Len() {
			if err := columnar.CheckText(field, value); err != nil {
				return r.fail(u, i, err)
			}
			stored.Add(value, ok)
		} else if !stored.Equals(sample, value, ok) {
			remedy := "a column for --keep or --truth needs one value for each sample"
			if u == e.plan.ID {
				remedy = "an id needs one value for each sample, so pass --id " + problem.ShellWord(e.plan.Layout.Row)
			}
			return r.fail(u, i, fmt.Errorf("it holds %s, but held %s earlier where %q is %s; %s",
				e.views[u].Describe(i), stored.Describe(field, sample), e.plan.Layout.Row, key.Describe(i), remedy))
		}
	}
	return nil
}

// carried returns the columns of the samples from:to, whose keys are given.
func (e *longEntries) carried(keys *columnar.Cells, from, to int, ids *idCheck) []columnar.Column {
	uses := e.plan.Uses
	carried := make([]columnar.Column, len(uses))
	carried[rowUse] = keys.Column(uses[rowUse].Field, from, to)
	for u := e.plan.Features; u < len(uses); u++ {
		carried[u] = e.samples[u].Column(uses[u].Field, from, to)
	}
	if id := e.plan.ID; id >= 0 {
		ids.check(uses[id].Field, &e.samples[id], from, to)
	}
	return carried
}

// failSample places an error that belongs to a whole sample, whose entries may lie anywhere.
func failSample(p *layouts.Plan, keys *columnar.Cells, sample int, err error) error {
	source := p.Source.String()
	if p.Merged {
		source += " and the parts after it"
	}
	return problem.Blame(source, fmt.Errorf("column %q, in the rows where %q is %s: %w",
		p.Layout.Value, p.Layout.Row, keys.Describe(p.Uses[rowUse].Field, sample), err))
}

// settleLongID drops a default id that turns out, in the first record, to
// number the entries and not the samples. The row key then takes its place.
func (j *Job) settleLongID(ctx context.Context) error {
	p := j.plan
	if !p.IsLong() || p.ID < 0 || !p.ImplicitID {
		return nil
	}
	r, err := j.scanner.next(ctx)
	for err == nil && r.rows == 0 {
		r, err = j.scanner.next(ctx)
	}
	if err != nil {
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	}
	j.scanner.again = r
	var keys keyColumn
	var view columnar.Scalars
	var ids columnar.Cells
	keys.load(r, rowUse)
	view.Load(r.arrays[p.ID])
	for i := range r.rows {
		sample := int(keys.numberAt(i))
		if id, ok := view.At(i); sample == ids.Len() {
			ids.Add(id, ok)
		} else if sample >= 0 && !ids.Equals(sample, id, ok) {
			// The id is the last use, so nothing moves. The open part goes on decoding it.
			p.Uses, p.ID, p.Layout.ID = p.Uses[:p.ID], -1, p.Layout.Row
			r.uses = p.Uses
			break
		}
	}
	return nil
}
