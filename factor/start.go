package factor

import (
	"context"
	"math"
	"math/rand/v2"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/sparse"
)

// This file holds the steps from which starts are built.

const lloydRounds = 100

// matrix is X for the matrix methods.
func (s *state) matrix() *sparse.Matrix { return s.data.(matrixData).Matrix }

// setFactor copies rows that start stride apart into mode n.
func (s *state) setFactor(n int, values []float32, stride int) {
	m := s.factors[n]
	for i := range m.points.Rows {
		m.points.SetRow(i, values[i*stride:])
	}
	s.edit(n, func(w *workspace) {
		if m.clustered() {
			*w.d = *panel.Ones
			w.clearUnlabelled()
		}
	})
}

// solveRows solves clustered mode n from scratch for the other factors, without the prior.
func (s *state) solveRows(ctx context.Context, n int) error {
	sys := s.system(n)
	_, err := s.pass(ctx, n, sys, s.newPlacer(sys, nil, penalties{}).factorOnly)
	return err
}

// factorize runs the loop with the weights as they are, which in a start is plain factorization.
func (s *state) factorize(ctx context.Context, maxIter int, tol float64) error {
	_, err := s.repeat(ctx, s.cycle, maxIter, tol, func(int) {})
	return err
}

// scaleColumns multiplies column f of mode n by by[f], keeping rows on the sphere where they belong there.
func (s *state) scaleColumns(n int, by []float32) {
	onSphere := s.spherical && s.isClustered(n)
	s.edit(n, func(w *workspace) {
		for f, factor := range by {
			column := w.h[f*kernel.Lanes:][:kernel.Lanes]
			kernel.LaneCombine(column, column, panel.Filled(factor), column, panel.Zeros, 1)
		}
		if onSphere {
			w.normalize()
			w.clearUnlabelled()
		}
	})
}

// unitColumns gives the columns of every other factor norm 1, and H the difference.
// The fit stays the same, and distances in H then weigh all components alike.
func (s *state) unitColumns() {
	rank := s.settings.Rank
	grow, shrink := make([]float32, rank), make([]float32, rank)
	for f := range grow {
		grow[f] = 1
	}
	for _, n := range s.others(s.clustered[0]) {
		for f := range shrink {
			norm := float32(math.Sqrt(s.factors[n].columnSquare(f)))
			grow[f] *= norm
			shrink[f] = 0
			if norm > 0 {
				shrink[f] = 1 / norm
			}
		}
		s.scaleColumns(n, shrink)
	}
	s.scaleColumns(s.clustered[0], grow)
}

// setLabels gives the usable rows of m the clusters that label names, and fits the clusters to them.
func (s *state) setLabels(m *mode, label func(row int) int32) {
	for i, old := range m.labels {
		if old >= 0 {
			m.labels[i] = label(i)
		}
	}
	m.prior = s.newPrior()
	s.updateClusters(m)
	if prior.Repair(s.threads, m.prior, m.points, m.labels) > 0 {
		s.updateClusters(m)
	}
}

// lloyd clusters m's rows from its present labels.
func (s *state) lloyd(ctx context.Context, m *mode) (err error) {
	m.cluster, err = prior.Lloyd(ctx, s.threads, m.prior, m.points, m.labels, lloydRounds)
	return err
}

// seedClusters clusters m's rows from the best of several k-means++ seedings.
func (s *state) seedClusters(ctx context.Context, m *mode, seedings int, rng *rand.Rand) (err error) {
	m.prior, m.cluster, err = prior.BestOf(ctx, s.threads, s.newPrior(), m.points, m.labels, seedings, lloydRounds, rng)
	return err
}

// balance trades the scale of the clustered factors against that of the others, which
// leaves the fit as it is. A user's λ, η and l1 assume the best trade, not a start's.
func (s *state) balance() {
	free := s.modes - len(s.clustered)
	given := s.options.Eta != nil && s.weights.eta > 0 || s.weights.l1 > 0
	if s.spherical || s.volMin || free == 0 || s.options.Lambda == nil || s.weights.lambda == 0 || !given {
		return
	}
	c, ratio := s.cost(), float64(len(s.clustered))/float64(free)
	grow, least := 1.0, math.Inf(1)
	for step := -160; step <= 160; step++ {
		up := math.Exp2(float64(step) / 16)
		down := math.Pow(up, -ratio)
		if cost := c.Cluster*up*up + c.Norm*down*down + c.L1*down; cost < least {
			grow, least = up, cost
		}
	}
	by := make([]float32, s.settings.Rank)
	for n, m := range s.factors {
		factor := grow
		if !m.clustered() {
			factor = math.Pow(grow, -ratio)
		}
		for f := range by {
			by[f] = float32(factor)
		}
		s.scaleColumns(n, by)
		if m.clustered() {
			s.updateClusters(m)
		}
	}
}
