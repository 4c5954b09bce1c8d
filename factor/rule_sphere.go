package factor

import (
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// sphere is JNKM's rule for H, with its blocks D and Z:
//
//	‖x − d·Wh‖² + λ‖h − m‖² + μ‖h − z‖²,  h ≥ 0, d ≥ 0, ‖z‖ = 1
//
// Z is never stored: its update h/‖h‖ follows every change of h, which makes
// the last term μ(‖h‖ − 1)².
type sphere struct {
	*nonnegative
	mu float32
}

const (
	tinySquare = 1e-30 // below this a squared length counts as zero
	minRadius  = 1e-4
)

func (r *sphere) step(w *workspace, lambda float32, sweeps int) {
	if lambda == 0 {
		r.freeStep(w, sweeps)
		return
	}
	r.updateH(w, lambda, sweeps)
	r.updateD(w)
	r.updateRadius(w, lambda)
}

// freeStep solves for d·h as a whole, which is exact for H, D and Z together when λ is 0.
func (r *sphere) freeStep(w *workspace, sweeps int) {
	w.scale(w.h, w.d)
	r.nonnegative.step(w, 0, sweeps)
	*w.d = *panel.Ones
	w.normalize()
}

// normalize moves each row's length into its d.
func (w *workspace) normalize() {
	shrink := w.lengths()
	for l, length := range shrink {
		w.d[l] *= length
		shrink[l] = 1 / length
	}
	w.scale(w.h, &shrink)
}

// lengths returns each ‖h‖. A row that has vanished has no z, so it gets d = 0 and an even direction.
func (w *workspace) lengths() kernel.Lane {
	lengths := w.dot(w.h, w.h)
	for l, square := range lengths {
		if square < tinySquare {
			for f := range w.rank {
				w.h[f*kernel.Lanes+l] = 1
			}
			w.d[l], square = 0, float32(w.rank)
		}
		lengths[l] = float32(math.Sqrt(float64(square)))
	}
	return lengths
}

// updateRadius trades ‖h‖ against d, which leaves the fit term as it is. The best length
// for a direction z is (λ·z·m + μ)/(λ + μ). It returns each z·m over that length.
func (r *sphere) updateRadius(w *workspace, lambda float32) kernel.Lane {
	stretch, along := w.lengths(), w.dot(w.h, w.target)
	toCentre, toSphere := lambda/(lambda+r.mu), r.mu/(lambda+r.mu)
	for l := range stretch {
		length := stretch[l]
		shrink := 1 / length
		radius := toCentre*along[l]*shrink + toSphere
		if radius < minRadius {
			radius = minRadius
		}
		inverse := 1 / radius
		stretch[l] = radius * shrink
		along[l] *= shrink * inverse
		w.d[l] *= length * inverse
	}
	w.scale(w.h, &stretch)
	return along
}

// updateH is the paper's NLS step. A large μ would also hold h to its old direction,
// about 1% of the way a step at μ = 100λ, although z follows h for free. So the pull
// is capped at λ and aimed at the multiple of z that keeps the gradient the same. With
// the radius at its best before and after, that still never raises the true cost.
func (r *sphere) updateH(w *workspace, lambda float32, sweeps int) {
	along := r.updateRadius(w, lambda)
	curvature := lambda + min(r.mu, lambda)
	var toZ, squares kernel.Lane
	kernel.LaneCombine(toZ[:], panel.Ones[:], panel.Filled(curvature), along[:], panel.Filled(-lambda), 1)
	kernel.LaneDot(&squares, w.d[:], w.d[:], 1)
	w.combine(w.rhs, w.product, w.d, w.target, panel.Filled(lambda))
	w.combine(w.rhs, w.rhs, panel.Ones, w.h, &toZ)
	kernel.Sweep(w.h, w.rhs, r.gram, r.stride, r.rank, &squares, panel.Filled(curvature), sweeps)
}

// updateD sets d to ⟨x, Wh⟩/‖Wh‖², or to 0 where that is negative or 0/0.
func (r *sphere) updateD(w *workspace) {
	r.times(w.temp, w.h)
	squares, along := w.dot(w.h, w.temp), w.dot(w.h, w.product)
	for l, square := range squares {
		w.d[l] = 0
		if square > tinySquare && along[l] > 0 {
			w.d[l] = along[l] / square
		}
	}
}

// offSphere returns each (‖h‖ − 1)², 0 for a row in no cluster.
func (w *workspace) offSphere() kernel.Lane {
	gaps := w.dot(w.h, w.h)
	for l, square := range gaps {
		gap := float32(math.Sqrt(float64(square))) - 1
		gaps[l] = gap * gap
		if w.labels[l] < 0 {
			gaps[l] = 0
		}
	}
	return gaps
}
