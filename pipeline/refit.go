package pipeline

import (
	"cmp"
	"fmt"

	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// inherit loads the run to start from, which may be the one about to be
// replaced, and takes from it the settings that give the model its shape.
func (j *fitJob) inherit() (err error) {
	if len(j.Candidates) > 0 {
		return fault.Input("--init-from keeps the earlier run's clusters, so -k cannot be a range or a list")
	}
	if j.earlier, err = loadModel(j.InitFrom); err != nil {
		return err
	}
	was, now := j.earlier.run.Settings, &j.Factor
	now.Method, now.Clusters, now.Rank = cmp.Or(now.Method, was.Method), cmp.Or(now.Clusters, was.Clusters), cmp.Or(now.Rank, was.Rank)
	if now.SubspaceDims == nil {
		now.SubspaceDims = was.SubspaceDims
	}
	if now.ClusterModes == nil {
		now.ClusterModes = was.ClusterModes
	}
	if now.Method != was.Method || now.Clusters != was.Clusters || now.Rank != was.Rank || sampleMode(now.ClusterModes) != sampleMode(was.ClusterModes) {
		shape := fmt.Sprintf("--method %s -k %d --rank %d", was.Method, was.Clusters, was.Rank)
		if was.Method.Tensor() {
			shape += " --cluster-mode " + modeNames[sampleMode(was.ClusterModes)]
		}
		return fault.Input("%s was fitted with %s, which --init-from cannot change; leave those flags out", j.InitFrom, shape)
	}
	// W means nothing under another kind of weighting, so the choice is not made afresh.
	if earlier := sparse.Weighting(was.Weighting); j.Weighting == "" && checkWeighting(earlier, j.TFIDF) == nil {
		j.Weighting = earlier
	}
	j.Read.Prefer = cmp.Or(j.Read.Prefer, &j.earlier.run.Input.Layout)
	return nil
}

// startingModel returns the earlier model with a row for each of today's features.
func (j *fitJob) startingModel() (*factor.Model, error) {
	model := *j.earlier.model
	model.Factors = nil
	for a, axis := range j.data.axes {
		match := newMatcher(j.earlier.axes[a])
		if err := match.extend(axis.Features); err != nil {
			return nil, fmt.Errorf("--init-from %s: %w", j.InitFrom, err)
		}
		if match.unknown == axis.Len() {
			return nil, fault.Input("the input shares no feature with the run %s, so --init-from cannot start from it", j.InitFrom)
		}
		j.Observer.note("starting from %s, which knows %d of %s", j.InitFrom, axis.Len()-match.unknown, count(axis.Len(), "feature"))
		w := pickRows(j.earlier.model.Factors[a], match.columns)
		if model.Settings.Method.VolMin() {
			moveVertices(w, match.columns, j.earlier.weights, j.data.weights)
		}
		model.Factors = append(model.Factors, w)
	}
	if was := j.earlier.run.Settings; was.TFIDF != j.TFIDF || was.Log2 != j.Log2 || was.Weighting != string(j.Weighting) {
		j.warn(fmt.Sprintf("%s was fitted with --tfidf=%t --log2=%t --weighting %s, unlike this run, so the clusters may shift",
			j.InitFrom, was.TFIDF, was.Log2, was.Weighting))
	}
	return &model, nil
}

// moveVertices takes a simplex from the earlier run's offsets and gains to today's, so that each
// vertex stays the same point of the input. earlier holds each feature's column then, or -1.
func moveVertices(w factor.Dense, earlier []int32, was, now *sparse.Weights) {
	at := func(values []float64, j int, otherwise float64) float64 {
		if len(values) == 0 {
			return otherwise
		}
		return values[j]
	}
	for j, old := range earlier {
		if old < 0 {
			continue
		}
		for f, v := range w.Row(j) {
			input := float64(v)/at(was.Gains, int(old), 1) + at(was.Offsets, int(old), 0)
			w.Row(j)[f] = float32((input - at(now.Offsets, j, 0)) * at(now.Gains, j, 1))
		}
	}
}
