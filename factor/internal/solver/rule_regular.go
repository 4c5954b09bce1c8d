package solver

import (
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/ordered"
	"jfa-pipe/internal/panel"
)

// regular is VolMin's rule for H when W is a regular simplex. G is then
//
//	edge·I + g1ᵀ + 1gᵀ − level·11ᵀ
//
// where g holds its rows' means. So a row has a closed form, whose cost follows the rank and not its square.
type regular struct {
	rank        int
	edge, level float32
	means, ones []float32 // panels
	zeros       []float32
}

func newRegular(sys *system) *regular {
	rank := float64(sys.rank)
	r := &regular{rank: sys.rank, ones: slices.Repeat([]float32{1}, sys.rank*kernel.Lanes), zeros: make([]float32, sys.rank)}
	var mean float64
	for f := range sys.rank {
		own := ordered.Sum(sys.exact[f*sys.stride:][:sys.rank]) / rank
		r.means, mean = append(r.means, panel.Filled(float32(own))[:]...), mean+own/rank
	}
	edge := spread(sys.exact, sys.rank) / (rank * max(rank-1, 1))
	r.edge, r.level = float32(edge), float32(mean+edge/rank)
	return r
}

// times is system.times.
func (r *regular) times(dst, h []float32) {
	var sums, along kernel.Lane
	kernel.LaneDot(&sums, h, r.ones, r.rank)
	kernel.LaneDot(&along, h, r.means, r.rank)
	kernel.LaneCombine(along[:], along[:], panel.Ones, sums[:], panel.Filled(-r.level), 1)
	kernel.LaneCombine(dst, h, panel.Filled(r.edge), r.ones, &along, r.rank)
	kernel.LaneCombine(dst, dst, panel.Ones, r.means, &sums, r.rank)
}

func (r *regular) guess(w *workspace) { *w.d = *panel.Ones }

// step is exact: the best point of the simplex's plane, projected onto the simplex.
func (r *regular) step(w *workspace, lambda float32, _ int) {
	gain := 1 / max(r.edge+lambda, tinySquare)
	w.combine(w.h, w.pulled(lambda), panel.Filled(gain), r.means, panel.Filled(-gain))
	shifts, share := w.dot(w.h, r.ones), 1/float32(r.rank)
	kernel.LaneCombine(shifts[:], shifts[:], panel.Filled(-share), panel.Ones[:], panel.Filled(share), 1)
	w.combine(w.h, w.h, panel.Ones, r.ones, &shifts)

	var least kernel.Lane
	var where [kernel.Lanes]int32
	kernel.LaneArgMin(&least, &where, w.h, r.zeros, r.rank)
	for lane, v := range least {
		if v < 0 {
			project(w.h[lane:])
		}
	}
}

// project moves a panel's first lane to the nearest point of the simplex, by Michelot's method.
func project(h []float32) {
	for floor, above := 0.0, -1; ; {
		sum, count := 0.0, 0
		for at := 0; at < len(h); at += kernel.Lanes {
			if v := float64(h[at]); v > floor {
				sum, count = sum+v, count+1
			}
		}
		if count == 0 || above >= 0 && count >= above {
			for at := 0; at < len(h); at += kernel.Lanes {
				h[at] = float32(max(float64(h[at])-floor, 0))
			}
			return
		}
		floor, above = (sum-1)/float64(count), count
	}
}
