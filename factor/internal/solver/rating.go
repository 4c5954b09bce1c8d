package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
)

// roundingShare of a row's squared length is the least misfit that float32 products can measure.
const roundingShare = 1e-5

// rating says how well a panel's rows suit their clusters.
type rating struct {
	runnerUp   prior.Labels
	confidence kernel.Lane
	misfit     kernel.Lane
}

// rate judges placed rows, whose squared lengths are given, by where they lay before
// the pull. The pull brings every row close to its cluster, be it right or wrong.
func (l *Labeller) rate(w *workspace, unpulled []float32, squares []float32) (r rating) {
	clusters := l.placer.prior
	var own, next kernel.Lane
	if !l.form.Regular { // which has ranked nothing since
		prior.Nearest(&r.runnerUp, clusters, unpulled, &w.prior)
	}
	prior.RunnersUp(&r.runnerUp, w.labels, &w.prior)
	prior.Distances(&own, clusters, unpulled, w.labels, &w.prior)
	prior.Distances(&next, clusters, unpulled, &r.runnerUp, &w.prior)

	clusters.Target(w.target, w.h, w.labels, &w.prior)
	l.placer.times(w.temp, w.target)
	along, length := w.dot(w.target, w.product), w.dot(w.target, w.temp)
	for lane, square := range squares {
		k := w.labels[lane]
		switch {
		case k < 0:
			continue
		case r.runnerUp[lane] < 0:
			r.confidence[lane] = 1
		case next[lane] > own[lane] && w.d[lane] > 0:
			r.confidence[lane] = (1 - own[lane]/next[lane]) * l.distinctness[k]
		}
		x, p, m := float64(square), float64(along[lane]), float64(length[lane])
		if l.form.Spherical {
			r.misfit[lane] = float32(max(1-max(p, 0)*p/max(x*m, math.SmallestNonzeroFloat64), roundingShare))
		} else {
			r.misfit[lane] = float32(max(x-2*p+m, roundingShare*x))
		}
	}
	return r
}

// distinctness is 1 for most clusters, and less for one that looks much like another in the data's
// space. Such a pair is often one group cut in two, which a row's own distances do not show.
func distinctness(form Form, sys *system, clusters prior.Prior) []float32 {
	k := clusters.Clusters()
	shares := slices.Repeat([]float32{1}, k)
	for c := range k {
		if len(clusters.Basis(c)) > 0 { // subspaces may differ however near their centres are
			return shares
		}
	}
	dot := centreProducts(sys, clusters, !form.Spherical)
	gaps := slices.Repeat([]float64{math.Inf(1)}, k)
	for a := range k {
		for b := range a {
			gap := dot(a, a) + dot(b, b) - 2*dot(a, b)
			if form.Spherical {
				gap = 1 - dot(a, b)/math.Sqrt(max(dot(a, a)*dot(b, b), math.SmallestNonzeroFloat64))
			}
			gaps[a], gaps[b] = min(gaps[a], max(gap, 0)), min(gaps[b], max(gap, 0))
		}
	}
	// One cluster that lies far from the rest should not lower all the others.
	wide := min(floats.Max(gaps), 2*slices.Sorted(slices.Values(gaps))[k/2])
	for c, gap := range gaps {
		if gap < wide {
			shares[c] = float32(math.Pow(gap/wide, 0.25))
		}
	}
	return shares
}

// centreProducts gives the dot products of the centres in the data's space.
// For distances they may be taken from the first, so that a common part cannot cancel in float32.
func centreProducts(sys *system, clusters prior.Prior, fromFirst bool) func(a, b int) float64 {
	k, stride := clusters.Clusters(), kernel.Pad(clusters.Clusters())
	columns, half, dots := kernel.Alloc(sys.rank*stride), kernel.Alloc(sys.rank*stride), kernel.Alloc(k*stride)
	for c := range k {
		for f, v := range clusters.Centre(c) {
			if fromFirst {
				v -= clusters.Centre(0)[f]
			}
			columns[f*stride+c] = v
		}
	}
	kernel.MatMul(half, stride, sys.gram, sys.stride, 1, columns, stride, sys.rank, stride, sys.rank, false)
	kernel.MatMul(dots, stride, columns, 1, stride, half, stride, k, stride, sys.rank, false)
	return func(a, b int) float64 { return float64(dots[a*stride+b]) }
}
