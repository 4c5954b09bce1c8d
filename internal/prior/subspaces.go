package prior

import (
	"slices"

	"jfa-pipe/internal/kernel"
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
	fitted  []bool    // whether a basis is good enough to refine
}

func newSubspaces(rank int, dims []int) *subspaces {
	first := make([]int, len(dims)+1)
	for k, dim := range dims {
		first[k+1] = first[k] + dim
	}
	total := first[len(dims)]
	return &subspaces{
		means: newMeans(len(dims), rank), dims: slices.Clone(dims), first: first,
		bases: make([]float32, total*rank), origins: kernel.Alloc(total * kernel.Lanes), fitted: make([]bool, len(dims)),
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
			origin += float64(v) * float64(u.bases[r*u.rank+f])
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
	theta := grown(&s.coordinates, dim*kernel.Lanes)
	kernel.MatMul(theta, kernel.Lanes, u.Basis(k), u.rank, 1, h, kernel.Lanes, dim, kernel.Lanes, u.rank, false)
	kernel.LaneCombine(theta, theta, panel.Ones, u.origins[u.first[k]*kernel.Lanes:], panel.MinusOne, dim)
	return theta
}

func (u *subspaces) Target(dst, h []float32, labels *Labels, s *Scratch) {
	u.means.Target(dst, h, labels, s)
	for k, dim := range u.dims {
		if dim == 0 || !slices.Contains(labels[:], int32(k)) {
			continue
		}
		var member kernel.Lane
		for l, label := range labels {
			if label == int32(k) {
				member[l] = 1
			}
		}
		theta := u.coordinates(k, h, s)
		kernel.LaneCombine(theta, theta, &member, theta, panel.Zeros, dim)
		kernel.MatMul(dst, kernel.Lanes, u.Basis(k), 1, u.rank, theta, kernel.Lanes, u.rank, kernel.Lanes, dim, true)
	}
}

func (u *subspaces) Nearest(labels *Labels, h []float32, s *Scratch) {
	scores := u.scores(h, s)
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
	kernel.LaneArgMin(&along, labels, scores, u.squares, u.k)
}

func (u *subspaces) Update(threads int, points *panel.Matrix, labels []int32) float64 {
	members := make([][]int32, u.k)
	for k, size := range Sizes(labels, u.k) {
		members[k] = make([]int32, 0, size)
	}
	for i, k := range labels {
		if k >= 0 {
			members[k] = append(members[k], int32(i))
		}
	}
	costs := make([]float64, u.k)
	parallel.For(threads, u.k, func(_, k int) {
		if len(members[k]) == 0 {
			return
		}
		centre, scatter := scatterOf(points, members[k], u.Centre(k))
		basis := slices.Clone(u.Basis(k))
		costs[k] = principalDirections(basis, scatter, u.rank, u.fitted[k])
		u.Set(k, centre, basis)
	})
	var cost float64
	for _, c := range costs {
		cost += c
	}
	return cost
}
