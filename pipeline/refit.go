package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// inherit loads the run to start from, which may be the one about to be
// replaced, and takes from it the settings that give the model its shape.
func (j *fitJob) inherit() (err error) {
	if j.earlier, err = loadModel(j.InitFrom, false); err != nil {
		return err
	}
	was, now := j.earlier.run.Settings, &j.Factor
	now.Method, now.Clusters = cmp.Or(now.Method, was.Method), cmp.Or(now.Clusters, was.Clusters)
	if now.ClusterModes == nil {
		now.ClusterModes = was.ClusterModes
	}
	if now.Method != was.Method || sampleMode(now.ClusterModes) != sampleMode(was.ClusterModes) {
		shape := "--method " + string(was.Method)
		if was.Method.Tensor() {
			shape += " --cluster-mode " + modeNames[sampleMode(was.ClusterModes)]
		}
		return fault.Input("%s was fitted with %s, which --init-from cannot change; leave those flags out", j.InitFrom, shape)
	}
	mayKeepK := slices.Contains(j.clusterCounts(), was.Clusters)
	if mayKeepK && now.Rank != 0 && now.Rank != was.Rank {
		return fault.Input("%s was fitted with -k %d --rank %d, and --init-from can change the rank only along with -k; leave out --rank", j.InitFrom, was.Clusters, was.Rank)
	}
	if !was.RankFollowsClusters() {
		now.Rank = cmp.Or(now.Rank, was.Rank)
	}
	// W means nothing under another kind of weighting, so the choice is not made afresh.
	if earlier := sparse.Weighting(was.Weighting); j.Weighting == "" && checkWeighting(earlier, j.TFIDF) == nil {
		j.Weighting = earlier
	}
	j.Read.Prefer = cmp.Or(j.Read.Prefer, &j.earlier.run.Input.Layout)
	j.Read.Terms = j.earlier.hasTerms()
	j.inheritText()
	return nil
}

// refit brings the earlier run's clusters up to date, and fits from those.
func (j *fitJob) refit(ctx context.Context) ([]Candidate, error) {
	revision, err := j.revise(ctx)
	if err != nil {
		return nil, err
	}
	if len(revision.Kept) == 0 {
		return j.startAfresh(ctx)
	}
	j.renumber(revision.Kept, revision.Model.Settings.Clusters)
	j.Factor.Init, j.Factor.Rank = revision.Model, 0
	k := revision.Model.Settings.Clusters
	if j.result, err = j.fitClusters(ctx, k, "fitting"); err != nil {
		return nil, err
	}
	j.describeRevision(revision)
	if len(j.Candidates) == 0 {
		return nil, nil
	}
	return each(revision.Counts, func(c factor.CountScore) Candidate {
		candidate := Candidate{Clusters: c.Clusters, Score: c.Score, RelativeError: c.RelativeError}
		if c.Clusters == k {
			candidate.RelativeError, candidate.Iterations = j.result.RelativeError, len(j.result.Trace)
		}
		return candidate
	}), nil
}

// startAfresh is for data in which no earlier cluster survives, so that only its numbers matter: none is used again.
func (j *fitJob) startAfresh(ctx context.Context) ([]Candidate, error) {
	j.warn(fmt.Sprintf("none of the clusters of %s is in this input, so the fit starts afresh", j.InitFrom))
	candidates, err := j.fitAfresh(ctx)
	if err == nil {
		j.renumber(nil, j.result.Model.Settings.Clusters)
	}
	return candidates, err
}

func (j *fitJob) revise(ctx context.Context) (_ *factor.Revision, err error) {
	opts := j.Factor
	var history factor.History
	if opts.Init, history.Gains, err = j.startingModel(); err != nil {
		return nil, err
	}
	columns, err := j.earlier.run.Columns(clustersFile, "size")
	if err != nil {
		return nil, err
	}
	if history.Sizes, err = arrowio.Values[int64](columns[0]); err != nil {
		return nil, j.earlier.run.damaged(clustersFile, err.Error())
	}
	j.Observer.progress("fitting", 0, "looking for clusters that are new or gone")
	if j.data.tensor != nil {
		return factor.ReviseTensor(ctx, j.data.tensor.X, opts, history, j.clusterCounts())
	}
	return factor.Revise(ctx, j.data.matrix, opts, history, j.clusterCounts())
}

// describeRevision says what came and went, and whether -k stood in the way.
func (j *fitJob) describeRevision(revision *factor.Revision) {
	k, earlier := revision.Model.Settings.Clusters, j.earlier.run
	added, vanished := j.run.numbers.without(earlier.numbers), earlier.numbers.without(j.run.numbers)
	if len(added)+len(vanished) > 0 {
		j.Observer.note("%s kept; new numbers: %s; vanished numbers: %s", count(len(revision.Kept), "cluster"), added, vanished)
	}
	if split := min(k-revision.Wanted, len(added)); split > 0 {
		j.Observer.note("-k asked for %s more than the data have topics for, so others were split; a range such as -k %d..%d avoids that",
			count(split, "cluster"), revision.Wanted, k)
	}
	if len(j.Candidates) < 2 {
		return
	}
	if tried := len(revision.Counts); tried < len(j.Candidates) {
		j.warnSkipped(j.Candidates[tried], factor.ErrTooFewClusters)
	}
	if k == slices.Max(j.Candidates) && (revision.Wanted > k || k > earlier.Settings.Clusters) {
		j.doubt(kAtEdge, "the refit used all the room up to -k %d, so there may be more topics; raise the upper end of -k", k)
	}
}
