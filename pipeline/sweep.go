package pipeline

import (
	"context"
	"errors"
	"fmt"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// Candidate is a number of clusters that was tried: a row of scores.parquet.
type Candidate struct {
	Clusters int
	// Score is the mean of the samples' silhouettes in the weighted input, less
	// their standard deviation. Higher is better.
	Score         float64
	RelativeError float64
	Iterations    int
}

// sweep fits each candidate and keeps the best; the smaller K wins a tie.
func (j *fitJob) sweep(ctx context.Context) ([]Candidate, error) {
	x := j.data.matrix
	if j.data.tensor != nil {
		var builder sparse.Builder
		err := builder.Append(unfold(j.data.tensor.X, sampleMode(j.Factor.ClusterModes)))
		if err != nil {
			return nil, err
		}
		if x, _, err = builder.Finish(ctx, sparse.FinishOptions{Threads: j.Factor.Threads}); err != nil {
			return nil, err
		}
	}
	rows := []int(nil)
	if j.Weighting == sparse.Hellinger {
		var err error
		if x, rows, err = linearSample(ctx, x); err != nil {
			return nil, err
		}
	}
	var candidates []Candidate
	var best Candidate
	for i, k := range j.Candidates {
		result, err := j.fitClusters(ctx, k, fmt.Sprintf("fitting k=%d (%d of %d)", k, i+1, len(j.Candidates)))
		if errors.Is(err, factor.ErrTooFewClusters) && i > 0 {
			j.warn(fmt.Sprintf("skipped -k %d and above: %v", k, err))
			break
		}
		if err != nil {
			return nil, err
		}
		candidate := Candidate{Clusters: k, RelativeError: result.RelativeError, Iterations: len(result.Trace)}
		// Only VolMin has no row scale, and so tells rows apart by their length too.
		cosine := !j.Factor.Method.VolMin()
		labels := result.Labels
		if rows != nil {
			labels = pick(labels, rows)
		}
		if candidate.Score, err = silhouetteScore(ctx, x, labels, k, cosine, j.Factor.Threads); err != nil {
			return nil, err
		}
		if candidates = append(candidates, candidate); i == 0 || candidate.Score > best.Score {
			best, j.result = candidate, result
		}
	}
	if last := j.Candidates[len(j.Candidates)-1]; best.Clusters == last && len(j.Candidates) > 1 {
		j.Observer.note("the best score is at -k %d, the largest tried; a larger one may score higher", last)
	}
	return candidates, nil
}

// scoredEntries bounds the copy that linearSample makes.
const scoredEntries = 1 << 20

// linearSample returns evenly spaced rows of x as they were before the weighting Hellinger.
// That evens out the terms, which suits a fit but leaves silhouettes too near 0 to compare.
func linearSample(ctx context.Context, x *sparse.Matrix) (*sparse.Matrix, []int, error) {
	all, _ := x.Dims()
	rows := make([]int, max(min(all, int(scoredEntries*float64(all)/float64(x.NNZ()))), 1))
	for n := range rows {
		rows[n] = int(int64(n) * int64(all) / int64(len(rows)))
	}
	linear, err := x.SelectLinear(ctx, rows)
	if err != nil {
		return nil, nil, err
	}
	sample, err := sparse.NewMatrix(linear)
	return sample, rows, err
}

func candidateColumns(candidates []Candidate, chosen int) []arrowio.Column {
	return []arrowio.Column{
		arrowio.Numbers("clusters", each(candidates, func(c Candidate) int32 { return int32(c.Clusters) })),
		arrowio.Numbers("score", each(candidates, func(c Candidate) float64 { return c.Score })),
		arrowio.Numbers("relative_error", each(candidates, func(c Candidate) float64 { return c.RelativeError })),
		arrowio.Numbers("iterations", each(candidates, func(c Candidate) int32 { return int32(c.Iterations) })),
		arrowio.Bools("chosen", each(candidates, func(c Candidate) bool { return c.Clusters == chosen })),
	}
}
