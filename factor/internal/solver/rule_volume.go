package solver

import (
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// volume is VolMin's rule for W, of any sign, with the penalties β·wᵀ(F·I − 11ᵀ)w + l1‖w‖₁ on each row w.
type volume struct {
	*system // G with the volume term added
	l1      float32
	solver  []float32
}

// closedFormFloor is about the worst conditioning that a float32 inverse can serve.
const closedFormFloor = 1e-5

func newVolume(sys *system, beta, l1 float64) *volume {
	gram := slices.Clone(sys.exact)
	for f := range sys.rank {
		gram[f*sys.stride+f] += beta * float64(sys.rank)
		for g := range sys.rank {
			gram[f*sys.stride+g] -= beta
		}
	}
	r := &volume{system: newSystem(sys.rank, gram), l1: float32(l1)}
	if l1 == 0 {
		r.solver = r.inverse(closedFormFloor)
	}
	return r
}

// step is the closed form, written as a correction so that it is safe when G is singular.
func (r *volume) step(w *workspace, _ float32, sweeps int) {
	if r.l1 > 0 {
		r.sparseStep(w, sweeps)
		return
	}
	r.times(w.temp, w.h)
	w.combine(w.temp, w.product, panel.Ones, w.temp, panel.MinusOne)
	r.apply(w.h, r.solver, w.temp, true)
}

// sparseStep writes w as the difference of two nonnegative rows and sweeps each in turn.
func (r *volume) sparseStep(w *workspace, sweeps int) {
	plus, minus := w.h, w.target
	for i, v := range plus {
		plus[i], minus[i] = max(v, 0), max(-v, 0)
	}
	sweep := func(part, other []float32, sign *kernel.Lane) {
		r.times(w.temp, other)
		w.combine(w.temp, w.temp, panel.Ones, w.product, sign)
		lowerBy(w.temp, w.temp, r.l1/2)
		kernel.Sweep(part, w.temp, r.gram, r.stride, r.rank, panel.Ones, panel.Zeros, 1)
	}
	for range sweeps {
		sweep(plus, minus, panel.Ones)
		sweep(minus, plus, panel.MinusOne)
	}
	w.combine(w.h, plus, panel.Ones, minus, panel.MinusOne)
}

// spread is the volume term's Σ‖wf − wg‖² over f < g, from W's Gram matrix.
func spread(gram []float64, rank int) (sum float64) {
	stride := kernel.Pad(rank)
	for f := range rank {
		for g := range f {
			sum += max(gram[f*stride+f]+gram[g*stride+g]-2*gram[f*stride+g], 0)
		}
	}
	return sum
}
