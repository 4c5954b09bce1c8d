package arrowio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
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
	plan       *plan
	nullAsZero bool
	keys       featureKeys
	values     []float64
	columns    []int32
	// views and samples have an element for each use; only those after the features are set.
	views   []scalars
	samples []cells
}

func newLongEntries(j *job) longEntries {
	return longEntries{
		plan: j.plan, nullAsZero: j.opts.NullAsZero, keys: featureKeys{space: j.out.space},
		views: make([]scalars, len(j.plan.uses)), samples: make([]cells, len(j.plan.uses)),
	}
}

// loadValues decodes the values and the carried columns.
func (e *longEntries) loadValues(r *record) {
	e.values = numbers(r.arrays[e.plan.features-1], e.values)
	for u := e.plan.features; u < len(r.uses); u++ {
		e.views[u].load(r.arrays[u])
	}
}

// load also finds each entry's column. A row with neither a column key nor a
// value, as an outer join leaves it, names a sample and adds nothing to it.
func (e *longEntries) load(r *record) error {
	e.loadValues(r)
	e.keys.load(r.arrays[colUse])
	e.columns = resized(e.columns, r.rows)
	mayBeBlank := r.arrays[colUse].NullN() > 0
	for from := 0; from < r.rows; {
		to := r.rows
		for i := from; mayBeBlank && i < to; i++ {
			if e.keys.isNull(i) && (isNull(e.values[i]) || e.values[i] == 0) {
				to, e.columns[i], e.values[i] = i, noColumn, 0
			}
		}
		if at, err := checkValues(e.values[from:to], e.nullAsZero); err != nil {
			return r.fail(e.plan.features-1, from+at, err)
		}
		if at, err := e.keys.columns(e.columns[from:to], from, e.values[from:to]); err != nil {
			return r.fail(colUse, from+at, err)
		}
		from = to + 1
	}
	return nil
}

// carry stores row i's carried values for a new sample, or holds them to a known one's.
func (e *longEntries) carry(r *record, i, sample int, key *scalars) error {
	for u := e.plan.features; u < len(r.uses); u++ {
		value, ok := e.views[u].at(i)
		stored, field := &e.samples[u], r.uses[u].Field
		if sample == stored.len() {
			if err := checkText(field, value); err != nil {
				return r.fail(u, i, err)
			}
			stored.add(value, ok)
		} else if !stored.equals(sample, value, ok) {
			remedy := "a column for --keep or --truth needs one value for each sample"
			if u == e.plan.id {
				remedy = "an id needs one value for each sample, so pass --id " + shellWord(e.plan.layout.Row)
			}
			return r.fail(u, i, fmt.Errorf("it holds %s, but held %s earlier where %q is %s; %s",
				e.views[u].describe(i), stored.describe(field, sample), e.plan.layout.Row, key.describe(i), remedy))
		}
	}
	return nil
}

// carried returns the columns of the samples from:to, whose keys are given.
func (e *longEntries) carried(keys *cells, from, to int, ids *idCheck) []Column {
	uses := e.plan.uses
	carried := make([]Column, len(uses))
	carried[rowUse] = keys.column(uses[rowUse].Field, from, to)
	for u := e.plan.features; u < len(uses); u++ {
		carried[u] = e.samples[u].column(uses[u].Field, from, to)
	}
	if id := e.plan.id; id >= 0 {
		ids.check(uses[id].Field, &e.samples[id], from, to)
	}
	return carried
}

// failSample places an error that belongs to a whole sample, whose entries may lie anywhere.
func (p *plan) failSample(keys *cells, sample int, err error) error {
	source := p.source.String()
	if p.merged {
		source += " and the parts after it"
	}
	return blame(source, fmt.Errorf("column %q, in the rows where %q is %s: %w",
		p.layout.Value, p.layout.Row, keys.describe(p.uses[rowUse].Field, sample), err))
}

// load starts on the keys of a record's column u.
func (k *keyColumn) load(r *record, u int) {
	k.view.load(r.arrays[u])
	k.cache.follow(&k.view)
}

// read numbers the key in row i of column u.
func (k *keyColumn) read(r *record, u, i int) (int32, error) {
	known := k.len()
	number := k.numberAt(i)
	switch {
	case number < 0:
		return 0, r.fail(u, i, errNullKey)
	case int(number) < known:
		return number, nil
	case known == maxSamples:
		return 0, r.fail(u, i, fmt.Errorf("it has over %d distinct keys, which is the limit", maxSamples))
	}
	key, _ := k.at(known)
	return number, r.fail(u, i, checkText(r.uses[u].Field, key))
}

// settleLongID drops a default id that turns out, in the first record, to
// number the entries and not the samples. The row key then takes its place.
func (j *job) settleLongID(ctx context.Context) error {
	p := j.plan
	if !p.isLong() || p.id < 0 || !p.implicitID {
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
	var view scalars
	var ids cells
	keys.load(r, rowUse)
	view.load(r.arrays[p.id])
	for i := range r.rows {
		sample := int(keys.numberAt(i))
		if id, ok := view.at(i); sample == ids.len() {
			ids.add(id, ok)
		} else if sample >= 0 && !ids.equals(sample, id, ok) {
			// The id is the last use, so nothing moves. The open part goes on decoding it.
			p.uses, p.id, p.layout.ID = p.uses[:p.id], -1, p.layout.Row
			r.uses = p.uses
			break
		}
	}
	return nil
}
