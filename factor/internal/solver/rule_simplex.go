package solver

import (
	"sync"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/ordered"
	"jfa-pipe/internal/panel"
)

// simplex is VolMin's rule for H: least squares with h ≥ 0 and Σh = 1.
type simplex struct {
	*system
	// level equals G along the simplex, and is as stiff across it as along it.
	level *system
	// solver is level's inverse, or nil if a guess is the nearest vertex.
	solver func() []float32
}

func newSimplex(sys *system, fromVertex bool) simplex {
	rank := float64(sys.rank)
	means, mean := make([]float64, sys.rank), 0.0
	for f := range means {
		means[f] = ordered.Sum(sys.exact[f*sys.stride:][:sys.rank]) / rank
		mean += means[f] / rank
	}
	across := spread(sys.exact, sys.rank) / (rank * rank * max(rank-1, 1))
	level := make([]float64, len(sys.exact))
	for f := range means {
		for g := range means {
			level[f*sys.stride+g] = sys.at(f, g) - means[f] - means[g] + mean + across
		}
		level[f*sys.stride+f] += 1e-6 * sys.at(f, f) // covers rounding in G when vertices nearly coincide
	}
	r := simplex{system: sys, level: newSystem(sys.rank, level)}
	if !fromVertex {
		r.solver = sync.OnceValue(func() []float32 { return r.level.inverse(closedFormFloor) })
	}
	return r
}

// guess is the nearest point of the simplex's plane, clipped. From a vertex
// of a wide, stretched simplex, descent would settle long before it got there.
func (r simplex) guess(w *workspace) {
	if *w.d = *panel.Ones; r.solver == nil {
		r.guessVertex(w)
		return
	}
	middle := panel.Filled(1 / float32(r.rank))
	for f := range r.rank {
		copy(w.h[f*kernel.Lanes:], middle[:])
	}
	r.times(w.temp, w.h)
	w.combine(w.temp, w.product, panel.Ones, w.temp, panel.MinusOne)
	r.takeAcross(w.temp, w.dot(w.temp, w.h))
	r.apply(w.h, r.solver(), w.temp, true)
	clip(w.h, 0)
	r.scaleToSimplex(w, w.h)
}

// takeAcross subtracts each row's multiplier from all of its slopes.
func (r simplex) takeAcross(slopes []float32, multipliers kernel.Lane) {
	for f := range r.rank {
		row := slopes[f*kernel.Lanes:][:kernel.Lanes]
		kernel.LaneCombine(row, row, panel.Ones, multipliers[:], panel.MinusOne, 1)
	}
}

// guessVertex is the vertex that fits best.
func (r simplex) guessVertex(w *workspace) {
	squares := make([]float32, r.rank)
	for f := range squares {
		squares[f] = r.gram[f*r.stride+f]
	}
	w.combine(w.temp, w.product, panel.Filled(-2), w.product, panel.Zeros)
	var cost kernel.Lane
	var vertex [kernel.Lanes]int32
	kernel.LaneArgMin(&cost, &vertex, w.temp, squares, r.rank)
	clear(w.h)
	for l, f := range vertex {
		w.h[int(f)*kernel.Lanes+l] = 1
	}
}

// step sweeps over h ≥ 0 alone, with the sum's multiplier at its present estimate, scales
// the result back to the simplex, and moves to the best point on the way there. That
// way always leads downhill, and is empty only at the optimum.
func (r simplex) step(w *workspace, lambda float32, sweeps int) {
	size, pull := len(w.h), panel.Filled(lambda)
	downhill, next := w.flat[:size], w.flat2[:size]
	r.times(downhill, w.h)
	w.combine(downhill, downhill, panel.MinusOne, w.h, panel.Filled(-lambda))
	w.combine(downhill, downhill, panel.Ones, w.pulled(lambda), panel.Ones)
	r.takeAcross(downhill, w.dot(downhill, w.h))

	r.level.times(w.temp, w.h)
	w.combine(w.temp, w.temp, panel.Ones, w.h, pull)
	w.combine(w.temp, w.temp, panel.Ones, downhill, panel.Ones)
	copy(next, w.h)
	kernel.Sweep(next, w.temp, r.level.gram, r.stride, r.rank, panel.Ones, pull, sweeps)
	found := r.scaleToSimplex(w, next)

	move := w.rhs
	w.combine(move, next, &found, w.h, panel.MinusOne)
	r.level.times(w.temp, move)
	w.combine(w.temp, w.temp, panel.Ones, move, pull)
	slopes, curvatures := w.dot(move, downhill), w.dot(move, w.temp)
	var taken, left kernel.Lane
	for l, slope := range slopes {
		if slope > 0 && found[l] > 0 {
			taken[l] = slope / max(curvatures[l], slope)
		}
		left[l] = 1 - taken[l]
	}
	w.combine(w.h, w.h, &left, next, &taken)
	r.scaleToSimplex(w, w.h) // keeps rounding from adding up
}

// scaleToSimplex makes each row of h sum to one. The result is 1 for the rows where it could, and else 0.
func (r simplex) scaleToSimplex(w *workspace, h []float32) (done kernel.Lane) {
	var scales kernel.Lane
	kernel.MatMul(scales[:], kernel.Lanes, panel.Ones[:], 0, 0, h, kernel.Lanes, 1, kernel.Lanes, r.rank, false)
	for l, sum := range scales {
		if sum > 0 {
			scales[l], done[l] = 1/sum, 1
		}
	}
	w.scale(h, &scales)
	return done
}
