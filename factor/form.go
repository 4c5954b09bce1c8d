package factor

import (
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
)

// form is the shape of a method's cost: which factors there are, what rule each
// follows, and how the data's unit is shared among them.
//
// A matrix has two modes, its rows (H) and its features (W); a tensor has three.
type form struct {
	modes     int
	clustered []int // the first gives H
	volMin    bool
	spherical bool
	unit      float64
}

func newForm(method Method, clusterModes []int, dropSphere bool, unit float64) form {
	f := form{modes: 2, clustered: []int{0}, volMin: method.VolMin(), unit: unit}
	f.spherical = (method == JNKM || method == JTKM) && !dropSphere
	if method.Tensor() {
		f.modes, f.clustered = 3, clusterModes
	}
	return f
}

func (f form) isClustered(mode int) bool { return slices.Contains(f.clustered, mode) }

// others lists the modes but one, in ascending order.
func (f form) others(mode int) []int {
	var others []int
	for n := range f.modes {
		if n != mode {
			others = append(others, n)
		}
	}
	return others
}

// The fit runs on X/unit. The unit goes back into D where there is one, or else
// into the unclustered factors, so that H never depends on it.
func (f form) unitInScale() bool { return f.spherical || len(f.clustered) == f.modes }

// scaleGain turns the fit's d into the result's.
func (f form) scaleGain() float64 {
	if f.unitInScale() {
		return f.unit
	}
	return 1
}

// freeGain turns the fit's unclustered factors into the result's.
func (f form) freeGain() float64 {
	if f.unitInScale() {
		return 1
	}
	return math.Pow(f.unit, 1/float64(f.modes-len(f.clustered)))
}

func (f form) gain(mode int) float64 {
	if f.isClustered(mode) {
		return 1
	}
	return f.freeGain()
}

// penaltyUnits holds, for each weight, the user's value that a scaled weight of 1 stands for.
func (f form) penaltyUnits() penalties {
	square, gain := f.unit*f.unit, f.freeGain()
	return penalties{lambda: square, mu: square, eta: square / (gain * gain), beta: square / (gain * gain), l1: square / gain}
}

func (f form) newPlacer(sys *system, clusters prior.Prior, weights penalties) *placer {
	p := &placer{system: sys, prior: clusters, lambda: float32(weights.lambda)}
	switch {
	case f.volMin:
		p.rule = newSimplex(sys)
	case f.spherical:
		p.mu = float32(weights.mu)
		p.rule = &sphere{nonnegative: newNonnegative(sys, 0, 0), mu: p.mu}
	default:
		p.rule = newNonnegative(sys, 0, 0)
	}
	return p
}

func (f form) newFreeRule(sys *system, weights penalties) rule {
	if f.volMin {
		return newVolume(sys, weights.beta, weights.l1)
	}
	return newNonnegative(sys, weights.eta, weights.l1)
}

// unscaled converts a cost on X/unit to one on X.
func (f form) unscaled(c Cost) Cost {
	square := f.unit * f.unit
	return Cost{c.Fit * square, c.Cluster * square, c.Sphere * square, c.Norm * square, c.Volume * square, c.L1 * square}
}
