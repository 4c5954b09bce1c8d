package pipeline

import (
	"fmt"
	"math"

	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// startingModel returns the earlier model with a row for each of today's features, and its factor.History.Gains.
func (j *fitJob) startingModel() (_ *factor.Model, gains []float64, _ error) {
	model := *j.earlier.model
	model.Factors = nil
	for a, axis := range j.data.axes {
		match := newMatcher(j.earlier.axes[a])
		if err := match.extend(axis.Features); err != nil {
			return nil, nil, fmt.Errorf("--init-from %s: %w", j.InitFrom, err)
		}
		if match.unknown == axis.Len() {
			return nil, nil, fault.Input("the input shares no feature with the run %s, so --init-from cannot start from it; fit without it", j.InitFrom)
		}
		j.Observer.note("starting from %s, which knows %s of %s", j.InitFrom, withCommas(axis.Len()-match.unknown), count(axis.Len(), "feature"))
		w := pickRows(j.earlier.model.Factors[a], match.columns)
		if model.Settings.Method.VolMin() {
			moveVertices(w, match.columns, j.earlier.weights, j.data.weights)
		}
		if !model.Settings.Method.Tensor() {
			gains = weightChanges(match.columns, j.earlier.weights, j.data.weights, model.Settings.Method.VolMin())
		}
		model.Factors = append(model.Factors, w)
	}
	if was := j.earlier.run.Settings; was.TFIDF != j.TFIDF || was.Log2 != j.Log2 || was.Weighting != string(j.Weighting) {
		j.warn(fmt.Sprintf("%s was fitted with --tfidf=%t --log2=%t --weighting %s, unlike this run, so the clusters may shift",
			j.InitFrom, was.TFIDF, was.Log2, was.Weighting))
	}
	return &model, gains, nil
}

// moveVertices takes a simplex from the earlier run's offsets and gains to today's, so that each
// vertex stays the same point of the input. earlier holds each feature's column then, or -1.
func moveVertices(w factor.Dense, earlier []int32, was, now *sparse.Weights) {
	for j, old := range earlier {
		if old < 0 {
			continue
		}
		for f, v := range w.Row(j) {
			input := float64(v)/entryOr(was.Gains, int(old), 1) + entryOr(was.Offsets, int(old), 0)
			w.Row(j)[f] = float32((input - entryOr(now.Offsets, j, 0)) * entryOr(now.Gains, j, 1))
		}
	}
}

func entryOr(values []float64, j int, otherwise float64) float64 {
	if len(values) == 0 {
		return otherwise
	}
	return values[j]
}

// weightChanges gives each feature's weight today over its weight then, apart from what moveVertices has made up for.
func weightChanges(earlier []int32, was, now *sparse.Weights, moved bool) []float64 {
	weight := func(w *sparse.Weights, j int) float64 {
		weight := entryOr(w.IDF, j, 1)
		if w.Weighting == sparse.Hellinger {
			weight = math.Sqrt(weight)
		}
		if !moved {
			weight *= entryOr(w.Gains, j, 1)
		}
		return weight
	}
	changes := make([]float64, len(earlier))
	for j, old := range earlier {
		if old >= 0 && weight(was, int(old)) > 0 {
			changes[j] = weight(now, j) / weight(was, int(old))
		}
	}
	return changes
}
