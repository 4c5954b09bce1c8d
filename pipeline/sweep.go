package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// Candidate is a number of clusters that was tried: a row of scores.parquet.
type Candidate struct {
	Clusters int
	// Score is that of factor.ScoreClusters. Higher is better.
	Score float64
	// RelativeError and Iterations are the fit's for the candidate that was kept. The others are
	// not fitted: they have no iterations, and the error of replacing each row by its group's mean.
	RelativeError float64
	Iterations    int
}

// sweep scores the candidates and fits the best.
func (j *fitJob) sweep(ctx context.Context) ([]Candidate, error) {
	candidates, err := j.scoreCandidates(ctx)
	if err != nil {
		return nil, err
	}
	for {
		at := bestCandidate(candidates)
		best := &candidates[at]
		j.result, err = j.fitClusters(ctx, best.Clusters, fmt.Sprintf("fitting k=%d", best.Clusters))
		if errors.Is(err, factor.ErrTooFewClusters) && at > 0 {
			j.warnSkipped(best.Clusters, err)
			candidates = candidates[:at]
			continue
		}
		if err != nil {
			return nil, err
		}
		best.RelativeError, best.Iterations = j.result.RelativeError, len(j.result.Trace)
		return candidates, j.doubtEdge(ctx, candidates)
	}
}

// bestCandidate is the place of the highest score; the smaller K wins a tie.
func bestCandidate(candidates []Candidate) int {
	return slices.Index(candidates, slices.MaxFunc(candidates, func(a, b Candidate) int { return cmp.Compare(a.Score, b.Score) }))
}

// scoreCandidates scores j.Candidates without a fit. It skips, with a warning, those that the data cannot hold.
func (j *fitJob) scoreCandidates(ctx context.Context) ([]Candidate, error) {
	candidates, err := j.score(ctx, j.Candidates)
	if errors.Is(err, factor.ErrTooFewClusters) && len(candidates) > 0 {
		j.warnSkipped(j.Candidates[len(candidates)], err)
		err = nil
	}
	return candidates, err
}

func (j *fitJob) warnSkipped(k int, reason error) {
	j.warn(fmt.Sprintf("skipped -k %d and above: %v", k, reason))
}

func (j *fitJob) score(ctx context.Context, ks []int) (_ []Candidate, err error) {
	x := j.data.matrix
	if j.data.tensor != nil {
		var builder sparse.Builder
		if err := builder.Append(unfold(j.data.tensor.X, sampleMode(j.Factor.ClusterModes))); err != nil {
			return nil, err
		}
		if x, _, err = builder.Finish(ctx, sparse.FinishOptions{Threads: j.Factor.Threads}); err != nil {
			return nil, err
		}
	}
	opts := j.Factor
	opts.Phase = func(_ string, done float64) { j.Observer.progress("choosing k", done, count(len(ks), "candidate")) }
	opts.Phase("", 0)
	scores, err := factor.ScoreClusters(ctx, x, ks, opts)
	return each(scores, func(s factor.ClusterScore) Candidate {
		return Candidate{Clusters: s.Clusters, Score: s.Score, RelativeError: s.RelativeError}
	}), err
}

// doubtEdge warns if the best candidate is at an end of those tried, and a K beyond that end is possible.
func (j *fitJob) doubtEdge(ctx context.Context, candidates []Candidate) error {
	at := bestCandidate(candidates)
	k := candidates[at].Clusters
	var beyond int
	var end, wider string
	switch {
	case len(j.Candidates) == 1:
		return nil
	case at == len(j.Candidates)-1:
		beyond, end, wider = k+1, "largest", fmt.Sprintf("%d..%d", j.Candidates[0], 2*k)
	case at == 0 && k > 2:
		beyond, end, wider = k-1, "smallest", fmt.Sprintf("2..%d", candidates[len(candidates)-1].Clusters)
	default:
		return nil
	}
	// One of two is always at an end, which says nothing until the K beyond it has been scored too.
	if len(j.Candidates) == 2 {
		pair, err := j.score(ctx, []int{min(k, beyond), max(k, beyond)})
		if errors.Is(err, factor.ErrTooFewClusters) {
			return nil
		}
		if err != nil || pair[bestCandidate(pair)].Clusters == k {
			return err
		}
	}
	j.doubt(kAtEdge, "the best score is at -k %d, the %s tried, so a K beyond it may be better; widen the range, as in -k %s", k, end, wider)
	return nil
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
