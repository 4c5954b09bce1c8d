package pipeline

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// wantSameAsFit compares every column of labels.parquet and H.parquet.
func wantSameAsFit(t *testing.T, run *Outcome, applied *Applied) {
	t.Helper()
	for _, file := range []string{labelsFile, hFile} {
		columns, err := run.Columns(file)
		check(t, err)
		for _, want := range columns {
			if !slices.Equal(texts(readColumn(t, applied.Out, want.Name())), texts(want)) {
				t.Errorf("apply and fit differ in %s", want.Name())
			}
		}
	}
}

func TestApplyToTheTrainingDataRepeatsTheFit(t *testing.T) {
	corpus := topicCorpus(3)
	x, _ := corpus.Documents(0, 200)
	maps, long := writeDocuments(t, corpus, 0, 200), writeInput(t, longColumns(x, corpus.Terms)...)
	dense := writeInput(t, vectorColumn(denseRows(synth.VolMin(synth.PaperModel(1)).CSR())[:200]))
	events, _ := synth.SparseTensor([3]int{40, 30, 12}, 4000, 3, 1)
	tensor := writeTensor(t, events)
	for name, c := range map[string]struct {
		input string
		opts  FitOptions
	}{
		"jnkm":        {maps, FitOptions{TFIDF: true}},
		"jnkm long":   {long, FitOptions{Read: longLayout, Log2: true}},
		"two stages":  {maps, FitOptions{Factor: factor.Options{Lambda: new(0.0)}}},
		"jnks":        {maps, FitOptions{Factor: factor.Options{Method: factor.JNKS, Rank: 6, SubspaceDims: []int{2, 0, 1}}}},
		"jvkm":        {dense, FitOptions{Factor: factor.Options{Method: factor.JVKM}}},
		"jvks":        {dense, FitOptions{Factor: factor.Options{Method: factor.JVKS}}},
		"jtkm":        {tensor, FitOptions{Read: tensorLayout, Log2: true}},
		"jtks, slabs": {tensor, FitOptions{Read: tensorLayout, Factor: factor.Options{Method: factor.JTKS, ClusterModes: []int{2}}}},
	} {
		t.Run(name, func(t *testing.T) {
			c.opts.Factor.Clusters, c.opts.Factor.MaxIter = 3, 10
			run := mustFit(t, c.input, c.opts)
			wantSameAsFit(t, run, mustApply(t, c.input, run.dir, ApplyOptions{}))
		})
	}
}

func TestARowsResultDoesNotDependOnItsBatch(t *testing.T) {
	corpus := topicCorpus(3)
	run := mustFit(t, writeDocuments(t, corpus, 0, 200), FitOptions{TFIDF: true, Factor: clusters(3)})
	var stream bytes.Buffer
	writer := arrowio.NewStreamWriter(&stream)
	first := 0
	for _, n := range []int{0, 1, 70, 0, 3, 126} {
		x, _ := corpus.Documents(first, n)
		check(t, writer.Write(arrowio.TermMaps("terms", x, corpus.Terms)))
		first += n
	}
	check(t, writer.Close())
	wantSameAsFit(t, run, mustApply(t, "-", run.dir, ApplyOptions{Read: arrowio.Options{Stdin: &stream}}))
}

func TestApplyLabelsNewRowsAndCountsUnknownTerms(t *testing.T) {
	corpus := topicCorpus(3)
	run := mustFit(t, writeDocuments(t, corpus, 0, 300), FitOptions{TFIDF: true, Factor: clusters(3)})
	fresh := mustApply(t, writeDocuments(t, corpus, 300, 200), run.dir, ApplyOptions{Read: arrowio.Options{Truth: "label"}})
	if *fresh.Accuracy < 0.8 {
		t.Errorf("accuracy %v on new documents", *fresh.Accuracy)
	}

	known := run.Clusters[1].TopFeatures[0]
	x := &sparse.CSR{Rows: 3, Offsets: []int64{0, 1, 3, 5}, Indices: []int32{0, 0, 1, 1, 2}, Values: []float32{2, 2, 9, 1, 1}}
	var warnings []string
	applied := mustApply(t, writeInput(t, arrowio.TermMaps("terms", x, []string{known, "?", "!"})), run.dir,
		ApplyOptions{Observer: Observer{Warning: func(w string) { warnings = append(warnings, w) }}})
	wantMessage(t, warnings, "2 unknown features")
	wantMessage(t, warnings, "3 of 5 values")
	labels, scale := readValues[int32](t, applied.Out, "cluster"), readValues[float64](t, applied.Out, "scale")
	if !slices.Equal(labels, []int32{1, 1, -1}) || scale[0] != scale[1] || applied.EmptyRows != 1 {
		t.Errorf("labels %v, scales %v, %+v", labels, scale, applied)
	}
}

func TestApplyToNoRowsWritesTheColumns(t *testing.T) {
	run := mustFit(t, writeInput(t, vectorColumn([][]float32{{1, 0}, {0, 1}})), FitOptions{Factor: clusters(2)})
	columns, err := arrowio.ReadColumns(mustApply(t, writeInput(t, vectorColumn(nil)), run.dir, ApplyOptions{}).Out)
	check(t, err)
	if got := strings.Join(each(columns, arrowio.Column.Name), " "); got != "id cluster distance scale f0 f1 confidence runner_up novelty" || columns[0].Len() != 0 {
		t.Errorf("got %d rows of %s", columns[0].Len(), got)
	}
}

func TestApplyRefusesFeaturesOfAnotherKind(t *testing.T) {
	vectors := writeInput(t, vectorColumn([][]float32{{1, 0, 1}, {0, 1, 1}}))
	terms := writeDocuments(t, topicCorpus(2), 0, 20)
	a, b, c := arrowio.Numbers("a", []float32{1, 0}), arrowio.Numbers("b", []float32{0, 1}), arrowio.Numbers("c", []float32{1, 1})
	wide := FitOptions{Factor: clusters(2), Read: arrowio.Options{Features: []string{"*"}}}
	byIndex, byTerm := mustFit(t, vectors, FitOptions{Factor: clusters(2)}), mustFit(t, terms, FitOptions{Factor: clusters(2)})
	byColumn := mustFit(t, writeInput(t, a, b, c), wide)

	_, err := tryApply(t, writeInput(t, vectorColumn([][]float32{{1, 0}})), byIndex.dir, ApplyOptions{})
	wantInputError(t, err, "3 features", "has 2")
	_, err = tryApply(t, writeInput(t, vectorColumn([][]float32{{1, 0, 0, 0}})), byIndex.dir, ApplyOptions{})
	wantInputError(t, err, "3 features", "has 4")
	beyond := &sparse.CSR{Offsets: []int64{0, 1}, Indices: []int32{8}, Values: []float32{1}}
	_, err = tryApply(t, writeInput(t, listColumns(beyond)...), byIndex.dir, ApplyOptions{})
	wantInputError(t, err, "3 features", "has 9")
	_, err = tryApply(t, terms, byIndex.dir, ApplyOptions{})
	wantInputError(t, err, "terms")
	_, err = tryApply(t, vectors, byTerm.dir, ApplyOptions{})
	wantInputError(t, err, "--vocab")
	_, err = tryApply(t, writeInput(t, a, b), byColumn.dir, ApplyOptions{Read: wide.Read})
	wantInputError(t, err, `column "c"`)
	wantSameAsFit(t, byColumn, mustApply(t, writeInput(t, c, a, b), byColumn.dir, ApplyOptions{Read: wide.Read}))
}

func TestDamagedModelsAreRefused(t *testing.T) {
	input := writeDocuments(t, topicCorpus(3), 0, 60)
	run := mustFit(t, input, FitOptions{TFIDF: true, Factor: factor.Options{Method: factor.JNKS, Clusters: 3, MaxIter: 3}})
	applyEdited := func(file string, edit func([]byte) []byte) error {
		dir := filepath.Join(t.TempDir(), "run")
		check(t, os.CopyFS(dir, os.DirFS(run.dir)))
		path := filepath.Join(dir, file)
		content, err := os.ReadFile(path)
		check(t, err)
		if content = edit(content); content == nil {
			check(t, os.Remove(path))
		} else {
			check(t, os.WriteFile(path, content, 0o600))
		}
		_, err = tryApply(t, input, dir, ApplyOptions{})
		return err
	}
	replace := func(from, to string) func([]byte) []byte {
		return func(b []byte) []byte { return bytes.ReplaceAll(b, []byte(from), []byte(to)) }
	}
	remove := func([]byte) []byte { return nil }
	for _, file := range []string{modelFile, wFile, clustersFile, featuresFile, basesFile} {
		wantInputError(t, applyEdited(file, remove), file)
		wantInputError(t, applyEdited(file, func(b []byte) []byte { return b[:len(b)/2] }), file, "damaged")
		wantInputError(t, applyEdited(file, func(b []byte) []byte { b[len(b)/2] ^= 1; return b }), file, "damaged")
	}
	wantInputError(t, applyEdited(modelFile, replace(`"tfidf": true`, `"tfidf": false`)), "damaged")
	wantInputError(t, applyEdited(modelFile, replace(`"format_version": 2`, `"format_version": 9`)), "version 9", "upgrade")
	check(t, applyEdited(modelFile, replace("\n", "\r\n")))
	check(t, applyEdited(hFile, remove))
}

// The folder is kept as it was written, so that today's code is held to it.
func TestEveryFormatVersionStillAppliesAndRefits(t *testing.T) {
	for version := 1; version <= formatVersion; version++ {
		t.Run(strconv.Itoa(version), func(t *testing.T) { wantReleasedLabels(t, "../testdata/run-v"+strconv.Itoa(version)) })
	}
}

func wantReleasedLabels(t *testing.T, dir string) {
	run, err := OpenRun(dir)
	check(t, err)
	applied := mustApply(t, dir+"-input.parquet", dir, ApplyOptions{})
	if got, want := readValues[int32](t, applied.Out, "cluster"), labelsOf(t, &Outcome{Run: run}); !slices.Equal(got, want) {
		t.Errorf("labels %v, want %v", got, want)
	}
	refit := mustFit(t, dir+"-input.parquet", FitOptions{TFIDF: run.Settings.TFIDF, InitFrom: dir})
	if moved := movedRows(labelsOf(t, refit), labelsOf(t, &Outcome{Run: run})); moved > run.Summary.Rows/20 {
		t.Errorf("a refit moved %d rows", moved)
	}
	for _, name := range factorNames(run.Settings.Rank) {
		want := readValues[float32](t, run.path(hFile), name)
		for i, got := range readValues[float32](t, applied.Out, name) {
			if gap := got - want[i]; gap > 1e-3 || gap < -1e-3 {
				t.Fatalf("%s of row %d is %v, want %v", name, i, got, want[i])
			}
		}
	}
}

func movedRows(got, want []int32) (moved int) {
	for i, label := range got {
		if label != want[i] {
			moved++
		}
	}
	return moved
}
