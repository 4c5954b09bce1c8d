package solver

import "jfa-pipe/internal/kernel"

// At a high rank a feature belongs to few components, so W's products go faster by its nonzero entries.
const (
	leastSparseRank = 257
	sparseShare     = 0.15
)

// nonzeros lists those of 64 rows.
type nonzeros struct {
	offsets [kernel.Lanes + 1]int64
	indices []int32
	values  []float32
}

// list reports false, and gives up, if the rows are too short or too full to gain by it.
func (z *nonzeros) list(flat []float32, stride, rank int) bool {
	if rank < leastSparseRank {
		return false
	}
	z.indices, z.values = z.indices[:0], z.values[:0]
	for l := range kernel.Lanes {
		for f, v := range flat[l*stride:][:rank] {
			if v != 0 {
				z.indices, z.values = append(z.indices, int32(f)), append(z.values, v)
			}
		}
		if z.offsets[l+1] = int64(len(z.values)); float64(len(z.values)) > sparseShare*kernel.Lanes*float64(rank) {
			return false
		}
	}
	return true
}

// addGram is kernel.AddUpperGram of 64 rows.
func (z *nonzeros) addGram(gram, flat []float32, stride, rank int) {
	if !z.list(flat, stride, rank) {
		kernel.AddUpperGram(gram, flat, stride, rank, kernel.Lanes)
		return
	}
	for l, end := range z.offsets[1:] {
		indices, values := z.indices[z.offsets[l]:end], z.values[z.offsets[l]:end]
		band := 0 // the first entry that Mirror does not fill in
		for e, f := range indices {
			for indices[band] < f&^15 {
				band++
			}
			row, v := gram[int(f)*stride:][:stride], values[e]
			for n, g := range indices[band:] {
				row[g] += v * values[band+n]
			}
		}
	}
}

// applySymmetric sets the panel dst to matrix·h.
func (w *workspace) applySymmetric(sys *system, dst, matrix []float32) {
	if w.rank >= leastSparseRank {
		if kernel.FromPanel(w.flat, w.stride, w.h, w.rank, nil); w.nonzeros.list(w.flat, w.stride, w.rank) {
			kernel.SparseMul(w.flat2, w.stride, w.nonzeros.offsets[:], w.nonzeros.indices, w.nonzeros.values, matrix)
			kernel.ToPanel(dst, w.flat2, w.stride, w.rank)
			return
		}
	}
	sys.apply(dst, matrix, w.h, false)
}
