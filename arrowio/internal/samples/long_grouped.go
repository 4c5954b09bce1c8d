package samples

import (
	"context"
	"fmt"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
)

// groupGeneration row keys are all compared with each other; see seenKeys for the rest.
const groupGeneration = 1 << 18

// groupedLong streams a long table whose samples lie in runs. The last run of
// a record stays open, as the next record may go on with it.
type groupedLong struct {
	*Job
	entries longEntries
	view    columnar.Scalars
	seen    seenKeys
	// keys holds those of the batch's finished samples, then the open one's.
	keys    columnar.Cells
	columns []int32
	values  []float64
}

func newGroupedLong(j *Job) *groupedLong {
	return &groupedLong{Job: j, entries: newLongEntries(j), seen: seenKeys{generation: groupGeneration}}
}

func (g *groupedLong) add(ctx context.Context, r *record) error {
	if err := g.entries.load(r); err != nil {
		return err
	}
	view := &g.view
	view.Load(r.arrays[rowUse])
	g.out.reserve(r.rows + len(g.columns))
	carries, start := len(r.uses) > g.plan.Features, 0
	extend := func(end int) {
		g.columns, g.values = append(g.columns, g.entries.columns[start:end]...), append(g.values, g.entries.values[start:end]...)
		start = end
	}
	for i := range r.rows {
		if sameCode := view.Coded && !view.HasNulls && i > 0 && view.Codes[i] == view.Codes[i-1]; !sameCode {
			key, ok := view.At(i)
			if !ok {
				return r.fail(rowUse, i, errNullKey)
			}
			if g.keys.Len() == 0 || !g.keys.Equals(g.keys.Len()-1, key, true) {
				extend(i)
				if err := g.startSample(r, i, key); err != nil {
					return err
				}
			}
		}
		if carries {
			if err := g.entries.carry(r, i, g.keys.Len()-1, view); err != nil {
				return err
			}
		}
	}
	extend(r.rows)
	return g.flush(ctx)
}

func (g *groupedLong) startSample(r *record, i int, key []byte) error {
	if err := g.endSample(); err != nil {
		return err
	}
	if g.seen.repeats(key) {
		return r.fail(rowUse, i, fmt.Errorf("the key %s comes back after other keys; to be streamed, long input needs each sample's rows "+
			"grouped together, so sort it first (ORDER BY %s)", g.view.Describe(i), problem.Printable(g.plan.Layout.Row)))
	}
	g.keys.Add(key, true)
	return r.fail(rowUse, i, columnar.CheckText(r.uses[rowUse].Field, key))
}

func (g *groupedLong) endSample() error {
	if g.keys.Len() == 0 {
		return nil
	}
	if err := g.out.addSparse(g.columns, g.values); err != nil {
		return failSample(g.plan, &g.keys, g.keys.Len()-1, err)
	}
	g.columns, g.values = g.columns[:0], g.values[:0]
	return nil
}

// flush emits the finished samples.
func (g *groupedLong) flush(ctx context.Context) error {
	finished := g.out.rows()
	if finished == 0 {
		return nil
	}
	carried := g.entries.carried(&g.keys, 0, finished, &g.ids)
	g.keys.DropFirst(finished)
	for u := g.plan.Features; u < len(g.plan.Uses); u++ {
		g.entries.samples[u].DropFirst(finished)
	}
	return g.emit(ctx, carried)
}

func (g *groupedLong) finish(ctx context.Context) error {
	if err := g.endSample(); err != nil {
		return err
	}
	return g.flush(ctx)
}
