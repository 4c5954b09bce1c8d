package pipeline

import (
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/sparse"
)

func TestRefitKeepsClusterNumbers(t *testing.T) {
	corpus := topicCorpus(4)
	yesterday := mustFit(t, writeDocuments(t, corpus, 0, 300), FitOptions{TFIDF: true, Factor: clusters(4)})

	// Today has other documents and new terms, and few of yesterday's largest topic.
	x, _ := corpus.Documents(300, 400)
	before := readValues[int32](t, mustApply(t, writeDocuments(t, corpus, 300, 400), yesterday.dir, ApplyOptions{}).Out, "cluster")
	today := &sparse.CSR{Offsets: []int64{0}}
	var want []int32
	for i, label := range before {
		if indices, values := x.Row(i); label != 0 || i%3 == 0 {
			today.Indices, today.Values = append(today.Indices, indices...), append(today.Values, values...)
			today.Rows, today.Offsets, want = today.Rows+1, append(today.Offsets, int64(len(today.Values))), append(want, label)
		}
	}
	input := writeInput(t, arrowio.TermMaps("terms", today, corpus.Terms))
	refit, err := Fit(t.Context(), []string{input}, yesterday.dir, FitOptions{TFIDF: true, InitFrom: yesterday.dir, Overwrite: true})
	check(t, err)
	moved := movedRows(labelsOf(t, refit), want)
	if moved > len(want)/20 || refit.Clusters[0].Size > refit.Clusters[3].Size {
		t.Errorf("%d of %d documents moved; clusters %v", moved, len(want), refit.Clusters)
	}
	wantSameAsFit(t, refit, mustApply(t, input, refit.dir, ApplyOptions{}))

	strangers := each(corpus.Terms, strings.ToUpper)
	_, err = tryFit(t, writeInput(t, arrowio.TermMaps("terms", today, strangers)), FitOptions{InitFrom: refit.dir})
	wantInputError(t, err, "shares no feature")
}
