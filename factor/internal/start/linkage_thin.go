package start

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// thinLinkage joins the touching groups that raise this cost least, for n points with covariance Σ:
//
//	n/2 · log det(I + Σ/ε)  +  weight · cut/volume.
//
// The first term is K-subspaces with no dimension to choose: it is low for a group
// that is thin in most directions. The second keeps groups whole in the graph.
func (t task) thinLinkage(pieces partition, edges pairSums) linkage {
	const (
		noiseFloor = 0.2  // spread below this share of the mean variance counts as noise
		cutWeight  = 4    // nats for each point of an average group
		touching   = 0.01 // of the smaller group's edges
	)
	dim := min(t.points.Dim, viewDim(1))
	size := (dim + 1) * (dim + 2) / 2
	moments, x := make([][]float64, pieces.count), make([]float64, dim+1) // lower triangles of Σ (1, x)(1, x)ᵀ
	for a := range moments {
		moments[a] = make([]float64, size)
	}
	x[0] = 1
	for i, a := range pieces.labels {
		for f, v := range t.points.Row(i)[:dim] {
			x[f+1] = float64(v)
		}
		for f, v := range x {
			floats.AddScaled(moments[a][f*(f+1)/2:][:f+1], v, x[:f+1])
		}
	}
	weight, triangle := cutWeight*float64(t.points.Rows)/float64(t.k), make([]float64, size)
	price := func(inner, volume float64) float64 {
		return logSpread(triangle, dim, noiseFloor/float64(dim)) + weight*(1-inner/volume)
	}
	alone := func(a int) bool { return edges.pairs[a][a] >= (1-2*touching)*edges.weights[a] }
	costs := make([]float64, pieces.count)
	measure := func(a int) {
		copy(triangle, moments[a])
		costs[a] = price(edges.pairs[a][a], edges.weights[a])
	}
	for a := range costs {
		measure(a)
	}
	return linkage{func(a, b int) float64 {
		if edges.pairs[a][b] <= touching*min(edges.weights[a], edges.weights[b]) && !alone(a) && !alone(b) {
			return -1e9 * (1 + meansApart(moments[a], moments[b], dim)) // last, and the nearest first
		}
		floats.AddTo(triangle, moments[a], moments[b])
		inner := edges.pairs[a][a] + edges.pairs[b][b] + 2*edges.pairs[a][b]
		return costs[a] + costs[b] - price(inner, edges.weights[a]+edges.weights[b])
	}, func(keep, drop int) {
		floats.Add(moments[keep], moments[drop])
		edges.join(keep, drop)
		measure(keep)
	}}
}

// meansApart is the squared distance between the means of two groups, given their moments.
func meansApart(a, b []float64, dim int) (square float64) {
	for f := 1; f <= dim; f++ {
		d := a[f*(f+1)/2]/a[0] - b[f*(f+1)/2]/b[0]
		square += d * d
	}
	return square
}

// logSpread returns n/2 · log det(I + Σ/ε) for the moments t, which it overwrites.
// The first step of their Cholesky factorization removes the mean.
func logSpread(t []float64, dim int, epsilon float64) float64 {
	n := t[0]
	t[0] = 1 / math.Sqrt(n) // the diagonal holds reciprocals
	ridge, determinant := n*epsilon, 1.0
	for f := 1; f <= dim; f++ {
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
