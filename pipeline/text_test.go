package pipeline

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/internal/synth"
)

// writeProse writes those documents of a corpus that are on its first topics, with function words and with words of their own.
func writeProse(t *testing.T, corpus *synth.Corpus, first, n, topics int) string {
	x, labels := corpus.Documents(first, n)
	rng, fillers := rand.New(rand.NewPCG(1, uint64(first))), strings.Fields("the of and to in is")
	var texts, names []string
	for i, label := range labels {
		indices, _ := x.Row(i)
		var text strings.Builder
		for _, j := range indices {
			fmt.Fprintf(&text, "%s %s ", fillers[rng.IntN(len(fillers))], corpus.Terms[j])
		}
		for own := range rng.IntN(12) {
			fmt.Fprintf(&text, "name%dx%d ", first+i, own)
		}
		if int(label) < topics {
			texts, names = append(texts, text.String()), append(names, corpus.TopicNames[label])
		}
	}
	return writeInput(t, arrowio.Strings("label", names), arrowio.Strings("story", texts))
}

func wantFitsResults(t *testing.T, input string, outcome *Outcome) *Applied {
	t.Helper()
	applied := mustApply(t, input, outcome.dir, ApplyOptions{Observer: Observer{Warning: func(message string) { t.Error(message) }}})
	if !slices.Equal(readValues[int32](t, applied.Out, "cluster"), labelsOf(t, outcome)) {
		t.Error("apply's labels are not the fit's")
	}
	if !slices.Equal(readValues[float32](t, applied.Out, "novelty"), readValues[float32](t, outcome.path(labelsFile), "novelty")) {
		t.Error("apply's novelties are not the fit's")
	}
	return applied
}

func TestRawText(t *testing.T) {
	corpus := topicCorpus(4)
	input := writeProse(t, corpus, 0, 1200, 3)
	for _, read := range []arrowio.Options{{}, {MinDF: 8}, {NGrams: 2}} {
		read.Truth = "label"
		outcome := mustFit(t, input, FitOptions{Read: read, Factor: clusters(3)})
		if !outcome.Settings.TFIDF || *outcome.Summary.Accuracy < 0.8 {
			t.Errorf("%s: tf-idf is %t, accuracy %g", outcome.Input.Lexicon, outcome.Settings.TFIDF, *outcome.Summary.Accuracy)
		}
		if applied := wantFitsResults(t, input, outcome); applied.UnknownFeatures > 0 {
			t.Errorf("%s: the training text has %d unknown features", outcome.Input.Lexicon, applied.UnknownFeatures)
		}
		fresh := mustApply(t, writeProse(t, corpus, 2000, 1200, 3), outcome.dir, ApplyOptions{})
		if *fresh.NovelShare > 0.03 || len(fresh.Warnings.Values()) > 0 {
			t.Errorf("%s: fresh text has %g novel and %q", outcome.Input.Lexicon, *fresh.NovelShare, fresh.Warnings)
		}
		if changed := mustApply(t, writeProse(t, corpus, 2000, 1200, 4), outcome.dir, ApplyOptions{}); !slices.Contains(changed.Warnings.Values(), drift) {
			t.Errorf("%s: a new topic is no drift", outcome.Input.Lexicon)
		}
	}
}

func TestWhollyNewWordsAreDriftDespiteEmptyTexts(t *testing.T) {
	corpus := topicCorpus(3)
	stories := func(first int, more string) string {
		texts := texts(readColumn(t, writeProse(t, corpus, first, 600, 3), "story"))
		return writeInput(t, arrowio.Strings("story", append(texts, slices.Repeat([]string{more}, 40)...)))
	}
	run := mustFit(t, stories(0, ""), FitOptions{Factor: clusters(3)}).dir
	for more, want := range map[string]bool{"": false, "The quokka, wombat, numbat, bilby and dunnart": true} {
		if got := mustApply(t, stories(1000, more), run, ApplyOptions{}).Warnings.Values(); slices.Contains(got, drift) != want {
			t.Errorf("with %q got %q", more, got)
		}
	}
}

func TestRawTextGivesTheSameBytesOnAnyThreadsAndFromDisk(t *testing.T) {
	input := writeProse(t, topicCorpus(3), 0, 3000, 3)
	fit := func(threads int, budget int64) map[string]string {
		opts := FitOptions{Read: arrowio.Options{GatherBytes: budget}, Factor: clusters(3)}
		opts.Factor.Threads = threads
		sums := mustFit(t, input, opts).checksums
		delete(sums, traceFile) // It holds times.
		return sums
	}
	if one, many := fit(1, 0), fit(3, 1); !maps.Equal(one, many) {
		t.Errorf("got %v and %v", one, many)
	}
}

func TestARefitInheritsTheSettingsOfText(t *testing.T) {
	input, list := writeProse(t, topicCorpus(3), 0, 300, 3), filepath.Join(t.TempDir(), "stop.txt")
	check(t, os.WriteFile(list, []byte("the\nof\n"), 0o600))
	first := mustFit(t, input, FitOptions{Read: arrowio.Options{StopWords: list, MinDF: 4, NGrams: 2}, Factor: clusters(3)})
	check(t, os.Remove(list))
	last := first
	for range 2 {
		last = mustFit(t, input, FitOptions{InitFrom: last.dir})
	}
	if last.Settings.Text != first.Settings.Text || !slices.Equal(last.Input.Lexicon.Terms, first.Input.Lexicon.Terms) {
		t.Errorf("got %v and %s, want %v and %s", last.Settings.Text, last.Input.Lexicon, first.Settings.Text, first.Input.Lexicon)
	}
	if manifest, err := os.ReadFile(last.path(modelFile)); err != nil || !strings.Contains(string(manifest), `"format_version": 3`) {
		t.Errorf("an older program would open the run: %v", err)
	}
}

func TestAFewShortTexts(t *testing.T) {
	input := writeInput(t, arrowio.Strings("text", []string{
		"The striker scored a goal", "A late goal for the striker", "No goal in the derby, said the striker",
		"Bake the bread in an oven", "The oven is too hot for bread", "Rye bread needs a slow oven",
	}))
	outcome := mustFit(t, input, FitOptions{Factor: clusters(2)})
	if l := labelsOf(t, outcome); !slices.Equal(l, []int32{l[0], l[0], l[0], 1 - l[0], 1 - l[0], 1 - l[0]}) {
		t.Errorf("got %v", l)
	}
	wantFitsResults(t, input, outcome)
	_, err := tryFit(t, input, FitOptions{Read: arrowio.Options{MinDF: 7}, Factor: clusters(2)})
	wantInputError(t, err, "no term is left", "--min-df")

	counts := writeDocuments(t, topicCorpus(2), 0, 50)
	_, err = tryFit(t, counts, FitOptions{Read: arrowio.Options{MinDF: 2}, Factor: clusters(2)})
	wantInputError(t, err, "are for --text")
	vectors := mustFit(t, writeInput(t, vectorColumn([][]float32{{1, 0}, {0, 1}, {1, 0.1}})), FitOptions{Factor: clusters(2)})
	_, err = tryApply(t, input, vectors.dir, ApplyOptions{})
	wantInputError(t, err, "the input is raw text")
}

func TestApplyTakesALongFileInAnyOrder(t *testing.T) {
	corpus := topicCorpus(3)
	x, _ := corpus.Documents(0, 200)
	var docs []int64
	for i := range x.Rows {
		docs = append(docs, slices.Repeat([]int64{int64(i)}, int(x.Offsets[i+1]-x.Offsets[i]))...)
	}
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(docs))
	input := writeInput(t, arrowio.Numbers("doc", pick(docs, order)),
		arrowio.Strings("term", pick(corpus.Terms, pick(x.Indices, order))), arrowio.Numbers("count", pick(x.Values, order)))
	outcome := mustFit(t, input, FitOptions{TFIDF: true, Factor: clusters(3)})
	wantFitsResults(t, input, outcome)

	pipe, err := os.Open(input)
	check(t, err)
	defer func() { check(t, pipe.Close()) }()
	_, err = tryApply(t, "-", outcome.dir, ApplyOptions{Read: arrowio.Options{Stdin: pipe}})
	wantInputError(t, err, "comes back")
}
