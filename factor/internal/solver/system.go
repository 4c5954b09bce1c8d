package solver

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
)

// system is the part of a least-squares problem that all rows of a factor share:
// a row u with product p against the other factors has the fit term
// ‖x‖² − 2p·u + uᵀGu.
type system struct {
	rank, stride int
	exact        []float64 // G, rank × stride
	gram         []float32 // G for the kernels
	regular      *regular  // nil unless G is that of a regular simplex
	rough        bool
}

// newSystem takes G as the element-wise product of the other factors' Gram matrices.
func newSystem(rank int, grams ...[]float64) *system {
	stride := kernel.Pad(rank)
	s := &system{rank: rank, stride: stride, exact: make([]float64, rank*stride), gram: kernel.Alloc(stride * stride)}
	for i := range s.exact {
		v := 1.0
		for _, gram := range grams {
			v *= gram[i]
		}
		s.exact[i], s.gram[i] = v, float32(v)
	}
	return s
}

func (s *system) at(f, g int) float64 { return s.exact[f*s.stride+g] }

// times sets the panel dst to G·h.
func (s *system) times(dst, h []float32) {
	if s.regular != nil {
		s.regular.times(dst, h)
		return
	}
	s.apply(dst, s.gram, h, false)
}

// apply sets the panel dst to matrix·h, or adds that to it.
func (s *system) apply(dst, matrix, h []float32, add bool) {
	kernel.MatMul(dst, kernel.Lanes, matrix, s.stride, 1, h, kernel.Lanes, s.rank, kernel.Lanes, s.rank, add)
}

// inverse returns G⁻¹. With G scaled to a unit diagonal, eigenvalues under floor
// times the largest are raised to that, so a step by the result never overshoots.
func (s *system) inverse(floor float64) []float32 {
	scale := make([]float64, s.rank)
	for f := range scale {
		if square := s.at(f, f); square > 1e-30 {
			scale[f] = 1 / math.Sqrt(square)
		}
	}
	scaled := mat.NewSymDense(s.rank, nil)
	for f := range s.rank {
		for g := f; g < s.rank; g++ {
			scaled.SetSym(f, g, s.at(f, g)*scale[f]*scale[g])
		}
	}
	inverse := kernel.Alloc(s.stride * s.stride)
	if s.rough {
		if damped := dampedInverse(scaled, floor); damped != nil {
			for f := range s.rank {
				for g := range s.rank {
					inverse[f*s.stride+g] = float32(damped.At(f, g) * scale[f] * scale[g])
				}
			}
		}
		return inverse
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, true) {
		return inverse
	}
	values := eigen.Values(nil)
	least := floor * max(values[s.rank-1], 1)
	var root, product mat.Dense
	eigen.VectorsTo(&root)
	root.Apply(func(f, g int, v float64) float64 { return v * scale[f] / math.Sqrt(max(values[g], least)) }, &root)
	product.Mul(&root, root.T())
	for f := range s.rank {
		for g, v := range product.RawRowView(f) {
			inverse[f*s.stride+g] = float32(v)
		}
	}
	return inverse
}

// dampedInverse raises every eigenvalue by the floor, which takes a tenth of the time of finding them. It changes g.
func dampedInverse(g *mat.SymDense, floor float64) *mat.SymDense {
	n := g.SymmetricDim()
	var total float64
	for f := range n {
		for e := range n {
			total += g.At(f, e)
		}
	}
	ridge := floor * max(total/float64(n), 1) // about the largest eigenvalue, if no entry is negative
	for f := range n {
		g.SetSym(f, f, g.At(f, f)+ridge)
	}
	var cholesky mat.Cholesky
	var inverse mat.SymDense
	if !cholesky.Factorize(g) || cholesky.InverseTo(&inverse) != nil {
		return nil
	}
	return &inverse
}
