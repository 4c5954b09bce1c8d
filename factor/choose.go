package factor

import (
	"cmp"
	"context"
	"errors"
	"hash/maphash"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/factor/internal/start"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// ClusterScore says how well a number of clusters suits the data.
type ClusterScore struct {
	Clusters int
	// Score is from 0 to 1, and higher is better. One cluster scores -1.
	Score float64
	// RelativeError is that of replacing each row of a sample by the mean of its group.
	RelativeError float64
}

// ScoreClusters scores each number of clusters in counts, which must ascend, by partitions of one sample of x's rows.
// It fits nothing, and of opts only Method, Mu, Seed and Threads matter. If x has too few distinct rows for some
// of the numbers, it returns the scores of the others, and an error that wraps ErrTooFewClusters.
func ScoreClusters(ctx context.Context, x *sparse.Matrix, counts []int, opts Options) ([]ClusterScore, error) {
	if x == nil || len(counts) == 0 {
		return nil, fault.Input("scoring needs a matrix and at least one number of clusters")
	}
	for n, k := range counts {
		if n > 0 && k <= counts[n-1] {
			return nil, fault.Input("the numbers of clusters must ascend, but %d follows %d", k, counts[n-1])
		}
		if err := (Options{Method: opts.Method, Clusters: k, Threads: opts.Threads}).Validate(); err != nil {
			return nil, err
		}
	}
	distinct, err := distinctRows(ctx, x, slices.Max(counts))
	if err != nil {
		return nil, err
	}
	var tooFew error
	if held, _ := slices.BinarySearch(counts, distinct+1); held < len(counts) {
		tooFew = fault.Input("%w: -k is %d, but the distinct samples with a nonzero feature number only %d; lower -k", ErrTooFewClusters, counts[held], distinct)
		if counts = counts[:held]; held == 0 {
			return nil, tooFew
		}
	}
	ratings, err := onSubset(ctx, x, opts, slices.Max(counts), func(x *sparse.Matrix) ([]start.Rating, error) {
		return start.Survey(ctx, x, counts, opts.surveyRequest())
	})
	if err != nil {
		return nil, err
	}
	scores := make([]ClusterScore, len(counts))
	for n, rating := range ratings {
		scores[n] = ClusterScore{counts[n], rating.Score, rating.RelativeError}
	}
	return scores, tooFew
}

func (o Options) surveyRequest() start.Request {
	form := newForm(cmp.Or(o.Method, JNKM), []int{0}, o.Mu != nil && *o.Mu == 0, 1)
	r := start.Request{Form: form.Form, Threads: threadsOrAll(max(o.Threads, 0)), Rng: rand.New(rand.NewPCG(o.Seed, 0)), Advance: o.reporter("scoring")}
	if o.Method.Subspaces() {
		r.Dims = []int{}
	}
	return r
}

// distinctRows counts the different rows of x that are not empty, up to enough.
func distinctRows(ctx context.Context, x *sparse.Matrix, enough int) (int, error) {
	const roundingBits = 4
	seen, found := map[uint64]bool{}, errors.New("found enough")
	var hash maphash.Hash
	err := x.EachBlock(ctx, func(first int, block *sparse.CSR) error {
		for i := range block.Rows {
			if x.RowSquares()[first+i] == 0 {
				continue
			}
			hash.Reset()
			indices, values := block.Row(i)
			for e, v := range values {
				if v != 0 {
					maphash.WriteComparable(&hash, [2]uint32{uint32(indices[e]), math.Float32bits(v) >> roundingBits})
				}
			}
			if seen[hash.Sum64()] = true; len(seen) == enough {
				return found
			}
		}
		return nil
	})
	if errors.Is(err, found) {
		err = nil
	}
	return len(seen), err
}
