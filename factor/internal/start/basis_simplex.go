package start

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/ordered"
	"jfa-pipe/internal/sisal"
)

const (
	// SISAL works on a few thousand rows, and goes astray among many vertices.
	sisalRows    = 2000
	maxSISALRank = 32
	// So many principal components leave W little to learn, and learning it costs the square of the rank for each row.
	leastHeldRank = 32
)

// simplex is VolMin's W. Mixtures of as many vertices as the rank get the least simplex around them.
// For any other data that would only distort the distances in H, so they get a regular one.
func simplex(ctx context.Context, s *sample, r *Request, spectrum *spectrum) (basis, error) {
	if s.documents != nil || !spectrum.showsMixtures(*r) {
		if s.documents == nil && r.Dims == nil && r.Rank >= leastHeldRank && r.Clusters > r.Rank {
			var err error
			if spectrum, err = s.betweenGroups(ctx, r.Rank); err != nil {
				return basis{}, err
			}
		}
		b := regularSimplex(spectrum, r)
		// Documents have terms that the sample lacks, which W must learn.
		r.Regular = b.regular && r.Rank >= leastHeldRank && r.Dims == nil && !r.Unconstrained && s.documents == nil
		b.complete = b.complete || r.Regular
		return b, nil
	}
	drawn := draw(upTo(len(s.rows)), sisalRows, r.Rng)
	x, err := s.whole.Select(ctx, pick(s.rows, drawn))
	if err != nil {
		return basis{}, err
	}
	w, outlier, err := sisal.RobustVertices(ctx, x, r.Rank, r.Threads, r.Rng)
	outliers := pick(drawn, where(len(outlier), func(n int) bool { return outlier[n] }))
	return basis{w: w, pull: firmPull, planted: true, outliers: outliers}, err
}

// showsMixtures reports whether the singular values end where those of mixtures of r.Rank vertices would.
func (s *spectrum) showsMixtures(r Request) bool {
	evident := s.evidentRank()
	switch {
	case r.Rank > maxSISALRank:
		return false
	case r.Rank == s.cols: // there is no further singular value to show a fall
		return !s.x.Signed()
	case r.Dims == nil && evident > 0 && evident < r.Rank: // spare vertices do little harm to centres
		return 2*evident <= s.cols
	}
	return evident == r.Rank || s.fallsAfter(r.Rank)
}

// regularSimplex encloses nearly all of the sample in its leading principal components.
func regularSimplex(spectrum *spectrum, r *Request) basis {
	const enclosed, nearlyAll = 0.99, 0.99
	c := principalOf(spectrum.scores())
	r.lowerRank(max(len(c.variances)+1, 2))
	rank, dim := r.Rank, min(r.Rank-1, len(c.variances))
	// The cosine basis is orthonormal, sums to zero, and spreads each component over all vertices.
	corners := make([]float64, rank*dim)
	for at := range corners {
		corners[at] = math.Sqrt(2/float64(rank)) * math.Cos(math.Pi*float64(at%dim+1)*(float64(at/dim)+0.5)/float64(rank))
	}
	// A point z has the proportions 1/rank + corners·z/size, none of which may be negative.
	points, sizes := c.project(dim, func(int) float64 { return 1 }), make([]float64, min(spectrum.rows, sisalRows))
	for n := range sizes {
		z := points.Row(n * spectrum.rows / len(sizes))
		for vertex := range rank {
			var along float64
			for g, corner := range corners[vertex*dim:][:dim] {
				along += corner * float64(z[g])
			}
			sizes[n] = max(sizes[n], -along*float64(rank))
		}
	}
	slices.Sort(sizes)
	size, stride := sizes[int(enclosed*float64(len(sizes)))], kernel.Pad(rank)

	vertices := kernel.Alloc(len(c.mean) * stride) // among the singular vectors
	for f, mean := range c.mean {
		for vertex := range rank {
			value := mean
			for g, corner := range corners[vertex*dim:][:dim] {
				value += size * corner * c.axes.At(f, g)
			}
			vertices[f*stride+vertex] = float32(value * spectrum.x.Unit())
		}
	}
	w := kernel.Alloc(spectrum.cols * stride)
	kernel.MatMul(w, stride, spectrum.V, kernel.Pad(len(c.mean)), 1, vertices, stride, spectrum.cols, stride, len(c.mean), false)
	spanned, spread := ordered.Sum(c.variances[:dim]), spectrum.squaredNorm/float64(spectrum.rows)-floats.Dot(c.mean, c.mean)
	const resolved = 1e-4 // Fainter components are not quite at right angles in float32.
	regular := dim == rank-1 && dim > 0 && c.variances[dim-1] > resolved*c.variances[0]
	return basis{w: w, pull: softPull, regular: regular, complete: spanned >= nearlyAll*spread}
}
