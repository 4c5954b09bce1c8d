package solver

import (
	"slices"

	"jfa-pipe/cluster/prior"
)

// Form is the shape of a method's model.
type Form struct {
	Ways      int   // 2 for a matrix, whose modes give H and W; 3 for a tensor
	Clustered []int // the modes whose rows are clustered; the first gives H
	VolMin    bool  // rows of H lie on the simplex, and W takes any sign
	Spherical bool  // a clustered row is a scale d times a direction
	// FromVertex places a row of VolMin from its nearest vertex, which models of format 1 need to repeat their labels.
	FromVertex bool
	// Regular reports that W is a regular simplex and stays so, and that clusters are points.
	Regular bool
	// Rough places rows less exactly, for a rank at which every sweep is dear.
	Rough bool
}

// IsClustered reports whether the rows of a mode are clustered.
func (f Form) IsClustered(mode int) bool { return slices.Contains(f.Clustered, mode) }

// Others lists the modes but one, in ascending order.
func (f Form) Others(mode int) []int {
	var others []int
	for n := range f.Ways {
		if n != mode {
			others = append(others, n)
		}
	}
	return others
}

// Penalties are the weights of the cost's terms.
type Penalties struct{ Lambda, Mu, Eta, Beta, L1 float64 }

// Objective is the paper's cost, and the constraints that may be added to it.
// Its zero value is plain factorization.
type Objective struct {
	Penalties
	// UnitColumns holds the columns of the unclustered factors at length 1. Otherwise
	// shortening one lowers the cluster term for ever, and blurs the clusters.
	UnitColumns bool
	// FixedScales holds D, and keeps H's rows on the unit sphere. Otherwise the rows that a
	// component explains best weigh most in it, and it narrows to the core of its cluster.
	FixedScales bool
	// FixedBasis holds the unclustered factors as they are.
	FixedBasis bool
}

// Cost is the objective term by term, each with its weight applied.
type Cost struct{ Fit, Cluster, Sphere, Norm, Volume, L1 float64 }

// Total is the objective.
func (c Cost) Total() float64 { return c.Fit + c.Cluster + c.Sphere + c.Norm + c.Volume + c.L1 }

// Cost is the objective as of the last block update.
func (f *Factors) Cost(p Penalties) Cost {
	c := f.CostWithout(-1, p)
	c.Fit = f.Fit
	return c
}

// CostWithout adds up the penalty terms of every mode but one.
func (f *Factors) CostWithout(skip int, p Penalties) (c Cost) {
	for n, m := range f.Modes {
		switch {
		case n == skip:
		case m.clustered():
			c.Cluster += p.Lambda * m.Scatter
			c.Sphere += p.Mu * m.sphere
		default:
			c.Norm += p.Eta * m.SquaredNorm()
			c.Volume += p.Beta * m.Spread()
			c.L1 += p.L1 * m.absolute
		}
	}
	return c
}

func (f Form) newPlacer(sys *system, clusters prior.Prior, o Objective) *placer {
	p := &placer{system: sys, prior: clusters, lambda: float32(o.Lambda), rounds: settleRounds}
	if sys.rough = f.Rough; f.Rough {
		p.rounds = roughRounds
	}
	switch {
	case f.Regular:
		sys.regular = newRegular(sys)
		p.rule = sys.regular
	case f.VolMin:
		p.rule = newSimplex(sys, f.FromVertex)
	case f.Spherical:
		p.mu = float32(o.Mu)
		free := &sphere{nonnegative: newNonnegative(sys, 0, 0), mu: p.mu}
		if p.rule = free; o.FixedScales {
			p.rule = newDirection(free)
		}
	default:
		p.rule = newNonnegative(sys, 0, 0)
	}
	return p
}
