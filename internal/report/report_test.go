package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/pipeline"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fit returns the run of a fit of the table.
func fit(t *testing.T, table []arrowio.Column, opts pipeline.FitOptions) *pipeline.Run {
	t.Helper()
	input, out := filepath.Join(t.TempDir(), "x.parquet"), filepath.Join(t.TempDir(), "run")
	file, err := os.Create(input)
	must(t, err)
	must(t, arrowio.WriteParquet(file, 1, table...))
	must(t, file.Close())
	opts.Factor.MaxIter = 8
	_, err = pipeline.Fit(t.Context(), []string{input}, out, opts)
	must(t, err)
	run, err := pipeline.OpenRun(out)
	must(t, err)
	return run
}

func pageOf(t *testing.T, run *pipeline.Run) string {
	t.Helper()
	var page strings.Builder
	must(t, Write(t.Context(), &page, run, "run"))
	return page.String()
}

func render(t *testing.T, table []arrowio.Column, opts pipeline.FitOptions) string {
	t.Helper()
	return pageOf(t, fit(t, table, opts))
}

// dataOf returns what a page hands to its script.
func dataOf(t *testing.T, page string) (data struct {
	Clusters []struct{ Terms [][]any }
	Map      *mapData
}) {
	t.Helper()
	_, rest, _ := strings.Cut(page, `type="application/json">`)
	text, _, _ := strings.Cut(rest, "</script>")
	must(t, json.Unmarshal([]byte(text), &data))
	return data
}

// entries is a long table of three groups of ten rows, each group with its own
// terms and month. Every text in it ends in suffix.
func entries(suffix string) []arrowio.Column {
	var docs, terms, months, labels []string
	var counts []float32
	random := rand.New(rand.NewPCG(1, 1))
	for doc := range 30 {
		for term := range 6 {
			group := (doc + term/5*doc/3) % 3 // the last term strays
			docs, terms = append(docs, fmt.Sprint("doc", doc, suffix)), append(terms, fmt.Sprint("term", group, "-", term%5, suffix))
			months, labels = append(months, fmt.Sprint("month", group, suffix)), append(labels, fmt.Sprint("label", doc%3, suffix))
			counts = append(counts, 1+random.Float32())
		}
	}
	return []arrowio.Column{
		arrowio.Strings("doc", docs), arrowio.Strings("term", terms), arrowio.Strings("month", months),
		arrowio.Strings("label", labels), arrowio.Numbers("n", counts),
	}
}

func entryOptions(method factor.Method) pipeline.FitOptions {
	opts := pipeline.FitOptions{
		Read:   arrowio.Options{Row: "doc", Col: "term", Value: "n", Truth: "label"},
		Factor: factor.Options{Method: method, Clusters: 3},
	}
	if method.Tensor() {
		opts.Read.Slab = "month"
	}
	return opts
}

// vectors is a table of 60 rows of 100 features, in three classes.
func vectors(value func(class, feature int) float64) []arrowio.Column {
	random := rand.New(rand.NewPCG(1, 1))
	offsets, values := []int64{0}, []float32(nil)
	for row := range 60 {
		for feature := range 100 {
			values = append(values, float32(value(row%3, feature)*(1+0.1*random.Float64())))
		}
		offsets = append(offsets, int64(len(values)))
	}
	return []arrowio.Column{arrowio.NumberLists("features", offsets, values)}
}

// stripe is a pixel of a 10 by 10 image with an upright bar.
func stripe(class, pixel int) float64 {
	if pixel%10/3 == class {
		return 1
	}
	return 0
}

func wantParts(t *testing.T, page string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(page, part) {
			t.Errorf("the page lacks %q", part)
		}
	}
	if broken := regexp.MustCompile(`NaN|ZgotmplZ|[+-]Inf|%!`).FindString(page); broken != "" {
		t.Errorf("the page holds %q", broken)
	}
}

func TestEveryMethodGetsAWholePage(t *testing.T) {
	for _, method := range []factor.Method{factor.JNKM, factor.JNKS, factor.JVKM, factor.JVKS, factor.JTKM, factor.JTKS} {
		t.Run(string(method), func(t *testing.T) {
			page := render(t, entries(""), entryOptions(method))
			wantParts(t, page, `id="cluster-2"`, "<bdi>term1-", `<li style="--w:100;`, "Typical", "Doubtful", `id="tree"`,
				"<polyline", `class="confusion"`, "<bdi>label2</bdi>", "<dd>"+string(method)+"</dd>")
			if method.Tensor() {
				wantParts(t, page, "Columns of B: <bdi>term<", "Columns of C: <bdi>month<", "<bdi>month1</bdi>")
			}
		})
	}
}

func TestFurtherTensorModesAreListed(t *testing.T) {
	opts := entryOptions(factor.JTKM)
	opts.Factor.ClusterModes = []int{0, 1}
	wantParts(t, render(t, entries(""), opts), "Clusters of <bdi>term</bdi>", "labels_col.parquet")
}

func TestSweepMarksTheChosenK(t *testing.T) {
	opts := entryOptions(factor.JNKM)
	opts.Factor.Clusters, opts.Candidates = 0, []int{2, 3, 4}
	wantParts(t, render(t, entries(""), opts), `class="chosen"><title>clusters 3:`, "<title>clusters 4:")
}

func TestOnlyImagesArePictured(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	embedding := make([]float64, 300)
	for i := range embedding {
		embedding[i] = random.Float64()
	}
	for name, value := range map[string]func(class, feature int) float64{
		"image":     stripe,
		"embedding": func(class, feature int) float64 { return embedding[100*class+feature] },
		"spectrum":  func(class, band int) float64 { return math.Exp(-math.Pow(float64(band-20-30*class)/15, 2)) },
	} {
		page := render(t, vectors(value), pipeline.FitOptions{Factor: factor.Options{Clusters: 3}})
		if pictured := strings.Contains(page, `class="centre"`); pictured != (name == "image") {
			t.Errorf("%s is pictured: %t", name, pictured)
		}
	}
}

func TestOneRowIsEnough(t *testing.T) {
	table := []arrowio.Column{arrowio.NumberLists("features", []int64{0, 1, 2}, []float32{0, 5})}
	page := render(t, table, pipeline.FitOptions{Factor: factor.Options{Clusters: 1}})
	wantParts(t, page, "in no cluster: 1.")
	page = render(t, table, pipeline.FitOptions{Factor: factor.Options{Clusters: 1, Lambda: new(0.0)}})
	wantParts(t, page, "1 of 2 rows")
}

func TestConfusionAddsUpWhatItLeavesOut(t *testing.T) {
	var truths []string
	var clusters []int32
	var counts []int64
	for i := range 80 {
		truths, clusters, counts = append(truths, strconv.Itoa(i)), append(clusters, int32(79-i)), append(counts, int64(i+1))
	}
	c := newConfusion(truths, clusters, counts)
	first, last := c.Rows[0], c.Rows[maxConfusionSide]
	if first.Truth != "79" || first.Cells[0] != (confusionCell{80, 100}) || last.Truth != "30 more" || last.Cells[maxConfusionSide].Count != 465 {
		t.Errorf("first row %v, last row %v", first, last)
	}
}

func TestChartsStayInsideTheirFrame(t *testing.T) {
	for _, ys := range [][]float64{{0}, {5, 5}, {-3.5, -7}, {1e60, 1e59}, {2e-60, 1e-60}, {1 + 1e-15, 1}, {math.NaN(), 1}} {
		c := newChart("", "", []float64{1, 2}[:len(ys)], ys, 1)
		for _, d := range c.Dots {
			if d.X < plotLeft || d.X > plotRight || d.Y < plotTop || d.Y > plotBottom || len(c.YTicks) > 8 {
				t.Errorf("%v: dot %v, ticks %v", ys, d, c.YTicks)
			}
		}
	}
}

func TestWarningsAndChangesComeFirst(t *testing.T) {
	run := fit(t, entries(""), entryOptions(factor.JNKM))
	run.Warnings = []string{"note: a <plain> one", "no_structure: like noise"}
	must(t, json.Unmarshal([]byte(`{"warnings": ["no_structure", "k_at_edge"], "new_clusters": [2], "vanished_clusters": [5, 7]}`), &run.Summary))
	page := pageOf(t, run)
	top, _, _ := strings.Cut(page, `<dl class="figures">`)
	if !regexp.MustCompile(`(?s)no_structure</code></b> like noise.*k_at_edge</code>.*Warning</b> note: a &lt;plain&gt; one`).MatchString(top) {
		t.Error("the warnings should stand above the figures, those with a code first")
	}
	wantParts(t, page, `earlier run: <a href="#cluster-2">`, "earlier run: cluster 5, cluster 7", `<b class="badge">2</b><mark>new</mark>`)
	if strings.Contains(page, `<b class="badge">1</b><mark>`) {
		t.Error("an old cluster is marked as new")
	}
}

func TestADamagedRunIsAnError(t *testing.T) {
	if err := Write(t.Context(), io.Discard, &pipeline.Run{}, ""); err == nil {
		t.Error("a run without files gave a page")
	}
}
