package solver

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// Factors are the variables of a fit as they stand, kept in step with the fit term.
type Factors struct {
	Form
	Rank  int
	Modes []*Mode
	// Fit is ‖X − model‖² as of the last pass, and SquaredNorm ‖X‖², over the rows that take part.
	Fit, SquaredNorm float64

	data     Data
	threads  int
	work     workspaces
	recorder recorder
}

// New returns factors of zeros. The rows leftOut of the mode that gives H take no part in the fit.
func New(x Data, form Form, rank, threads int, leftOut []int) *Factors {
	f := &Factors{Form: form, Rank: rank, data: x, threads: threads, work: newWorkspaces(threads, rank)}
	f.recorder.gram = panel.NewSum(threads, rank*kernel.Pad(rank))
	for n, size := range x.Sizes() {
		m := newMode(size, rank, form.hasFlat(n))
		if form.IsClustered(n) {
			m.enrol(x.RowSquares(n))
		}
		f.Modes = append(f.Modes, m)
	}
	labels := f.Primary().Labels
	for _, i := range leftOut {
		labels[i] = -1
	}
	for i, square := range x.RowSquares(form.Clustered[0]) {
		if labels[i] >= 0 {
			f.SquaredNorm += float64(square)
		}
	}
	return f
}

func (f Form) hasFlat(mode int) bool { return f.Ways == 3 || mode > 0 }

// Bytes is the memory that New and the iterations take for modes of these sizes.
func (f Form) Bytes(sizes []int, rank int) (bytes int64) {
	for n, size := range sizes {
		bytes += modeBytes(size, rank, f.hasFlat(n))
	}
	const systems = 16 // matrices of the rank's square: Gram sums, inverses and their scratch
	return bytes + 4*systems*int64(kernel.Pad(rank))*int64(kernel.Pad(rank))
}

// Primary is the mode that gives H.
func (f *Factors) Primary() *Mode { return f.Modes[f.Clustered[0]] }

func (f *Factors) system(n int) *system {
	var grams [][]float64
	for _, other := range f.Others(n) {
		grams = append(grams, f.Modes[other].gram)
	}
	return newSystem(f.Rank, grams...)
}

// pass runs one product of the data for mode n, and lets work change each panel as its part arrives.
func (f *Factors) pass(ctx context.Context, n int, sys *system, work func(w *workspace)) (changed int, err error) {
	m := f.Modes[n]
	f.recorder.begin(m)
	err = f.data.products(ctx, f.threads, n, f.Modes, func(worker, start int, product []float32) {
		w, p := f.work.of(worker), start/kernel.Lanes
		w.rows = m.panel(p)
		kernel.ToPanel(w.product, product, w.stride, w.rank)
		var t tally
		if m.clustered() {
			before := *w.labels
			work(w)
			w.clearUnlabelled()
			t.changed = prior.Moves(&before, w.labels)
		} else {
			work(w)
		}
		along := w.dot(w.h, w.product)
		kernel.LaneMul(&along, &along, w.d)
		t.cross = panel.LaneSum(&along)
		f.recorder.record(m, worker, p, w, t)
	})
	if err != nil {
		return 0, err
	}
	total := f.recorder.finish(m)
	f.Fit = max(f.SquaredNorm-2*total.cross+floats.Dot(sys.exact, m.gram), 0)
	return total.changed, nil
}

// edit lets change alter each panel of mode n without a look at the data. It leaves Fit as it was.
func (f *Factors) edit(n int, change func(p int, w *workspace)) {
	m := f.Modes[n]
	f.recorder.begin(m)
	m.Points.Each(f.threads, func(worker, p int) {
		w := f.work.of(worker)
		w.rows = m.panel(p)
		change(p, w)
		f.recorder.record(m, worker, p, w, tally{})
	})
	f.recorder.finish(m)
}

// measureFit brings Fit up to date.
func (f *Factors) measureFit(ctx context.Context) error {
	n := f.Clustered[0]
	_, err := f.pass(ctx, n, f.system(n), func(*workspace) {})
	return err
}

// Stiffness is the λ at which the pull to a cluster is about as strong as the pull to the
// data: the mean curvature of the fit term in the directions in which a row of H can move.
func (f *Factors) Stiffness() float64 {
	rank := float64(f.Rank)
	if f.VolMin {
		return f.Modes[1].Spread() / max(rank*(rank-1), 1)
	}
	m, sys := f.Primary(), f.system(f.Clustered[0])
	var curvature, squares, rows float64
	for g := range f.Rank {
		curvature += sys.at(g, g) / rank
	}
	for i, d := range m.Scale {
		if m.Labels[i] >= 0 {
			squares += float64(d) * float64(d)
			rows++
		}
	}
	return curvature * squares / rows
}
