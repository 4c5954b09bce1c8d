package start

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// Pulls, as multiples of the stiffness. At 1 a row ends about halfway between its best fit and its cluster.
const (
	// Columns that stand for groups need a firm pull, or they would move to where the squared error is.
	firmPull = 10
	// Columns that span the data should follow the data.
	softPull = 0.3
	// The factors of a planted model are what is wanted, and any pull biases them.
	faintPull = 0.05
)

// basis is a first W, with rows kernel.Pad(rank) apart.
type basis struct {
	w            []float32
	pull         float64
	groupColumns bool
	// complete reports that w spans the data already.
	complete bool
	// regular reports that w is a regular simplex.
	regular bool
	// planted reports that the data follow the factor model, so that H shows the groups better than X does.
	planted bool
	// outliers are the rows of the sample that lie far from that model.
	outliers []int
}

// chooseBasis suits W to the method and the sample. It may lower r's rank and dimensions where those are free.
func chooseBasis(ctx context.Context, s *sample, r *Request) (basis, error) {
	if s.documents != nil && r.Dims == nil && r.Rank == r.Clusters {
		return groupMeans(ctx, s, r)
	}
	spectrum, err := s.decompose(ctx, r.Rank)
	if err != nil {
		return basis{}, err
	}
	if r.VolMin {
		return simplex(ctx, s, r, spectrum)
	}
	evident := spectrum.evidentRank()
	if r.Dims != nil {
		if evident > 0 { // spare components would let a row be written in many ways, which blurs the subspaces
			r.lowerRank(evident)
		}
		r.lowerDims(spectrum.widestDim())
		w, err := spectrum.subspaceNMF(ctx, *r)
		return basis{w: w, pull: softPull, planted: evident > 0 || spectrum.fallsAfter(r.Rank)}, err
	}

	if r.Rank == spectrum.cols && !spectrum.x.Signed() {
		return basis{w: identity(r.Rank), pull: softPull}, nil
	}
	if r.Rank == r.Clusters {
		negative, err := negativeShare(ctx, spectrum.x)
		if err != nil {
			return basis{}, err
		}
		const noise = 0.25 // more is not just noise on a nonnegative product
		if negative > noise || (evident == 0 || evident > r.Rank) && !spectrum.fallsAfter(r.Rank) {
			return groupMeans(ctx, s, r)
		}
		if evident > 0 {
			r.lowerRank(evident)
		}
	}
	w, err := spectrum.nmf(ctx, *r, 50, 200)
	return basis{w: w, pull: faintPull, planted: s.documents == nil}, err
}

// basisBytes is the memory that chooseBasis takes at most: a spectrum, and NMF of the sample.
func basisBytes(sample sparse.Stats, r Request) int64 {
	w := 4 * int64(sample.UsedCols) * int64(kernel.Pad(r.Rank))
	if TextLike(sample) && r.Rank == r.Clusters {
		return w
	}
	return w + spectrumBytes(sample, r) + r.Bytes([]int{sample.Rows, sample.UsedCols}, r.Rank)
}

// lowerRank keeps room for the subspaces, or lowers those too if they are free.
func (r *Request) lowerRank(rank int) {
	if r.Dims != nil && !r.FreeDims {
		rank = max(rank, slices.Max(r.Dims)+2)
	}
	if r.FreeRank && rank < r.Rank {
		r.Rank = rank
		r.lowerDims(max(rank/2, 1))
		if r.VolMin {
			r.lowerDims(max(rank-2, 0))
		}
	}
}

func (r *Request) lowerDims(dim int) {
	if r.FreeDims && r.Dims != nil && dim < r.Dims[0] {
		r.Dims = slices.Repeat([]int{dim}, r.Clusters)
	}
}

// identity makes each feature a component. At full rank that fits
// exactly, and any other exact W would only distort the distances in H.
func identity(rank int) []float32 {
	w := make([]float32, rank*kernel.Pad(rank))
	for f := range rank {
		w[f*kernel.Pad(rank)+f] = 1
	}
	return w
}

// negativeShare is the share of m's squared norm that its negative entries hold.
func negativeShare(ctx context.Context, m *sparse.Matrix) (share float64, err error) {
	if !m.Signed() {
		return 0, nil
	}
	var total float64
	err = m.EachBlock(ctx, func(_ int, x *sparse.CSR) error {
		for _, v := range x.Values {
			share += float64(min(v, 0)) * float64(v)
			total += float64(v) * float64(v)
		}
		return nil
	})
	return share / total, err
}

// groupMeans makes each column the mean of a group's core, or for NMF the direction of its positive part.
// NMF from a neutral start would split the large groups and lump the small.
func groupMeans(ctx context.Context, s *sample, r *Request) (basis, error) {
	groups, err := s.partition(ctx)
	if err != nil {
		return basis{}, err
	}
	core, k, stride := s.core(groups), r.Clusters, kernel.Pad(r.Clusters)
	_, cols := s.whole.Dims()
	w, sizes := kernel.Alloc(cols*stride), prior.Sizes(core, k)
	err = s.eachBatch(ctx, func(first int, x *sparse.CSR) error {
		for i, g := range core[first:][:x.Rows] {
			indices, values := x.Row(i)
			for e := 0; g >= 0 && e < len(indices); e++ {
				w[int(indices[e])*stride+int(g)] += values[e] / float32(sizes[g])
			}
		}
		return nil
	})
	if !r.VolMin {
		unitPositiveColumns(w, k)
	}
	return basis{w: w, pull: firmPull, groupColumns: true}, err
}

func unitPositiveColumns(w []float32, rank int) {
	gains := make([]float64, rank)
	for row := range slices.Chunk(w, kernel.Pad(rank)) {
		for f := range gains {
			row[f] = max(row[f], 0)
			gains[f] += float64(row[f]) * float64(row[f])
		}
	}
	for f, square := range gains {
		gains[f] = 1 / math.Sqrt(max(square, 1e-60))
	}
	for row := range slices.Chunk(w, kernel.Pad(rank)) {
		for f, gain := range gains {
			row[f] = float32(float64(row[f]) * gain)
		}
	}
}
