package solver

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// This file holds the changes to Factors that are no step of the loop: those that a start is made of.

// Set copies rows that start stride apart into mode n.
func (f *Factors) Set(n int, values []float32, stride int) {
	m := f.Modes[n]
	for i := range m.Points.Rows {
		m.Points.SetRow(i, values[i*stride:])
	}
	f.edit(n, func(_ int, w *workspace) {
		if m.clustered() {
			*w.d = *panel.Ones
			w.clearUnlabelled()
		}
	})
}

// SolveRows solves H from scratch for the other factors, without the clusters.
func (f *Factors) SolveRows(ctx context.Context) error {
	n := f.Clustered[0]
	sys := f.system(n)
	_, err := f.pass(ctx, n, sys, f.newPlacer(sys, nil, Objective{}).factorOnly)
	return err
}

// scaleColumns multiplies column g of mode n by by[g], keeping rows on the sphere where they belong there.
func (f *Factors) scaleColumns(n int, by []float32) {
	onSphere := f.Spherical && f.IsClustered(n)
	lanes := make([]kernel.Lane, len(by))
	for g, factor := range by {
		lanes[g] = *panel.Filled(factor)
	}
	f.edit(n, func(_ int, w *workspace) {
		for g := range lanes {
			column := (*kernel.Lane)(w.h[g*kernel.Lanes:])
			kernel.LaneMul(column, column, &lanes[g])
		}
		if onSphere {
			w.normalize()
			w.clearUnlabelled()
		}
	})
}

// scaleFreeColumns is scaleColumns for a mode that is not clustered, whose Gram matrix it scales and need not measure.
func (f *Factors) scaleFreeColumns(n int, by []float32) {
	if f.recorder.absolute {
		f.scaleColumns(n, by)
		return
	}
	m, stride := f.Modes[n], kernel.Pad(f.Rank)
	gains := make([]float32, 0, f.Rank*kernel.Lanes)
	for g, gain := range by {
		gains = append(gains, panel.Filled(gain)[:]...)
		for h, other := range by {
			m.gram[g*stride+h] *= float64(gain) * float64(other)
		}
	}
	m.Points.Each(f.threads, func(_, p int) {
		h := m.Points.Panel(p)
		for at := 0; at < len(h); at += kernel.Lanes {
			kernel.LaneMul((*kernel.Lane)(h[at:]), (*kernel.Lane)(h[at:]), (*kernel.Lane)(gains[at:]))
		}
		kernel.FromPanel(m.flat[p*kernel.Lanes*stride:], stride, h, f.Rank, nil)
	})
}

// NormalizeColumns gives the columns of every other factor length 1, and H the difference.
// The fit stays the same, and distances in H then weigh all components alike.
func (f *Factors) NormalizeColumns() {
	grow := slices.Repeat([]float32{1}, f.Rank)
	for _, n := range f.Others(f.Clustered[0]) {
		shrink := make([]float32, f.Rank)
		for g := range shrink {
			norm := float32(math.Sqrt(f.Modes[n].columnSquare(g)))
			if grow[g] *= norm; norm > 0 {
				shrink[g] = 1 / norm
			}
		}
		f.scaleColumns(n, shrink)
	}
	f.scaleColumns(f.Clustered[0], grow)
}

// NormalizeRows moves the lengths of a spherical mode's rows into its scales.
func (f *Factors) NormalizeRows(n int) { f.scaleColumns(n, nil) }

// EvenScales sets D so that the model explains the same share of every row: the mean share.
// Under FixedScales each row then weighs in W by its length alone. It leaves Fit out of date.
func (f *Factors) EvenScales() {
	n := f.Clustered[0]
	m, sys, squares := f.Modes[n], f.system(n), f.data.RowSquares(n)
	lengths := make([]float32, len(m.Labels)) // of each W·h
	f.edit(n, func(p int, w *workspace) {
		sys.times(w.temp, w.h)
		fitted := w.dot(w.h, w.temp)
		kernel.LaneRoot((*kernel.Lane)(lengths[p*kernel.Lanes:]), &fitted)
	})
	var explained, whole float64
	for i, square := range squares {
		if m.Labels[i] >= 0 {
			explained += float64(m.Scale[i]) * float64(lengths[i]) * math.Sqrt(float64(square))
			whole += float64(square)
		}
	}
	for i, square := range squares {
		if m.Scale[i] = 0; m.Labels[i] >= 0 && lengths[i] > 0 {
			m.Scale[i] = float32(explained / whole * math.Sqrt(float64(square)) / float64(lengths[i]))
		}
	}
}

// Balance trades the scale of the clustered factors against that of the others, which leaves
// the fit as it is. A user's λ, η and l1 assume the best trade, not a start's.
func (f *Factors) Balance(p Penalties) {
	free := f.Ways - len(f.Clustered)
	if f.Spherical || f.VolMin || free == 0 || p.Lambda == 0 || p.Eta == 0 && p.L1 == 0 {
		return
	}
	f.measure(p)
	c, ratio := f.Cost(p), float64(len(f.Clustered))/float64(free)
	grow, least := 1.0, math.Inf(1)
	for step := -160; step <= 160; step++ {
		up := math.Exp2(float64(step) / 16)
		down := math.Pow(up, -ratio)
		if cost := c.Cluster*up*up + c.Norm*down*down + c.L1*down; cost < least {
			grow, least = up, cost
		}
	}
	for n, m := range f.Modes {
		if !m.clustered() {
			f.scaleColumns(n, slices.Repeat([]float32{float32(math.Pow(grow, -ratio))}, f.Rank))
			continue
		}
		f.scaleColumns(n, slices.Repeat([]float32{float32(grow)}, f.Rank))
		m.FitClusters(f.threads)
	}
}

// measure brings the penalty terms up to date, and has later passes keep those that have a weight.
func (f *Factors) measure(p Penalties) {
	f.recorder.sphere, f.recorder.absolute = f.Spherical && p.Lambda > 0, p.L1 > 0
	for n, m := range f.Modes {
		f.edit(n, func(int, *workspace) {})
		if m.Clusters != nil {
			m.measureScatter(f.threads)
		}
	}
}
