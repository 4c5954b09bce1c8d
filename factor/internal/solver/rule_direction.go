package solver

import (
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// direction is JNKM's rule for H while D is held:
//
//	‖x − d·Wh‖² + λ‖h − m‖²,  h ≥ 0, ‖h‖ = 1
//
// On the sphere a multiple of ‖h‖² costs nothing, and subtracting enough of it makes the
// cost concave. Its tangent then bounds it from above, and is least at a closed form.
type direction struct {
	*sphere
	bound float32 // on G's eigenvalues
}

func newDirection(free *sphere) direction {
	var bound float64
	for f := range free.rank {
		bound = max(bound, free.at(f, f)+free.coupling(f))
	}
	return direction{free, float32(bound)}
}

// coupling is the absolute sum of row f of G off its diagonal.
func (s *system) coupling(f int) (sum float64) {
	for g := range s.rank {
		if g != f {
			sum += math.Abs(s.at(f, g))
		}
	}
	return sum
}

// step without a pull is no descent: it turns h to the direction that would fit best if d were free.
func (r direction) step(w *workspace, lambda float32, sweeps int) {
	if lambda == 0 {
		held := *w.d
		r.freeStep(w, sweeps)
		*w.d = held
		return
	}
	var push, hold kernel.Lane
	kernel.LaneMul(&hold, w.d, w.d)
	kernel.LaneMul(&push, &hold, panel.MinusOne)
	kernel.LaneMul(&hold, &hold, panel.Filled(r.bound))
	w.combine(w.rhs, w.product, w.d, w.target, panel.Filled(lambda))
	for range sweeps {
		r.times(w.temp, w.h)
		w.combine(w.temp, w.temp, &push, w.h, &hold)
		// Dividing by the whole curvature keeps the squares within float32's range.
		var shrink, stay kernel.Lane
		kernel.LaneCombine(shrink[:], hold[:], panel.Ones, panel.Ones[:], panel.Filled(lambda), 1)
		kernel.LaneRatio(&shrink, panel.Ones, &shrink)
		w.combine(w.temp, w.temp, &shrink, w.rhs, &shrink)
		clip(w.temp, 0)
		lengths := w.dot(w.temp, w.temp)
		for l, square := range &lengths {
			if square < tinySquare {
				lengths[l], stay[l] = 0, 1
			}
		}
		kernel.LaneRoot(&lengths, &lengths)
		kernel.LaneRatio(&lengths, panel.Ones, &lengths)
		w.combine(w.h, w.temp, &lengths, w.h, &stay)
	}
}
