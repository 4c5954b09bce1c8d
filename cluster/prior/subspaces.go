package prior

import (
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/ordered"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
)

// subspaces is the K-subspaces prior: Σ ‖(I − UUᵀ)(h − centre)‖².
type subspaces struct {
	*means
	dims    []int
	first   []int     // cluster k's directions are rows first[k] to first[k+1] of bases
	bases   []float32 // Σdims × rank
	origins []float32 // a panel with Uᵀ·centre in every lane
	// For points as rows: the bases with a stride, and each one transposed, rank × widest.
	padded, transposed []float32
	widest             int
	slab               []float32 // Update's rows
	fitted             []bool    // whether a basis is good enough to refine
}

func newSubspaces(rank int, dims []int) *subspaces {
	first := make([]int, len(dims)+1)
	for k, dim := range dims {
		first[k+1] = first[k] + dim
	}
	total, widest := first[len(dims)], kernel.Pad(slices.Max(dims))
	return &subspaces{
		means: newMeans(len(dims), rank), dims: slices.Clone(dims), first: first,
		bases: make([]float32, total*rank), origins: kernel.Alloc(total * kernel.Lanes), fitted: make([]bool, len(dims)),
		padded: kernel.Alloc(total * kernel.Pad(rank)), transposed: kernel.Alloc(len(dims) * rank * widest), widest: widest,
	}
}

func (u *subspaces) Basis(k int) []float32 { return u.bases[u.first[k]*u.rank : u.first[k+1]*u.rank] }

func (u *subspaces) Set(k int, centre, basis []float32) {
	u.means.Set(k, centre, nil)
	if basis != nil {
		copy(u.Basis(k), basis)
		u.fitted[k] = true
	}
	for r := u.first[k]; r < u.first[k+1]; r++ {
		var origin float64
		for f, v := range u.Centre(k) {
			entry := u.bases[r*u.rank+f]
			origin += float64(v) * float64(entry)
			u.padded[r*u.stride+f], u.transposed[(k*u.rank+f)*u.widest+r-u.first[k]] = entry, entry
		}
		copy(u.origins[r*kernel.Lanes:], panel.Filled(float32(origin))[:])
	}
}

func (u *subspaces) Clone() Prior {
	c := newSubspaces(u.rank, u.dims)
	for k := range u.k {
		c.Set(k, u.Centre(k), u.Basis(k))
	}
	copy(c.fitted, u.fitted)
	return c
}

// coordinates returns Uᵀ(h − centre) for cluster k.
func (u *subspaces) coordinates(k int, h []float32, s *Scratch) []float32 {
	dim := u.dims[k]
	theta := kernel.Grow(&s.coordinates, dim*kernel.Lanes)
	kernel.MatMul(theta, kernel.Lanes, u.Basis(k), u.rank, 1, h, kernel.Lanes, dim, kernel.Lanes, u.rank, false)
	kernel.LaneCombine(theta, theta, panel.Ones, u.origins[u.first[k]*kernel.Lanes:], panel.MinusOne, dim)
	return theta
}

// Target sorts the rows by cluster, so that each meets only its own basis.
func (u *subspaces) Target(dst, h []float32, labels *Labels, s *Scratch) {
	var lanes, clusters, places Labels
	for l, k := range labels {
		lanes[l] = max(k, 0)*kernel.Lanes + int32(l)
	}
	slices.Sort(lanes[:])
	for place, key := range lanes {
		clusters[place], lanes[place] = key/kernel.Lanes, key%kernel.Lanes
		places[lanes[place]] = int32(place)
	}

	size, stride := kernel.Lanes*u.stride, u.stride
	unsorted, offsets := kernel.Grow(&s.scores, size), kernel.Grow(&s.shifted, size)
	kernel.FromPanel(unsorted, stride, h, u.rank, nil)
	kernel.Gather(offsets, unsorted, stride, lanes[:])
	targets := u.ownCentres(&clusters, s)
	subtractRows(offsets, targets)
	theta := kernel.Grow(&s.coordinates, kernel.Lanes*u.widest)
	for lo, hi := 0, 0; lo < kernel.Lanes; lo = hi {
		k := int(clusters[lo])
		for hi < kernel.Lanes && clusters[hi] == clusters[lo] {
			hi++
		}
		if dim := u.dims[k]; dim > 0 {
			kernel.MatMul(theta, u.widest, offsets[lo*stride:], stride, 1, u.transposed[k*u.rank*u.widest:], u.widest, hi-lo, kernel.Pad(dim), u.rank, false)
			kernel.MatMul(targets[lo*stride:], stride, theta, u.widest, 1, u.padded[u.first[k]*stride:], stride, hi-lo, stride, dim, true)
		}
	}
	kernel.Gather(unsorted, targets, stride, places[:])
	kernel.ToPanel(dst, unsorted, stride, u.rank)
}

func (u *subspaces) ranking(h []float32, s *Scratch) (scores, terms []float32) {
	scores, terms = u.means.ranking(h, s)
	var along kernel.Lane
	for k, dim := range u.dims {
		if dim == 0 {
			continue
		}
		theta := u.coordinates(k, h, s)
		kernel.LaneDot(&along, theta, theta, dim)
		score := scores[k*kernel.Lanes:][:kernel.Lanes]
		kernel.LaneCombine(score, score, panel.Ones, along[:], panel.MinusOne, 1)
	}
	return scores, terms
}

func (u *subspaces) Update(threads int, points *panel.Matrix, labels []int32) float64 {
	scatters, costs := u.scatters(threads, points, labels), make([]float64, u.k)
	parallel.For(threads, u.k, func(_, k int) {
		if scatters[k].size == 0 {
			return
		}
		centre, basis := scatters[k].aboutMean(u.Centre(k)), slices.Clone(u.Basis(k))
		costs[k] = principalDirections(basis, scatters[k].products, u.rank, u.fitted[k])
		u.Set(k, centre, basis)
	})
	return ordered.Sum(costs)
}
