package solver

import (
	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

const (
	// A row has settled once a round moves it by less than this share of its length.
	settledMove  = 3e-4
	roughRounds  = 2
	settleRounds = 100
	freeSweeps   = 4
	pulledSweeps = 2
	trialRounds  = 2
)

// placer joins a rule and a prior: it finds each row's h, d and cluster while
// the other factors and the clusters stay fixed.
type placer struct {
	*system
	rule       clusteredRule
	prior      prior.Prior
	lambda, mu float32 // mu is 0 unless the rows are held to the unit sphere
	rounds     int     // of settling, at most
}

// descend is one update of H, and of D and Z where the method has them.
func (p *placer) descend(w *workspace, sweeps int) {
	if p.lambda > 0 {
		p.prior.Target(w.target, w.h, w.labels, &w.prior)
	}
	p.rule.step(w, p.lambda, sweeps)
}

func (p *placer) reassign(w *workspace) int { return w.reassign(p.prior, &w.prior) }

// reassign moves each row that is not anchored to its nearest cluster, and counts the moves.
func (r rows) reassign(clusters prior.Prior, scratch *prior.Scratch) int {
	before := *r.labels
	moves := prior.Reassign(clusters, r.h, r.labels, scratch)
	if moves == 0 || r.anchored == nil {
		return moves
	}
	for l, anchored := range r.anchored {
		if anchored {
			r.labels[l] = before[l]
		}
	}
	return prior.Moves(&before, r.labels)
}

// factorOnly solves the rows from scratch, without the prior.
func (p *placer) factorOnly(w *workspace) {
	p.rule.guess(w)
	if p.regular != nil {
		p.rule.step(w, 0, 1)
		return
	}
	p.untilSettled(w, func() { p.rule.step(w, 0, freeSweeps) })
}

// place solves the rows from scratch: first as plain least squares, so that no
// cluster is favoured, then jointly with the cluster that this suggests.
// It leaves the first solution in unpulled.
func (p *placer) place(w *workspace, unpulled []float32) {
	p.factorOnly(w)
	copy(unpulled, w.h)
	p.reassign(w)
	switch {
	case p.regular != nil: // A row that moves straight towards its nearest centre keeps it.
		p.descend(w, 1)
	case p.lambda > 0:
		p.untilSettled(w, func() {
			p.descend(w, pulledSweeps)
			p.reassign(w)
		})
	}
}

// untilSettled repeats round. Each row keeps its state from the round in which it
// settled, so its result does not depend on how long its neighbours take.
func (p *placer) untilSettled(w *workspace, round func()) {
	kept := w.spare
	kept.copyFrom(w.rows)
	var moving kernel.Lane
	for l, label := range w.labels {
		if label >= 0 {
			moving[l] = 1
		}
	}
	for n := 0; n < p.rounds && moving != *panel.Zeros; n++ {
		round()
		w.combine(w.temp, w.h, panel.Ones, kept.h, panel.MinusOne)
		moves, sizes, before := w.dot(w.temp, w.temp), w.dot(w.h, w.h), *kept.labels
		kept.take(w.rows, &moving)
		for l, move := range moves {
			if move <= settledMove*settledMove*sizes[l] && w.labels[l] == before[l] {
				moving[l] = 0
			}
		}
	}
	w.copyFrom(kept)
}

// reconsider frees rows from a wrong cluster. The pull keeps a row near its centre,
// where the plain S update would never move it; so this lets each row go, sees which
// cluster is nearest then, and keeps the change where the row's whole cost falls.
func (p *placer) reconsider(w *workspace) {
	current := w.rows
	w.rows = w.spare
	w.copyFrom(current)
	w.anchored = current.anchored
	p.rule.step(w, 0, freeSweeps)
	if p.reassign(w) == 0 {
		w.rows = current
		return
	}
	for range trialRounds {
		p.descend(w, pulledSweeps)
	}
	trial := p.costs(w)
	w.rows = current
	now := p.costs(w)
	var better kernel.Lane
	for l, label := range w.spare.labels {
		if label != w.labels[l] && p.total(&trial, l) < p.total(&now, l) {
			better[l] = 1
		}
	}
	w.take(w.spare, &better)
}

// rowCosts are each row's terms, without their weights; fit leaves out ‖x‖².
type rowCosts struct {
	fit             [kernel.Lanes]float64
	cluster, sphere kernel.Lane
}

func (p *placer) costs(w *workspace) (c rowCosts) {
	p.times(w.temp, w.h)
	squares, along := w.dot(w.h, w.temp), w.dot(w.h, w.product)
	for l, d := range w.d {
		c.fit[l] = float64(d) * (float64(d)*float64(squares[l]) - 2*float64(along[l]))
	}
	prior.Distances(&c.cluster, p.prior, w.h, w.labels, &w.prior)
	if p.mu > 0 {
		c.sphere = w.offSphere()
	}
	return c
}

func (p *placer) total(c *rowCosts, l int) float64 {
	return c.fit[l] + float64(p.lambda*c.cluster[l]) + float64(p.mu*c.sphere[l])
}
