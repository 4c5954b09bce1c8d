package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLaneMaps(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, _, _ int) {
		x, y := randomLane(rng), randomLane(rng)
		y[0], y[1], y[2] = 0, 1e-31, -1
		var squares Lane
		roots, ratios, larger, products := make([]float64, Lanes), make([]float64, Lanes), make([]float64, Lanes), make([]float64, Lanes)
		for l := range x {
			squares[l] = x[l] * x[l]
			roots[l], larger[l] = float64(float32(math.Sqrt(float64(squares[l])))), float64(max(x[l], y[l]))
			products[l] = float64(x[l] * y[l])
			if y[l] > 1e-30 {
				ratios[l] = float64(x[l] / y[l])
			}
		}
		check(t, squares[:], roots, 0, func(v []float32) { LaneRoot((*Lane)(v), (*Lane)(v)) })
		check(t, y[:], ratios, 0, func(v []float32) { LaneRatio((*Lane)(v), x, (*Lane)(v)) })
		check(t, y[:], larger, 0, func(v []float32) { LaneMax((*Lane)(v), x, (*Lane)(v)) })
		check(t, y[:], products, 0, func(v []float32) { LaneMul((*Lane)(v), x, (*Lane)(v)) })
	})
}

func TestComparisonsTreatNaNAndZerosAsTheTwinsDo(t *testing.T) {
	inf := float32(math.Inf(1))
	odd := [8]float32{float32(math.NaN()), inf, -inf, 0, float32(math.Copysign(0, -1)), minCurvature, 1e-40, -1}
	var x, y, twin Lane
	for l := range Lanes {
		x[l], y[l] = odd[l/8], odd[l%8]
	}
	var index [Lanes]int32
	argMin := func(best *Lane) { LaneArgMin(best, &index, append(x[:], y[:]...), []float32{0, 0}, 2) }
	for name, run := range map[string]func(dst *Lane){
		"LaneMax":    func(dst *Lane) { LaneMax(dst, &x, &y) },
		"LaneRatio":  func(dst *Lane) { LaneRatio(dst, &x, &y) },
		"LaneArgMin": argMin,
		"LaneArgMin's index": func(dst *Lane) {
			argMin(dst)
			for l, j := range index {
				dst[l] = float32(j)
			}
		},
	} {
		eachPath(func() {
			var got Lane
			if run(&got); active == pathGo {
				twin = got
			}
			for l, v := range got {
				bothNaN := math.IsNaN(float64(v)) && math.IsNaN(float64(twin[l]))
				if !bothNaN && math.Float32bits(v) != math.Float32bits(twin[l]) {
					t.Errorf("%s: %s of %v and %v is %v; the Go twin has %v", Path(), name, x[l], y[l], v, twin[l])
				}
			}
		})
	}
}
