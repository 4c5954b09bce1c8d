package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/sparse"
)

// CoCluster is the sparse co-clustering of Papalexakis, Sidiropoulos and Bro.
// It takes c.Rank terms ρ·a∘b∘c out of x one at a time, each minimising the
// squared residual plus penalties[mode] times the sum of that mode's vector,
// with the vectors in [0, 1] and ρ at most x's largest entry. A vector's support
// is the co-cluster. Each index of the first mode is labelled with the
// co-cluster that holds most of its weight, or -1 if none holds it.
func CoCluster(x *sparse.Tensor, c Config, penalties [3]float64) *Result {
	residual := &deflated{x: x}
	rng := c.rand()
	for range c.Rank {
		var best rankOne
		bestGain := math.Inf(-1)
		for range c.starts() {
			var term rankOne
			for mode, size := range x.Dims {
				term.vectors[mode] = randomDense(size, 1, rng.Float64).float64s().RawMatrix().Data
			}
			residual.refine(&term, [3]float64{}, math.Inf(1), math.Inf(1))
			for _, v := range term.vectors {
				if peak := floats.Max(v); peak > 0 {
					floats.Scale(1/peak, v)
					term.scale *= peak
				}
			}
			if gain := residual.refine(&term, penalties, 1, float64(slices.Max(x.Values))); gain > bestGain {
				best, bestGain = term, gain
			}
		}
		residual.terms = append(residual.terms, best)
	}

	result := &Result{}
	for mode, size := range x.Dims {
		result.Factors = append(result.Factors, mat.NewDense(size, c.Rank, nil))
		for f, term := range residual.terms {
			result.Factors[mode].SetCol(f, term.vectors[mode])
		}
	}
	result.Factors[0].Apply(func(_, f int, v float64) float64 { return v * residual.terms[f].scale }, result.Factors[0])
	result.Labels = StrongestComponent(result.Factors)
	return result
}

// StrongestComponent labels each row of the first factor with its largest
// entry once the other factors' columns have unit norm, and a zero row with -1.
func StrongestComponent(factors []*mat.Dense) []int32 {
	rows, rank := factors[0].Dims()
	labels, weights := make([]int32, rows), make([]float64, rank)
	for i := range labels {
		for f := range weights {
			weights[f] = factors[0].At(i, f)
			for _, other := range factors[1:] {
				weights[f] *= mat.Norm(other.ColView(f), 2)
			}
		}
		if labels[i] = int32(floats.MaxIdx(weights)); weights[labels[i]] <= 0 {
			labels[i] = -1
		}
	}
	return labels
}

type rankOne struct {
	scale   float64
	vectors [3][]float64
}

// deflated is x less some rank-one terms, which is never formed.
type deflated struct {
	x     *sparse.Tensor
	terms []rankOne
}

// contract multiplies the residual by t's vectors in the two modes other than mode.
func (d *deflated) contract(t *rankOne, mode int) []float64 {
	p, q := (mode+1)%3, (mode+2)%3
	out := make([]float64, d.x.Dims[mode])
	for e, v := range d.x.Values {
		out[d.x.Index[mode][e]] += float64(v) * t.vectors[p][d.x.Index[p][e]] * t.vectors[q][d.x.Index[q][e]]
	}
	for _, taken := range d.terms {
		overlap := floats.Dot(taken.vectors[p], t.vectors[p]) * floats.Dot(taken.vectors[q], t.vectors[q])
		floats.AddScaled(out, -taken.scale*overlap, taken.vectors[mode])
	}
	return out
}

// refine fits t to the residual by exact block updates, and returns by how
// much it lowers the penalised cost.
func (d *deflated) refine(t *rankOne, penalties [3]float64, maxEntry, maxScale float64) float64 {
	const maxRounds, tolerance = 1000, 1e-8
	square := func(mode int) float64 { return floats.Dot(t.vectors[mode%3], t.vectors[mode%3]) }
	if t.scale == 0 {
		t.scale = 1
	}
	previous := math.Inf(-1)
	for range maxRounds {
		var gain float64
		for mode, v := range t.vectors {
			product, others := d.contract(t, mode), square(mode+1)*square(mode+2)
			if others*t.scale == 0 {
				clear(v)
				return 0
			}
			for i := range v {
				v[i] = min(max((t.scale*product[i]-penalties[mode]/2)/(t.scale*t.scale*others), 0), maxEntry)
			}
			match, size := floats.Dot(product, v), others*square(mode)
			if size == 0 {
				return 0
			}
			t.scale = min(match/size, maxScale)
			gain = t.scale * (2*match - t.scale*size)
		}
		for mode, v := range t.vectors {
			gain -= penalties[mode] * floats.Sum(v)
		}
		if gain-previous <= tolerance*math.Abs(gain) {
			return gain
		}
		previous = gain
	}
	return previous
}
