package factor

import (
	"context"
	"errors"
	"math"
	"time"
)

const (
	// Labels are reconsidered at this iteration, and ever more rarely as they settle.
	firstThorough = 10
	// MBI compares blocks by what they gain, so it solves each more fully.
	mbiSweeps = 16
)

var errNotFinite = errors.New("the cost is no longer finite; the penalties are too far from the data's scale")

// iteration updates blocks and counts the labels that changed. With thorough set it
// also makes any dearer moves that it has.
type iteration func(ctx context.Context, thorough bool) (changed int, err error)

// cycle updates every block once.
func (s *state) cycle(ctx context.Context, thorough bool) (changed int, err error) {
	for n, m := range s.factors {
		moved := 0
		if m.clustered() && s.weights.lambda > 0 {
			moved, err = s.updateJointly(ctx, n, s.recipe.sweeps, thorough)
		} else {
			err = s.updateFactor(ctx, n, s.recipe.sweeps)
		}
		if err != nil {
			return 0, err
		}
		changed += moved
	}
	return changed, nil
}

// bestBlock tries every block from the same point and keeps the one that gains most.
func (s *state) bestBlock(ctx context.Context, _ bool) (changed int, err error) {
	fit := s.fit
	bestMode, best, bestFit, bestCost := 0, s.factors[0], fit, s.cost().Total()
	for _, b := range s.blocks(mbiSweeps) {
		original := s.factors[b.mode]
		s.factors[b.mode] = original.clone()
		moved, err := b.run(ctx)
		if err != nil {
			return 0, err
		}
		if cost := s.cost().Total(); cost < bestCost {
			bestMode, best, bestFit, bestCost, changed = b.mode, s.factors[b.mode], s.fit, cost, moved
		}
		s.factors[b.mode], s.fit = original, fit
	}
	s.factors[bestMode], s.fit = best, bestFit
	return changed, nil
}

// run iterates by the schedule until the cost settles or the iterations run out.
func (s *state) run(ctx context.Context, restart int) (trace []Step, stop StopReason, err error) {
	phases := map[Schedule][]iteration{
		Cyclic: {s.cycle}, MBI: {s.bestBlock}, CyclicThenMBI: {s.cycle, s.bestBlock},
	}[s.settings.Schedule]
	record := func(changed int) {
		step := Step{
			Restart: restart, Iteration: len(trace) + 1, MaxIter: len(phases) * s.settings.MaxIter,
			Cost: s.unscaled(s.cost()), Changed: changed, Elapsed: time.Since(s.began),
		}
		trace = append(trace, step)
		if s.options.Progress != nil {
			s.options.Progress(step)
		}
	}
	for _, phase := range phases {
		if stop, err = s.repeat(ctx, phase, s.settings.MaxIter, s.settings.Tol, record); err != nil {
			return nil, 0, err
		}
	}
	return trace, stop, nil
}

// repeat is the one alternating loop. Only a thorough iteration can end it early.
func (s *state) repeat(ctx context.Context, iterate iteration, maxIter int, tol float64, record func(changed int)) (StopReason, error) {
	previous, slow, due := math.Inf(1), false, firstThorough
	for i := 1; i <= maxIter; i++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		thorough := slow || i == due || s.weights.lambda == 0
		if i == due {
			due *= 2
		}
		changed, err := iterate(ctx, thorough)
		if err != nil {
			return 0, err
		}
		cost := s.cost().Total()
		if math.IsNaN(cost) || math.IsInf(cost, 0) {
			return 0, errNotFinite
		}
		record(changed)
		slow = tol > 0 && previous-cost <= tol*cost
		if slow && thorough {
			return Converged, nil
		}
		previous = cost
	}
	return IterationLimit, nil
}
