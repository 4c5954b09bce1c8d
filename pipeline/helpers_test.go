package pipeline

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantInputError checks that err blames the input and mentions each of words.
func wantInputError(t *testing.T, err error, words ...string) {
	t.Helper()
	if !fault.IsInput(err) {
		t.Fatalf("got %v, want an input error about %q", err, words)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q does not mention %q", err, word)
		}
	}
}

func wantMessage(t *testing.T, messages []string, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(messages, "\n"), text) {
		t.Errorf("none of %q mentions %q", messages, text)
	}
}

func writeInput(t testing.TB, columns ...arrowio.Column) string {
	t.Helper()
	var file bytes.Buffer
	check(t, arrowio.WriteParquet(&file, 1, columns...))
	path := filepath.Join(t.TempDir(), "input.parquet")
	check(t, os.WriteFile(path, file.Bytes(), 0o600))
	return path
}

func listColumns(x *sparse.CSR) []arrowio.Column {
	return []arrowio.Column{arrowio.NumberLists("indices", x.Offsets, x.Indices), arrowio.NumberLists("values", x.Offsets, x.Values)}
}

func vectorColumn(rows [][]float32) arrowio.Column {
	offsets := []int64{0}
	for i, row := range rows {
		offsets = append(offsets, offsets[i]+int64(len(row)))
	}
	return arrowio.NumberLists("features", offsets, slices.Concat(rows...))
}

func denseRows(x *sparse.CSR) [][]float32 {
	rows := make([][]float32, x.Rows)
	for i := range rows {
		rows[i] = make([]float32, x.Cols)
		indices, values := x.Row(i)
		for e, j := range indices {
			rows[i][j] = values[e]
		}
	}
	return rows
}

// longColumns lists the entries of x under the given feature names.
func longColumns(x *sparse.CSR, terms []string) []arrowio.Column {
	var docs []int64
	for i := range x.Rows {
		docs = append(docs, slices.Repeat([]int64{int64(i)}, int(x.Offsets[i+1]-x.Offsets[i]))...)
	}
	return []arrowio.Column{arrowio.Numbers("doc", docs), arrowio.Strings("term", pick(terms, x.Indices)), arrowio.Numbers("count", x.Values)}
}

var longLayout = arrowio.Options{Row: "doc", Col: "term", Value: "count"}

func topicCorpus(topics int) *synth.Corpus {
	return synth.NewCorpus(synth.CorpusModel{Topics: topics, Length: 40, Terms: 1500, Seed: 1})
}

// writeDocuments writes documents of a corpus as term maps, with their topics.
func writeDocuments(t testing.TB, corpus *synth.Corpus, first, n int) string {
	x, labels := corpus.Documents(first, n)
	return writeInput(t, arrowio.Strings("label", pick(corpus.TopicNames, labels)), arrowio.TermMaps("terms", x, corpus.Terms))
}

func writeTensor(t *testing.T, x *sparse.Tensor) string {
	return writeInput(t, arrowio.Numbers("a", x.Index[0]), arrowio.Numbers("b", x.Index[1]), arrowio.Numbers("c", x.Index[2]), arrowio.Numbers("n", x.Values))
}

var tensorLayout = arrowio.Options{Row: "a", Col: "b", Slab: "c", Value: "n"}

func clusters(k int) factor.Options { return factor.Options{Clusters: k} }

func tryFit(t *testing.T, input string, opts FitOptions) (*Outcome, error) {
	return Fit(t.Context(), []string{input}, filepath.Join(t.TempDir(), "run"), opts)
}

func mustFit(t *testing.T, input string, opts FitOptions) *Outcome {
	t.Helper()
	outcome, err := tryFit(t, input, opts)
	check(t, err)
	return outcome
}

func tryApply(t *testing.T, input, model string, opts ApplyOptions) (*Applied, error) {
	return Apply(t.Context(), []string{input}, model, filepath.Join(t.TempDir(), "labels.parquet"), opts)
}

func mustApply(t *testing.T, input, model string, opts ApplyOptions) *Applied {
	t.Helper()
	applied, err := tryApply(t, input, model, opts)
	check(t, err)
	return applied
}

func readColumn(t *testing.T, path, name string) arrowio.Column {
	t.Helper()
	columns, err := arrowio.ReadColumns(path, name)
	check(t, err)
	return columns[0]
}

func readValues[T arrowio.Number](t *testing.T, path, name string) []T {
	t.Helper()
	values, err := arrowio.Values[T](readColumn(t, path, name))
	check(t, err)
	return values
}

func (r *Run) path(file string) string { return filepath.Join(r.dir, file) }

func labelsOf(t *testing.T, outcome *Outcome) []int32 {
	t.Helper()
	return readValues[int32](t, outcome.path(labelsFile), "cluster")
}

func wantFinite(t *testing.T, run *Run) {
	t.Helper()
	for file := range run.checksums {
		columns, err := run.Columns(file)
		check(t, err)
		for _, column := range columns {
			singles, _ := arrowio.Values[float32](column)
			doubles, _ := arrowio.Values[float64](column)
			for _, v := range append(each(singles, func(v float32) float64 { return float64(v) }), doubles...) {
				if math.IsNaN(v) || math.IsInf(v, 0) {
					t.Fatalf("%s of %s holds %v", column.Name(), file, v)
				}
			}
		}
	}
}
