package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestPanelTransposes(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, rank, stride int) {
		for _, stride := range []int{stride, stride + 32} {
			rows, panel, scale := random(rng, Lanes*stride), random(rng, rank*Lanes), randomLane(rng)
			wantPanel, wantRows, wantScaled := make([]float64, len(panel)), make([]float64, len(rows)), make([]float64, len(rows))
			for e, v := range panel {
				f, l := e/Lanes, e%Lanes
				wantPanel[e], wantRows[l*stride+f], wantScaled[l*stride+f] = float64(rows[l*stride+f]), float64(v), float64(v*scale[l])
			}
			check(t, panel, wantPanel, 0, func(panel []float32) { ToPanel(panel, rows, stride, rank) })
			check(t, rows, wantRows, 0, func(rows []float32) { FromPanel(rows, stride, panel, rank, nil) })
			check(t, rows, wantScaled, 0, func(rows []float32) { FromPanel(rows, stride, panel, rank, scale) })
		}
	})
}

func TestLaneDotAndCombine(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, rank, _ int) {
		x, y, sx, sy := random(rng, rank*Lanes), random(rng, rank*Lanes), randomLane(rng), randomLane(rng)
		dot, combined := make([]float64, Lanes), make([]float64, len(x))
		for e := range x {
			dot[e%Lanes] += float64(x[e]) * float64(y[e])
			combined[e] = float64(sx[e%Lanes])*float64(x[e]) + float64(sy[e%Lanes])*float64(y[e])
		}
		check(t, sx[:], dot, 2e-5, func(dst []float32) { LaneDot((*Lane)(dst), x, y, rank) })
		check(t, x, combined, 1e-6, func(x []float32) { LaneCombine(x, x, sx, y, sy, rank) })
		check(t, y, combined, 1e-6, func(y []float32) { LaneCombine(y, x, sx, y, sy, rank) })
	})
}

func TestLaneArgMinTakesTheFirstOfEquals(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, k, _ int) {
		scores, bias := make([]float32, k*Lanes), make([]float32, k)
		var wantIndex [Lanes]int32
		want := make([]float64, Lanes)
		for j := range k {
			bias[j] = float32(rng.IntN(3))
			if j%5 == 0 && k > 1 {
				bias[j] = float32(math.Inf(1))
			}
			for l := range Lanes {
				scores[j*Lanes+l] = float32(rng.IntN(20) - 10)
				if v := float64(scores[j*Lanes+l] + bias[j]); j == 0 || v < want[l] {
					want[l], wantIndex[l] = v, int32(j)
				}
			}
		}
		check(t, random(rng, Lanes), want, 0, func(best []float32) {
			index := [Lanes]int32{9, 9, 9}
			if LaneArgMin((*Lane)(best), &index, scores, bias, k); index != wantIndex {
				t.Errorf("%s: index %v, want %v", Path(), index, wantIndex)
			}
		})
	})
}
