package solver

import (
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

// Below this a squared length counts as zero.
const tinySquare = 1e-30

var minRadius = panel.Filled(1e-4)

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
	lengths := w.lengths()
	kernel.LaneMul(w.d, w.d, &lengths)
	kernel.LaneRatio(&lengths, panel.Ones, &lengths)
	w.scale(w.h, &lengths)
}

// lengths returns each ‖h‖. A row that has vanished has no z, so it gets d = 0 and an even direction.
func (w *workspace) lengths() (lengths kernel.Lane) {
	squares := w.dot(w.h, w.h)
	for l, square := range &squares {
		if square < tinySquare {
			for f := range w.rank {
				w.h[f*kernel.Lanes+l] = 1
			}
			w.d[l], squares[l] = 0, float32(w.rank)
		}
	}
	kernel.LaneRoot(&lengths, &squares)
	return lengths
}

// updateRadius trades ‖h‖ against d, which leaves the fit term as it is. The best length
// for a direction z is (λ·z·m + μ)/(λ + μ). It returns each z·m over that length.
func (r *sphere) updateRadius(w *workspace, lambda float32) kernel.Lane {
	lengths := w.lengths()
	along := w.dot(w.h, w.target)
	var radii, stretch kernel.Lane
	kernel.LaneRatio(&along, &along, &lengths)
	kernel.LaneCombine(radii[:], along[:], panel.Filled(lambda/(lambda+r.mu)), panel.Ones[:], panel.Filled(r.mu/(lambda+r.mu)), 1)
	kernel.LaneMax(&radii, &radii, minRadius)
	kernel.LaneRatio(&stretch, &radii, &lengths)
	kernel.LaneRatio(w.d, w.d, &stretch)
	w.scale(w.h, &stretch)
	kernel.LaneRatio(&along, &along, &radii)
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
	kernel.LaneMul(&squares, w.d, w.d)
	w.combine(w.rhs, w.product, w.d, w.target, panel.Filled(lambda))
	w.combine(w.rhs, w.rhs, panel.Ones, w.h, &toZ)
	kernel.Sweep(w.h, w.rhs, r.gram, r.stride, r.rank, &squares, panel.Filled(curvature), sweeps)
}

// updateD sets d to ⟨x, Wh⟩/‖Wh‖², or to 0 where that is negative or 0/0.
func (r *sphere) updateD(w *workspace) {
	r.times(w.temp, w.h)
	squares, along := w.dot(w.h, w.temp), w.dot(w.h, w.product)
	kernel.LaneMax(&along, &along, panel.Zeros)
	kernel.LaneRatio(w.d, &along, &squares)
}

// offSphere returns each (‖h‖ − 1)², 0 for a row in no cluster.
func (w *workspace) offSphere() kernel.Lane {
	gaps := w.dot(w.h, w.h)
	kernel.LaneRoot(&gaps, &gaps)
	kernel.LaneCombine(gaps[:], gaps[:], panel.Ones, panel.Ones[:], panel.MinusOne, 1)
	kernel.LaneMul(&gaps, &gaps, &gaps)
	for l, label := range w.labels {
		if label < 0 {
			gaps[l] = 0
		}
	}
	return gaps
}
