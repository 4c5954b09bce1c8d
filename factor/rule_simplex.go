package factor

import (
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// simplex is VolMin's rule for H: least squares with h ≥ 0 and Σh = 1.
type simplex struct{ *system }

// guess is the vertex that fits best.
func (r simplex) guess(w *workspace) {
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
	*w.d = *panel.Ones
}

func (r simplex) step(w *workspace, lambda float32, sweeps int) {
	// Half the downhill gradient: p + λt − (G + λI)h.
	r.times(w.temp, w.h)
	w.combine(w.temp, w.temp, panel.MinusOne, w.h, panel.Filled(-lambda))
	w.combine(w.temp, w.temp, panel.Ones, w.pulled(lambda), panel.Ones)

	kernel.FromPanel(w.flat, r.stride, w.h, r.rank, nil)
	kernel.FromPanel(w.flat2, r.stride, w.temp, r.rank, nil)
	for l, label := range w.labels {
		if label < 0 {
			continue
		}
		for range sweeps {
			r.exchange(w.flat[l*r.stride:][:r.rank], w.flat2[l*r.stride:][:r.rank], lambda)
		}
	}
	kernel.ToPanel(w.h, w.flat, r.stride, r.rank)
}

// exchange is a pass of coordinate descent in which each coordinate trades weight
// with the largest, so the row stays on the simplex and stops only at the optimum.
func (r simplex) exchange(h, downhill []float32, lambda float32) {
	pivot := 0
	for f, v := range h {
		if v > h[pivot] {
			pivot = f
		}
	}
	pivotRow := r.gram[pivot*r.stride:][:len(downhill)]
	var others float32
	for f := range h {
		slope := downhill[f] - downhill[pivot]
		if f == pivot || h[f] == 0 && slope <= 0 {
			continue
		}
		row := r.gram[f*r.stride:][:len(downhill)]
		// The floor covers rounding in G when two vertices nearly coincide.
		ends := row[f] + pivotRow[pivot]
		curvature := max(ends-2*row[pivot], 1e-6*ends, tinySquare) + 2*lambda
		move := min(max(slope/curvature, -h[f]), h[pivot])
		h[f] += move
		h[pivot] -= move
		others += h[f]
		for g := range downhill {
			downhill[g] -= move * (row[g] - pivotRow[g])
		}
		downhill[f] -= move * lambda
		downhill[pivot] += move * lambda
	}
	h[pivot] = max(1-others, 0) // keeps rounding from adding up
}
