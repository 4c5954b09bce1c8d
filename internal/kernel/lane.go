package kernel

import "math"

// These work on one number a row. dst may be an operand.

// LaneRoot sets dst[l] to the square root of x[l].
func LaneRoot(dst, x *Lane) { laneRoot(dst, x) }

func laneRootGo(dst, x *Lane) {
	for l, v := range x {
		dst[l] = float32(math.Sqrt(float64(v)))
	}
}

// LaneRatio sets dst[l] to x[l] / y[l], or to 0 where y[l] is below 1e-30.
func LaneRatio(dst, x, y *Lane) { laneRatio(dst, x, y) }

func laneRatioGo(dst, x, y *Lane) {
	for l, divisor := range y {
		var ratio float32
		if divisor >= minCurvature {
			ratio = x[l] / divisor
		}
		dst[l] = ratio
	}
}

// LaneMax sets dst[l] to x[l] where that is above y[l], and else to y[l].
func LaneMax(dst, x, y *Lane) { laneMax(dst, x, y) }

func laneMaxGo(dst, x, y *Lane) {
	for l, v := range y {
		if x[l] > v {
			v = x[l]
		}
		dst[l] = v
	}
}

// LaneMul sets dst[l] to x[l] * y[l].
func LaneMul(dst, x, y *Lane) { laneDot(dst, x[:], y[:], 1) }
