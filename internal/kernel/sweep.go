package kernel

// The limits that keep Sweep clear of NaN, infinity and slow denormals.
const (
	minCurvature  = 1e-30
	minCoordinate = 1e-18
	maxCoordinate = 1e18
)

// Sweep runs passes of coordinate descent on the panel h. Lane l minimises
//
//	h'(a[l]*G + c[l]*I)h - 2b'h  over h >= 0
//
// where G[f][g] is gram[f*stride+g], and a and c are nonnegative. A pass sets,
// for each f in turn,
//
//	h[f] = (b[f] - a * sum over g != f of G[f][g]*h[g]) / (a*G[f][f] + c)
//
// but to 0 if that is below 1e-18 or the divisor below 1e-30, and to 1e18 at most.
func Sweep(h, b, gram []float32, stride, rank int, a, c *Lane, sweeps int) {
	if rank == 0 {
		return
	}
	need(a != nil && c != nil && 0 < rank && rank <= stride &&
		min(len(h), len(b)) >= rank*Lanes && len(gram) >= (rank-1)*stride+rank, "Sweep")
	for range sweeps {
		sweep(h, b, gram, stride, rank, a, c)
	}
}

func sweepGo(h, b, gram []float32, stride, rank int, a, c *Lane) {
	for f := range rank {
		g, hf, bf := gram[f*stride:][:rank], laneAt(h, f), laneAt(b, f)
		var others Lane
		clear(hf[:]) // leaves f out of the sum
		for l := 0; l < Lanes; l += 8 {
			addStrided((*[8]float32)(others[l:]), g, 1, h[l:], Lanes, rank)
		}
		for l, sum := range &others {
			curvature := a[l]*g[f] + c[l]
			if v := (bf[l] - a[l]*sum) / curvature; curvature >= minCurvature && v >= minCoordinate {
				hf[l] = min(v, maxCoordinate)
			}
		}
	}
}
