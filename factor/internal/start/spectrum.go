package start

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/internal/panel"
	"jfa-pipe/sparse"
)

const (
	// The last few singular vectors of a rough SVD are too rough to use.
	roughVectors   = 12
	spectrumPasses = 2
	// What an entry takes in a sparse.Matrix, at most.
	matrixEntryBytes = 14
)

// viewDim is how many principal components tell k groups apart.
func viewDim(k int) int { return min(max(2*k, 32), 64) }

// spectrum is a copy of the sample, in a unit of its own, and a rough SVD of that.
type spectrum struct {
	*lowrank.Result
	x           *sparse.Matrix
	rows, cols  int
	squaredNorm float64
}

func spectrumRank(k, rank int) int { return max(viewDim(k), rank) + roughVectors }

// spectrumBytes is the memory that decompose takes.
func spectrumBytes(sample sparse.Stats, r Request) int64 {
	return matrixEntryBytes*sample.NNZ + lowrank.Bytes(sample.Rows, sample.UsedCols, spectrumRank(r.Clusters, r.Rank))
}

func (s *sample) decompose(ctx context.Context, rank int) (*spectrum, error) {
	if s.spectrum != nil {
		return s.spectrum, nil
	}
	var b sparse.Builder
	if err := s.eachBatch(ctx, func(_ int, x *sparse.CSR) error { return b.Append(x) }); err != nil {
		return nil, err
	}
	x, _, err := b.Finish(ctx, sparse.FinishOptions{Threads: s.threads})
	if err != nil {
		return nil, err
	}
	rows, cols := x.Dims()
	svd, err := lowrank.SVD(ctx, x, min(spectrumRank(s.clusters, rank), rows, cols), spectrumPasses, s.threads, s.rng)
	if err != nil {
		return nil, err
	}
	s.spectrum = &spectrum{Result: svd, x: x, rows: rows, cols: cols}
	for _, square := range x.RowSquares() {
		s.spectrum.squaredNorm += float64(square)
	}
	return s.spectrum, nil
}

// scores returns the rows in the space of the singular vectors.
func (s *spectrum) scores() graph.Points {
	points, stride := graph.NewPoints(s.rows, len(s.Values)), kernel.Pad(len(s.Values))
	for i := range s.rows {
		for f, value := range s.Values {
			points.Row(i)[f] = s.U[i*stride+f] * float32(value)
		}
	}
	return points
}

// evidentRank counts the singular values before their last fall to a level floor
// that holds little of the data, or to nothing. It is 0 if they show no such fall.
func (s *spectrum) evidentRank() (rank int) {
	const fall, level, little, nothing = 2, 1.5, 0.05, 1e-3
	singular, left := s.Values, s.squaredNorm
	for f := 0; f+1 < len(singular) && singular[f] > nothing*singular[0]; f++ {
		left -= singular[f] * singular[f]
		next := singular[f+1]
		floor := next <= nothing*singular[0] || f+2 < len(singular) && next < level*singular[f+2]
		if f > 0 && singular[f] > fall*next && floor && left < little*s.squaredNorm {
			rank = f + 1
		}
	}
	return rank
}

// fallsAfter reports whether the singular values drop to a level floor after the k-th, or after
// the next, which outliers may account for. Unlike evidentRank it allows much noise.
func (s *spectrum) fallsAfter(k int) bool {
	const fall, level = 1.5, 1.2
	singular := s.Values
	return k+3 < len(singular) && singular[k-1] > fall*singular[k+1] && singular[k+1] <= level*singular[k+3]
}

// widestDim is the largest dimension, at least 1, at which no one affine subspace holds nearly all the data.
func (s *spectrum) widestDim() int {
	const leftOver = 0.01
	// The first component goes to the subspace's offset from the origin.
	spread := s.squaredNorm - s.Values[0]*s.Values[0]
	left := spread
	for dim := 1; dim < len(s.Values); dim++ {
		if left -= s.Values[dim] * s.Values[dim]; left <= leftOver*spread {
			return max(dim-1, 1)
		}
	}
	return len(s.Values)
}

// betweenGroups is the spectrum within the directions in which the groups' means differ most.
// With more groups than components, the sample's own would spend many of those on noise.
func (s *sample) betweenGroups(ctx context.Context, rank int) (*spectrum, error) {
	groups, err := s.partition(ctx)
	if err != nil {
		return nil, err
	}
	whole, sizes := s.spectrum, partition{groups, s.clusters}.sizes()
	sums := make([]float32, s.clusters*whole.cols)
	err = whole.x.EachBlock(ctx, func(first int, x *sparse.CSR) error {
		for i, g := range groups[first:][:x.Rows] {
			indices, values := x.Row(i)
			sum, weight := sums[int(g)*whole.cols:], float32(1/math.Sqrt(sizes[g]))
			for e, j := range indices {
				sum[j] += weight * values[e]
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	rows, err := sparse.FromDense(s.clusters, whole.cols, sums)
	if err != nil {
		return nil, err
	}
	means, err := sparse.NewMatrix(rows)
	if err != nil {
		return nil, err
	}
	svd, err := lowrank.SVD(ctx, means, min(rank, whole.cols), 1, s.threads, s.rng)
	if err != nil {
		return nil, err
	}
	stride, within := kernel.Pad(len(svd.Values)), *whole
	svd.U = kernel.Alloc(panel.Count(whole.rows) * kernel.Lanes * stride)
	if err := whole.x.Mul(ctx, s.threads, svd.V, stride, func(_, start int, scores []float32) { copy(svd.U[start*stride:], scores) }); err != nil {
		return nil, err
	}
	within.Result, svd.Values = svd, slices.Repeat([]float64{1}, len(svd.Values)) // U holds the scores as they are.
	return &within, nil
}
