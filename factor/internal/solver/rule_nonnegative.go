package solver

import (
	"sync"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// guessFloor limits how far a first guess runs along G's weak directions.
const guessFloor = 1e-3

// nonnegative is nonnegative least squares with the penalties η‖h‖² + l1‖h‖₁.
type nonnegative struct {
	*system
	eta, l1 float32
	guesser func() []float32
}

func newNonnegative(sys *system, eta, l1 float64) *nonnegative {
	return &nonnegative{
		system: sys, eta: float32(eta), l1: float32(l1),
		guesser: sync.OnceValue(func() []float32 { return sys.inverse(guessFloor) }),
	}
}

// guess is the unconstrained solution, which the first sweep clips.
func (r *nonnegative) guess(w *workspace) {
	r.apply(w.h, r.guesser(), w.product, false)
	*w.d = *panel.Ones
}

func (r *nonnegative) step(w *workspace, lambda float32, sweeps int) {
	b := w.pulled(lambda)
	if r.l1 > 0 {
		lowerBy(w.rhs, b, r.l1/2)
		b = w.rhs
	}
	kernel.Sweep(w.h, b, r.gram, r.stride, r.rank, panel.Ones, panel.Filled(lambda+r.eta), sweeps)
}

func lowerBy(dst, src []float32, amount float32) {
	for i, v := range src {
		dst[i] = v - amount
	}
}
