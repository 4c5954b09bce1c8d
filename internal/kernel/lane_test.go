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
