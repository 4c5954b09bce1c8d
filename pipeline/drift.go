package pipeline

import (
	"fmt"
	"strconv"
	"strings"

	"jfa-pipe/pipeline/internal/novelty"
)

// checkDrift completes the summary with what the novelties show, and warns if the model no longer suits the rows.
func (j *applyJob) checkDrift() {
	if j.watch == nil {
		j.Observer.note("%s has no record of its ordinary rows, so novelty is null and drift goes unnoticed; refit it with --init-from to add one", j.run.dir)
		return
	}
	j.applied.NovelShare = new(j.watch.NovelShare())
	var signs []string
	if heavy, expected := j.watch.HeavyTail(); heavy {
		signs = append(signs, fmt.Sprintf("%.1f%% of the rows are novel, where %.1f%% were expected", 100*j.watch.NovelShare(), 100*expected))
	}
	if surges := j.watch.Surges(); surges != nil {
		signs = append(signs, "these features are far more common than in training: "+strings.Join(each(surges, j.quoteFeature), ", "))
	}
	if k := j.watch.Crowded(); k >= 0 {
		signs = append(signs, fmt.Sprintf("many rows of cluster %d lie together where the training data had few", j.run.numbers[k]))
	}
	if signs == nil {
		return
	}
	remedy := "refit on these rows and recent ones, with room to change: fit " + j.refitFlags()
	const mostRows = 0.3 // no one new topic is likely to bring so many
	if j.watch.NovelShare() > mostRows {
		remedy = "check that the input is prepared as the training data was, with the same vocabulary, order of features and units; if it is, " + remedy
	}
	j.Observer.warn(j.doubts.raise(drift, "%s; %s", strings.Join(signs, ", and "), remedy))
}

func (j *applyJob) quoteFeature(s novelty.Surge) string {
	if s.Known {
		return strconv.Quote(j.axes[0].label(s.Feature))
	}
	return strconv.Quote(j.matchers[0].input.label(s.Feature))
}

func (j *applyJob) refitFlags() string {
	const fewer, more = 2, 5
	k := len(j.run.numbers)
	flags := fmt.Sprintf("--init-from %s -k %d..%d", j.run.dir, max(k-fewer, 1), k+more)
	if j.run.Settings.Log2 {
		flags += " --log2"
	}
	if j.run.Settings.TFIDF && j.run.Input.Lexicon == nil {
		flags += " --tfidf"
	}
	return flags
}
