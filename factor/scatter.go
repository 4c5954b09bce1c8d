package factor

import (
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// scatter is the scratch for a product with the transpose of rows that have no copy by column.
type scatter struct {
	partial     []float32 // zeros between calls
	touched     []bool
	ones, zeros []uint16
}

// add adds xᵀ·h to sums, which has rank columns. h's rows are kernel.Pad(rank) apart.
func (s *scatter) add(sums []float64, rank int, x *sparse.CSR, h []float32) {
	features, stride := len(sums)/rank, kernel.Pad(rank)
	if s.touched == nil {
		s.partial, s.touched = kernel.Alloc(features*stride), make([]bool, features)
		s.ones, s.zeros = slices.Repeat([]uint16{1}, features), make([]uint16, features)
	}
	for i := range x.Rows {
		indices, values := x.Row(i)
		kernel.SparseAdd(s.partial, stride, indices, s.ones[:len(indices)], s.zeros, values, h[i*stride:])
		for _, j := range indices {
			s.touched[j] = true
		}
	}
	for j, touched := range s.touched {
		if !touched {
			continue
		}
		partial := s.partial[j*stride:][:rank]
		for f, v := range partial {
			sums[j*rank+f] += float64(v)
		}
		clear(partial)
	}
	clear(s.touched)
}
