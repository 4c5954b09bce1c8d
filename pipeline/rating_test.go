package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// mixture draws rows of six groups, the last of which no training set holds.
type mixture struct {
	opts  FitOptions
	write func(t *testing.T, seed int, groups []int32) string
}

const knownGroups, unseenGroup = 5, 5

func mixtures() map[string]mixture {
	// Not synth's corpus, in which every topic also runs through the others' documents.
	const vocabulary, length, ownTerms = 1500, 40, 100
	terms := each(sequence[int32](vocabulary), func(j int32) string { return fmt.Sprint("t", j) })
	documents := func(t *testing.T, seed int, groups []int32) string {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		x := &sparse.CSR{Rows: len(groups), Cols: vocabulary, Offsets: []int64{0}}
		for _, g := range groups {
			for n := range length {
				j := rng.Int32N(vocabulary)
				if n < length/3 {
					j = g*ownTerms + int32(ownTerms*rng.Float64()*rng.Float64())
				}
				x.Indices, x.Values = append(x.Indices, j), append(x.Values, 1)
			}
			x.Offsets = append(x.Offsets, int64(len(x.Values)))
		}
		return writeInput(t, arrowio.TermMaps("terms", x, terms))
	}
	points := func(t *testing.T, seed int, groups []int32) string {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		return writeInput(t, vectorColumn(each(groups, func(g int32) []float32 {
			row := make([]float32, 60)
			for j := range row {
				if row[j] = float32(rng.Float64()); j%6 == int(g) {
					row[j]++
				}
			}
			return row
		})))
	}
	all := map[string]mixture{"documents": {FitOptions{TFIDF: true, Factor: clusters(knownGroups)}, documents}}
	for _, method := range []factor.Method{factor.JNKM, factor.JNKS, factor.JVKM, factor.JVKS} {
		all[string(method)] = mixture{FitOptions{Factor: factor.Options{Method: method, Clusters: knownGroups}}, points}
	}
	return all
}

func knownRows(n int) []int32 {
	return each(sequence[int32](n), func(i int32) int32 { return i % knownGroups })
}

func meanOf(values []float32) (mean float64) {
	for _, v := range values {
		mean += float64(v) / float64(len(values))
	}
	return mean
}

func TestNoveltyIsCalibratedAndDriftMeansANewGroup(t *testing.T) {
	for name, m := range mixtures() {
		t.Run(name, func(t *testing.T) {
			training := m.write(t, 0, knownRows(1000))
			run := mustFit(t, training, m.opts)
			again := mustApply(t, training, run.dir, ApplyOptions{Strict: true})
			for _, column := range []string{"confidence", "runner_up", "novelty"} {
				if !slices.Equal(texts(readColumn(t, again.Out, column)), texts(readColumn(t, run.path(labelsFile), column))) {
					t.Errorf("fit and apply differ in %s", column)
				}
			}

			fresh := mustApply(t, m.write(t, 1, knownRows(950)), run.dir, ApplyOptions{Strict: true})
			if mean := meanOf(readValues[float32](t, fresh.Out, "novelty")); *fresh.NovelShare > 0.03 || mean < 0.3 || mean > 0.65 {
				t.Errorf("of fresh rows, %v are novel, and the mean novelty is %v", *fresh.NovelShare, mean)
			}
			mustApply(t, m.write(t, 2, make([]int32, 300)), run.dir, ApplyOptions{Strict: true}) // more of one known group

			drifted := m.write(t, 1, append(knownRows(950), slices.Repeat([]int32{unseenGroup}, 50)...))
			applied := mustApply(t, drifted, run.dir, ApplyOptions{})
			if mean := meanOf(readValues[float32](t, applied.Out, "novelty")[950:]); mean < 0.85 || !slices.Equal(applied.Warnings.Values(), []string{drift}) {
				t.Errorf("the new group has a mean novelty of %v, and the warnings are %v", mean, applied.Warnings)
			}
			out := filepath.Join(t.TempDir(), "labels.parquet")
			_, err := Apply(t.Context(), []string{drifted}, run.dir, out, ApplyOptions{Strict: true})
			wantInputError(t, err, "--strict", drift)
			if left, _ := os.ReadDir(filepath.Dir(out)); len(left) > 0 {
				t.Errorf("a refused apply left %v", left)
			}
		})
	}
}

func TestConfidenceFallsTowardsTheRunnerUp(t *testing.T) {
	rng, corners := rand.New(rand.NewPCG(1, 2)), [][]float32{{10, 0, 0}, {0, 10, 0}, {0, 0, 10}}
	var rows [][]float32
	for i := range 300 {
		rows = append(rows, each(corners[i%3], func(v float32) float32 { return v + float32(rng.NormFloat64())/4 }))
	}
	run := mustFit(t, writeInput(t, vectorColumn(rows)), FitOptions{Factor: factor.Options{Method: factor.JVKM, Clusters: 3}})
	labels, steps := labelsOf(t, run), []float32{0, 0.1, 0.3, 0.45}
	out := mustApply(t, writeInput(t, vectorColumn(each(steps, func(s float32) []float32 { return []float32{10 - 10*s, 0, 10 * s} }))), run.dir, ApplyOptions{}).Out
	for i, got := range readValues[float32](t, out, "confidence") {
		if want := 1 - math.Pow(float64(steps[i]/(1-steps[i])), 2); math.Abs(float64(got)-want) > 0.05 {
			t.Errorf("at %v of the way, the confidence is %v, want %v", steps[i], got, want)
		}
	}
	if got := readValues[int32](t, out, "runner_up")[1:]; !slices.Equal(got, slices.Repeat(labels[2:3], 3)) {
		t.Errorf("runners-up %v, want %d", got, labels[2])
	}

	single := mustFit(t, writeInput(t, vectorColumn(rows)), FitOptions{Factor: factor.Options{Method: factor.JVKM, Clusters: 1}})
	if got := readValues[int32](t, single.path(labelsFile), "runner_up"); slices.Max(got) != -1 {
		t.Errorf("one cluster has the runners-up %v", got)
	}
}

// withStrangeTerms appends a row of some of the first row's terms, and of unknown ones that it adds to terms.
func withStrangeTerms(x *sparse.CSR, terms []string, known, unknown int) []string {
	x.Indices, x.Values = append(x.Indices, x.Indices[:known]...), append(x.Values, x.Values[:known]...)
	for range unknown {
		x.Indices, x.Values, terms = append(x.Indices, int32(len(terms))), append(x.Values, 1), append(terms, fmt.Sprint("strange", len(terms)))
	}
	x.Rows, x.Cols, x.Offsets = x.Rows+1, len(terms), append(x.Offsets, int64(len(x.Values)))
	return terms
}

func TestRowsOfUnknownTermsAreNovel(t *testing.T) {
	corpus := topicCorpus(3)
	x, _ := corpus.Documents(0, 600)
	terms := withStrangeTerms(x, slices.Clone(corpus.Terms), 2, 30)
	run := mustFit(t, writeInput(t, arrowio.TermMaps("terms", x, terms)), FitOptions{TFIDF: true, Factor: clusters(3)})
	if got := readValues[float32](t, run.path(labelsFile), "novelty")[600]; got <= 0.99 {
		t.Errorf("junk among the training rows has the novelty %v", got)
	}

	// The same row comes again after more unknown terms than the reader will number.
	x, _ = corpus.Documents(1000, 1)
	for _, row := range [][2]int{{15, 4}, {10, 12}, {0, 140_000}, {15, 4}, {10, 12}} {
		terms = withStrangeTerms(x, terms, row[0], row[1])
	}
	got := readValues[float32](t, mustApply(t, writeInput(t, arrowio.TermMaps("terms", x, terms)), run.dir, ApplyOptions{}).Out, "novelty")
	if got[2] <= 0.99 || got[3] != 1 || !slices.Equal(got[1:3], got[4:]) {
		t.Errorf("novelties %v", got)
	}
}

func TestAnotherVocabularyIsDrift(t *testing.T) {
	corpus := topicCorpus(3)
	x, _ := corpus.Documents(0, 200)
	run := mustFit(t, writeInput(t, listColumns(x)...), FitOptions{TFIDF: true, Factor: clusters(3)})
	used := slices.Compact(slices.Sorted(slices.Values(x.Indices)))
	moved := rand.New(rand.NewPCG(1, 1)).Perm(len(used))
	for e, j := range x.Indices {
		at, _ := slices.BinarySearch(used, j)
		x.Indices[e] = used[moved[at]]
	}
	var messages []string
	mustApply(t, writeInput(t, listColumns(x)...), run.dir, ApplyOptions{Observer: Observer{Warning: func(m string) { messages = append(messages, m) }}})
	wantMessage(t, messages, "drift: ")
	wantMessage(t, messages, "the same vocabulary")
}

func TestKeptColumnsKeepTheNamesOfRatings(t *testing.T) {
	x, labels := topicCorpus(2).Documents(0, 60)
	keep := []string{"Confidence", "novelty", "jfa_novelty"}
	input := writeInput(t, append(listColumns(x), each(keep, func(name string) arrowio.Column { return arrowio.Numbers(name, labels) })...)...)
	run := mustFit(t, input, FitOptions{TFIDF: true, Factor: clusters(2), Read: arrowio.Options{Keep: keep}})
	columns, err := run.Columns(labelsFile)
	check(t, err)
	want := slices.Concat([]string{"id", "cluster", "distance"}, keep, []string{"jfa_confidence", "runner_up", "jfa_jfa_novelty"})
	if got := each(columns, arrowio.Column.Name); !slices.Equal(got, want) {
		t.Errorf("columns %v, want %v", got, want)
	}
}

func TestARunWithoutOrdinaryRowsHasNullNovelty(t *testing.T) {
	applied := mustApply(t, "../testdata/run-v1-input.parquet", "../testdata/run-v1", ApplyOptions{Strict: true})
	if !readColumn(t, applied.Out, "novelty").IsNull(59) || applied.NovelShare != nil {
		t.Errorf("the novelty is not null: %+v", applied)
	}
	if mean := meanOf(readValues[float32](t, applied.Out, "confidence")); mean < 0.5 || mean > 1 {
		t.Errorf("the mean confidence is %v", mean)
	}
}
