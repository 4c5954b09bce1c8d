package solver

import (
	"math"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// tally is what one panel adds to a pass's totals.
type tally struct {
	cross            float64 // ⟨product, D·H⟩
	sphere, absolute float64
	changed          int
}

func (t *tally) add(u tally) {
	t.cross += u.cross
	t.sphere += u.sphere
	t.absolute += u.absolute
	t.changed += u.changed
}

// recorder keeps a mode's flat copy, Gram matrix and terms in step with its panels.
type recorder struct {
	gram    *panel.Sum
	tallies []tally
	// Terms that have no weight are not worth measuring.
	sphere, absolute bool
}

func (r *recorder) begin(m *Mode) {
	r.gram.Reset(m.Points.Rows)
	count := panel.Count(m.Points.Rows)
	r.tallies = slices.Grow(r.tallies[:0], count)[:count]
}

// record takes in panel p, which w has just finished, and t, its tally so far.
func (r *recorder) record(m *Mode, worker, p int, w *workspace, t tally) {
	flat := w.flat
	if m.flat != nil {
		flat = m.flat[p*len(flat):][:len(flat)]
	}
	kernel.FromPanel(flat, w.stride, w.h, w.rank, w.d)
	w.nonzeros.addGram(r.gram.Part(worker), flat, w.stride, w.rank)
	r.gram.Done(worker, p)

	switch {
	case m.clustered() && r.sphere:
		gaps := w.offSphere()
		t.sphere = panel.LaneSum(&gaps)
	case !m.clustered() && r.absolute:
		for _, v := range w.h {
			t.absolute += math.Abs(float64(v))
		}
	}
	r.tallies[p] = t
}

func (r *recorder) finish(m *Mode) (total tally) {
	for _, t := range r.tallies {
		total.add(t)
	}
	copy(m.gram, r.gram.Total())
	kernel.Mirror(m.gram, kernel.Pad(m.Points.Rank), m.Points.Rank)
	m.sphere, m.absolute = total.sphere, total.absolute
	return total
}
