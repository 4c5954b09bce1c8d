package solver

import (
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// unitColumns is the rule for a nonnegative factor whose columns have length 1. As in direction,
// a tangent bounds the cost: each column becomes r₊/‖r₊‖, where r is its product with the data,
// less the other columns' part, plus enough of itself. step leaves r₊; shrink says how to finish.
type unitColumns struct {
	*system
	mix        []float32 // turns a row into its part of r
	curvatures []float64 // of the bound
	gain, l1   float32   // gain keeps r near 1
}

func newUnitColumns(sys *system, l1 float64) *unitColumns {
	r := &unitColumns{system: sys, mix: kernel.Alloc(sys.stride * sys.stride), curvatures: make([]float64, sys.rank)}
	largest := tinySquare
	for f := range sys.rank {
		r.curvatures[f] = sys.at(f, f) + sys.coupling(f)
		largest = max(largest, r.curvatures[f])
	}
	for f := range sys.rank {
		r.curvatures[f] = r.curvatures[f]/largest + 1e-9 // so that a column that no row uses stays as it is
		for g := range sys.rank {
			r.mix[f*sys.stride+g] = float32(-sys.at(f, g) / largest)
		}
		r.mix[f*sys.stride+f] = float32(r.curvatures[f] - sys.at(f, f)/largest)
	}
	r.gain, r.l1 = float32(1/largest), float32(l1/largest)
	return r
}

func (r *unitColumns) step(w *workspace) {
	w.applySymmetric(r.system, w.temp, r.mix)
	w.combine(w.h, w.temp, panel.Ones, w.product, panel.Filled(r.gain))
	clip(w.h, r.l1/2)
}

// shrink is the factor that finishes column f, given its squared length before and after step.
// A column of zeros comes back to life only if that lowers the cost.
func (r *unitColumns) shrink(f int, before, after float64) float32 {
	length := math.Sqrt(after)
	if after < tinySquare || before == 0 && 2*length < r.curvatures[f] {
		return 0
	}
	return float32(1 / length)
}
