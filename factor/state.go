package factor

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// state is one attempt at a problem: its factors and clusters as they stand.
// Everything in it is in the units of X/unit.
type state struct {
	*problem
	factors []*mode
	// weights stay zero while a start works, which makes its updates plain factorization.
	weights penalties
	fit     float64 // ‖X − model‖² as of the last update
	// fromGroups is set by a start that made W's columns the means of groups of rows.
	fromGroups bool

	work     workspaces
	recorder recorder
}

func newState(p *problem) *state {
	rank, stride := p.settings.Rank, kernel.Pad(p.settings.Rank)
	s := &state{problem: p, work: newWorkspaces(p.threads, rank)}
	s.recorder.gram = panel.NewSum(p.threads, rank*stride)
	for n, size := range p.data.sizes() {
		m := newMode(size, rank, p.modes == 3 || n > 0)
		if p.isClustered(n) {
			m.enrol(p.data.rowSquares(n), p.newPrior())
		}
		s.factors = append(s.factors, m)
	}
	return s
}

// primary is the mode that gives H.
func (s *state) primary() *mode { return s.factors[s.clustered[0]] }

func (s *state) setWeights(weights penalties) {
	s.weights = weights
	s.recorder.sphere, s.recorder.absolute = s.spherical && weights.lambda > 0, weights.l1 > 0
}

func (s *state) system(n int) *system {
	var grams [][]float64
	for _, other := range s.others(n) {
		grams = append(grams, s.factors[other].gram)
	}
	return newSystem(s.settings.Rank, grams...)
}

// pass runs one product of the data for mode n, and lets work change each panel as its part arrives.
func (s *state) pass(ctx context.Context, n int, sys *system, work func(w *workspace)) (changed int, err error) {
	m := s.factors[n]
	s.recorder.begin(m)
	err = s.data.products(ctx, s.threads, n, s.factors, func(worker, start int, product []float32) {
		w, p := s.work.of(worker), start/kernel.Lanes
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
		s.recorder.record(m, worker, p, w, t)
	})
	if err != nil {
		return 0, err
	}
	total := s.recorder.finish(m)
	s.fit = max(s.squaredNorm-2*total.cross+floats.Dot(sys.exact, m.gram), 0)
	return total.changed, nil
}

// edit lets change alter each panel of mode n without a look at the data. It leaves s.fit as it was.
func (s *state) edit(n int, change func(w *workspace)) {
	m := s.factors[n]
	s.recorder.begin(m)
	m.points.Each(s.threads, func(worker, p int) {
		w := s.work.of(worker)
		w.rows = m.panel(p)
		change(w)
		s.recorder.record(m, worker, p, w, tally{})
	})
	s.recorder.finish(m)
}

// measure brings the penalty terms up to date after a start or a change of weights.
func (s *state) measure() {
	for n, m := range s.factors {
		s.edit(n, func(*workspace) {})
		if m.clustered() {
			m.cluster = prior.Cost(s.threads, m.prior, m.points, m.labels)
		}
	}
}

// cost is the objective as of the last block update.
func (s *state) cost() Cost {
	c := s.penaltiesWithout(-1)
	c.Fit = s.fit
	return c
}

// penaltiesWithout adds up the penalty terms of every mode but one.
func (s *state) penaltiesWithout(skip int) (c Cost) {
	for n, m := range s.factors {
		switch {
		case n == skip:
		case m.clustered():
			c.Cluster += s.weights.lambda * m.cluster
			c.Sphere += s.weights.mu * m.sphere
		default:
			c.Norm += s.weights.eta * m.squaredNorm()
			c.Volume += s.weights.beta * spread(m.gram, s.settings.Rank)
			c.L1 += s.weights.l1 * m.absolute
		}
	}
	return c
}
