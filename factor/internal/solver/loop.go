package solver

import (
	"context"
	"errors"
	"math"
)

const (
	// Labels are reconsidered at this iteration, and ever more rarely as they settle.
	firstThorough = 10
	// Maximum block improvement compares blocks by what they gain, so it solves each more fully.
	greedySweeps = 16
)

// ErrNotFinite ends a loop whose cost has overflowed.
var ErrNotFinite = errors.New("the cost is no longer finite; the penalties are too far from the data's scale")

// Loop says what to lower and for how long. MaxIter and Sweeps are required.
type Loop struct {
	Objective
	MaxIter int
	// Settled, unless nil, says whether an iteration gained too little to go on.
	Settled func(gain, cost float64) bool
	Sweeps  int  // steps of descent in one block update
	Greedy  bool // try every block and keep only the best, rather than update each in turn
	// Record, unless nil, is told of each iteration.
	Record func(cost Cost, changed int)
}

// Run is the one alternating loop. It reports whether Settled ended it, as only a thorough iteration can.
func (l Loop) Run(ctx context.Context, f *Factors) (converged bool, err error) {
	f.measure(l.Penalties)
	iterate := l.cycle
	if l.Greedy {
		if err := f.measureFit(ctx); err != nil {
			return false, err
		}
		iterate = l.bestBlock
	}
	previous, slow, due := math.Inf(1), false, firstThorough
	for i := 1; i <= l.MaxIter; i++ {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		thorough := slow || i == due || l.Lambda == 0 || f.Regular
		if i == due {
			due *= 2
		}
		changed, err := iterate(ctx, f, thorough)
		if err != nil {
			return false, err
		}
		cost := f.Cost(l.Penalties)
		total := cost.Total()
		if math.IsNaN(total) || math.IsInf(total, 0) {
			return false, ErrNotFinite
		}
		if l.Record != nil {
			l.Record(cost, changed)
		}
		movable := total
		if f.Regular { // Most of the fit term lies outside the simplex, where nothing can lower it.
			movable = cost.Cluster
		}
		slow = l.Settled != nil && l.Settled(previous-total, movable)
		if slow && thorough {
			return true, nil
		}
		previous = total
	}
	return false, nil
}

// cycle updates every block once, H last, and counts the labels that changed.
// With thorough set it also makes the dearer moves.
func (l Loop) cycle(ctx context.Context, f *Factors, thorough bool) (changed int, err error) {
	primary := f.Clustered[0]
	for _, n := range append(f.Others(primary), primary) {
		moved := 0
		switch {
		case !f.IsClustered(n):
			err = f.updateFree(ctx, n, l.Objective, l.Sweeps)
		case l.Lambda > 0:
			moved, err = f.updateJointly(ctx, n, l.Objective, l.Sweeps, thorough)
		default:
			err = f.updateRows(ctx, n, l.Objective, l.Sweeps)
		}
		if err != nil {
			return 0, err
		}
		changed += moved
	}
	return changed, nil
}

// bestBlock tries every block from the same point and keeps the one that gains most.
func (l Loop) bestBlock(ctx context.Context, f *Factors, _ bool) (changed int, err error) {
	fit := f.Fit
	bestMode, best, bestFit, bestCost := 0, f.Modes[0], fit, f.Cost(l.Penalties).Total()
	for _, b := range f.blocks(l.Objective, greedySweeps) {
		original := f.Modes[b.mode]
		f.Modes[b.mode] = original.clone()
		moved, err := b.run(ctx)
		if err != nil {
			return 0, err
		}
		if cost := f.Cost(l.Penalties).Total(); cost < bestCost {
			bestMode, best, bestFit, bestCost, changed = b.mode, f.Modes[b.mode], f.Fit, cost, moved
		}
		f.Modes[b.mode], f.Fit = original, fit
	}
	f.Modes[bestMode], f.Fit = best, bestFit
	return changed, nil
}
