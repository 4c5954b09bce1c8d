package factor

import (
	"math"

	"jfa-pipe/factor/internal/solver"
)

// form is the shape of a method's model, and how the data's unit is shared among its factors.
type form struct {
	solver.Form
	unit float64
}

func newForm(method Method, clusterModes []int, dropSphere bool, unit float64) form {
	f := solver.Form{Ways: 2, Clustered: []int{0}, VolMin: method.VolMin(), Spherical: (method == JNKM || method == JTKM) && !dropSphere}
	if method.Tensor() {
		f.Ways, f.Clustered = 3, clusterModes
	}
	return form{f, unit}
}

// The fit runs on X/unit. The unit goes back into D where there is one, or else
// into the unclustered factors, so that H never depends on it.
func (f form) unitInScale() bool { return f.Spherical || len(f.Clustered) == f.Ways }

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
	return math.Pow(f.unit, 1/float64(f.Ways-len(f.Clustered)))
}

func (f form) gain(mode int) float64 {
	if f.IsClustered(mode) {
		return 1
	}
	return f.freeGain()
}

// penaltyUnits holds, for each weight, the user's value that a scaled weight of 1 stands for.
func (f form) penaltyUnits() solver.Penalties {
	square, gain := f.unit*f.unit, f.freeGain()
	return solver.Penalties{Lambda: square, Mu: square, Eta: square / (gain * gain), Beta: square / (gain * gain), L1: square / gain}
}

func (f form) scaledWeights(s Settings) solver.Penalties {
	units := f.penaltyUnits()
	return solver.Penalties{Lambda: s.Lambda / units.Lambda, Mu: s.Mu / units.Mu, Eta: s.Eta / units.Eta, Beta: s.Beta / units.Beta, L1: s.L1 / units.L1}
}

// unscaled converts a cost on X/unit to one on X.
func (f form) unscaled(c solver.Cost) Cost {
	return Cost(c).times(f.unit * f.unit)
}
