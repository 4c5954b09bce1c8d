package graph

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

const (
	// Spread below this share of the mean variance counts as noise.
	noiseFloor = 0.2
	// What a cut through all of a cluster's edges costs, in nats for each point of an average cluster.
	cutWeight = 4
)

// group is a set of pieces with the sums that its cost needs.
type group struct {
	pieces  []int32
	key     uint64    // the exclusive or of its pieces' keys
	moments []float64 // lower triangle of Σ (1, x)(1, x)ᵀ, by rows
	volume  float64
	inner   float64 // the part of volume that stays in the group
	cost    float64
}

// judge prices sets of pieces. A set of n points with covariance Σ costs
//
//	n/2 · log det(I + Σ/ε)  +  weight · cut/volume.
//
// The first term is K-subspaces with no dimension to choose: it is low for a set
// that is thin in most directions. The second keeps sets whole in the graph.
type judge struct {
	links    *Graph // between pieces
	atoms    []group
	dim      int
	epsilon  float64
	weight   float64
	known    map[uint64]float64
	triangle []float64
}

func newJudge(p Points, g *Graph, labels []int32, pieces, k int) *judge {
	dim := p.Dim
	size := (dim + 1) * (dim + 2) / 2
	j := &judge{
		links: g.contract(labels, pieces), atoms: make([]group, pieces), dim: dim,
		epsilon: noiseFloor / float64(p.Dim), weight: cutWeight * float64(p.Rows) / float64(k),
		known: map[uint64]float64{}, triangle: make([]float64, size),
	}
	keys, volumes := rand.NewPCG(1, 2), j.links.volumes()
	x := make([]float64, dim+1)
	x[0] = 1
	for piece, rows := range members(labels, pieces) {
		atom := group{pieces: []int32{int32(piece)}, key: keys.Uint64(), moments: make([]float64, size), volume: volumes[piece]}
		for _, i := range rows {
			for f, v := range p.Row(int(i)) {
				x[f+1] = float64(v)
			}
			for f, v := range x {
				floats.AddScaled(atom.moments[f*(f+1)/2:][:f+1], v, x[:f+1])
			}
		}
		targets, weights := j.links.edges(piece)
		for e, other := range targets {
			if int(other) == piece {
				atom.inner = float64(weights[e])
			}
		}
		copy(j.triangle, atom.moments)
		atom.cost = j.spread() + j.cut(atom.inner, atom.volume)
		j.atoms[piece] = atom
	}
	return j
}

// price is the cost of a with b's pieces added (sign 1) or taken out (sign -1).
// The weight of the edges between b and the rest of a is tie.
func (j *judge) price(a, b *group, sign, tie float64) float64 {
	spread, ok := j.known[a.key^b.key]
	if !ok {
		floats.AddScaledTo(j.triangle, a.moments, sign, b.moments)
		spread = j.spread()
		j.known[a.key^b.key] = spread
	}
	return spread + j.cut(a.inner+sign*(b.inner+2*tie), a.volume+sign*b.volume)
}

// combined is the group that price prices. It shares nothing that a or b may change.
func (j *judge) combined(a, b *group, sign, tie float64) *group {
	c := &group{
		key: a.key ^ b.key, moments: floats.AddScaledTo(make([]float64, len(a.moments)), a.moments, sign, b.moments),
		volume: a.volume + sign*b.volume, inner: a.inner + sign*(b.inner+2*tie), cost: j.price(a, b, sign, tie),
	}
	for _, piece := range a.pieces {
		if sign > 0 || piece != b.pieces[0] {
			c.pieces = append(c.pieces, piece)
		}
	}
	if sign > 0 {
		c.pieces = append(c.pieces, b.pieces...)
	}
	return c
}

func (j *judge) cut(inner, volume float64) float64 { return j.weight * (1 - inner/volume) }

// spread returns n/2 · log det(I + Σ/ε) for the moments in j.triangle, which it
// overwrites. The first step of their Cholesky factorization removes the mean.
func (j *judge) spread() float64 {
	t := j.triangle
	n := t[0]
	t[0] = 1 / math.Sqrt(n) // the diagonal holds reciprocals
	ridge, determinant := n*j.epsilon, 1.0
	for f := 1; f <= j.dim; f++ {
		row := t[f*(f+1)/2:][:f+1]
		pivot := row[f] + ridge
		for g := range f {
			earlier := t[g*(g+1)/2:][:g+1]
			v := row[g]
			for h, u := range earlier[:g] {
				v -= u * row[h]
			}
			row[g] = v * earlier[g]
			pivot -= row[g] * row[g]
		}
		row[f] = 1 / math.Sqrt(pivot)
		determinant *= pivot / ridge
	}
	return n / 2 * math.Log(determinant)
}
