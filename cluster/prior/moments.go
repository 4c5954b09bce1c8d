package prior

import "slices"

// FitMoments is Update for cluster k, given only its members' count, their sum, and for a
// subspace the sum of their outer products. It leaves an empty cluster where it is.
func FitMoments(p Prior, k int, size float64, sum, products []float64) {
	if size == 0 {
		return
	}
	rank := len(sum)
	centre, basis := make([]float32, rank), slices.Clone(p.Basis(k))
	for f, v := range sum {
		centre[f] = float32(v / size)
	}
	if len(basis) > 0 {
		scatter := make([]float64, len(products))
		for i, v := range products {
			scatter[i] = v - sum[i/rank]*sum[i%rank]/size
		}
		principalDirections(basis, scatter, rank, true)
	}
	p.Set(k, centre, basis)
}
