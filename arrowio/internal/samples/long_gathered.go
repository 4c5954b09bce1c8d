package samples

import (
	"context"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
)

// gatheredLong reads a long table in any order: it files every entry under its
// sample, and emits the samples at the end, in order of first appearance.
type gatheredLong struct {
	*Job
	entries longEntries
	keys    keyColumn
	store   entryStore
	// sizes counts each sample's entries.
	sizes []int

	next    []int
	columns []int32
	values  []float64
}

func newGatheredLong(j *Job) *gatheredLong {
	g := &gatheredLong{Job: j, entries: newLongEntries(j), store: entryStore{budget: j.opts.GatherBytes, dir: j.opts.TempDir}}
	j.closers = append(j.closers, g.store.close)
	return g
}

func (g *gatheredLong) add(_ context.Context, r *record) error {
	if err := g.entries.load(r); err != nil {
		return err
	}
	g.keys.load(r, rowUse)
	carries := len(r.uses) > g.plan.Features
	for i, column := range g.entries.columns {
		sample, err := g.keys.read(r, rowUse, i)
		if err == nil && carries {
			err = g.entries.carry(r, i, int(sample), &g.keys.view)
		}
		if err != nil {
			return err
		}
		if int(sample) == len(g.sizes) {
			g.sizes = append(g.sizes, 0)
		}
		if g.entries.values[i] != 0 { // also without a column, as that is counted
			g.sizes[sample]++
			g.store.add(int(sample), column, g.entries.values[i])
		}
	}
	g.publishProgress()
	return g.store.keepToBudget()
}

func (g *gatheredLong) finish(ctx context.Context) error {
	g.keys.Slots = nil
	for first := 0; first < len(g.sizes); first += bucketSamples {
		end, total := min(first+bucketSamples, len(g.sizes)), 0
		for _, size := range g.sizes[first:end] {
			total += size
		}
		// Each batch reads the whole bucket, so a large one gets few.
		limit := max(8*format.BatchValues, total/8)
		if budget := int(g.store.budget); budget > 0 {
			limit = min(limit, max(8*format.BatchValues, budget/64))
		}
		for from := first; from < end; {
			to, entries := from+1, g.sizes[from]
			for ; to < end && entries+g.sizes[to] <= limit; to++ {
				entries += g.sizes[to]
			}
			if err := g.emitSamples(ctx, from, to, entries); err != nil {
				return err
			}
			from = to
		}
		g.store.release(first)
	}
	return nil
}

// emitSamples sorts the entries of samples from one bucket, keeping the input's order within each.
func (g *gatheredLong) emitSamples(ctx context.Context, from, to, entries int) error {
	g.next, g.columns, g.values = g.next[:0], columnar.Resized(g.columns, entries), columnar.Resized(g.values, entries)
	start := 0
	for _, size := range g.sizes[from:to] {
		g.next, start = append(g.next, start), start+size
	}
	if err := g.store.scatter(from, g.next, g.columns, g.values); err != nil {
		return err
	}
	g.out.reserve(entries)
	for i, end := range g.next {
		start := end - g.sizes[from+i]
		if err := g.out.addSparse(g.columns[start:end], g.values[start:end]); err != nil {
			return failSample(g.plan, &g.keys.Cells, from+i, err)
		}
	}
	return g.emit(ctx, g.entries.carried(&g.keys.Cells, from, to, &g.ids))
}
