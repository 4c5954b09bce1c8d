package factor

import (
	"cmp"
	"math"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/factor/internal/start"
	"jfa-pipe/internal/fault"
)

// Beyond this many times the data's scale, a weight would swamp the fit term in float32.
const maxWeight = 1e8

// resolveWeights fills the settings' penalties: the user's, or else those that suit the start.
func (p *problem) resolveWeights(first *start.Start) error {
	s, opts, units := &p.settings, p.options, p.penaltyUnits()
	// A default is cut to the limit, so that only a weight that was given can be blamed.
	s.Lambda = valueOr(opts.Lambda, min(first.Pull*first.Stiffness(), maxWeight/2)*units.Lambda)
	s.L1, s.Pull = opts.L1, first.Pull
	if p.Spherical {
		// The paper's ratio, which keeps each ‖h‖ within a hundredth of 1.
		s.Mu = valueOr(opts.Mu, 100*cmp.Or(s.Lambda, units.Mu))
	}
	limit := maxWeight / 2 * p.squaredNorm
	switch {
	case p.VolMin:
		s.Beta = valueOr(opts.Beta, min(holdingBeta(first.Factors, s.Lambda/units.Lambda), limit)*units.Beta)
	case opts.papersCost() && !opts.twoStage():
		s.Eta = valueOr(opts.Eta, min(faintEta(first.Factors), limit)*units.Eta)
	default:
		s.Eta = valueOr(opts.Eta, 0)
	}
	return checkWeights(p.scaledWeights(*s), p.squaredNorm)
}

// holdingBeta is the weight that holds a simplex at its size. A larger one would shrink
// the cluster term, and take in the rows that noise has put outside.
func holdingBeta(f *solver.Factors, lambda float64) float64 {
	var rows float64
	for _, label := range f.Primary().Labels {
		if label >= 0 {
			rows++
		}
	}
	// The least weight costs little even for a simplex that is far wider than the data.
	beta := 1e-3 * min(rows/float64(f.Rank*f.Rank), f.SquaredNorm/(f.Modes[1].Spread()+1e-30))
	if edge := f.Stiffness(); edge > 0 {
		left := edge / (edge + lambda) // of a row's distance from its cluster, once pulled
		beta += lambda * left * left * f.Primary().Scatter / f.Modes[1].Spread()
	}
	return beta
}

// faintEta bounds the unclustered factors, and costs next to nothing.
func faintEta(f *solver.Factors) float64 {
	norms := f.CostWithout(-1, solver.Penalties{Eta: 1}).Norm
	if norms == 0 {
		return 0
	}
	return 1e-5 * f.SquaredNorm / norms
}

func checkWeights(w solver.Penalties, squaredNorm float64) error {
	for i, excess := range []float64{w.Lambda, w.Mu / 100, w.Eta / squaredNorm, w.Beta / squaredNorm, w.L1 / squaredNorm} {
		if flag := []string{"lambda", "mu", "eta", "beta", "l1"}[i]; excess > maxWeight || excess < 0 || math.IsNaN(excess) {
			return fault.Input("--%s is %.3g times the scale of the data, which would no longer count; lower it or leave it out", flag, excess)
		}
	}
	return nil
}
