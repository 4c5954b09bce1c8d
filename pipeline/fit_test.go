package pipeline

import (
	"math"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

func TestFitFindsAndDescribesPlantedTopics(t *testing.T) {
	corpus := topicCorpus(4)
	input := writeDocuments(t, corpus, 0, 400)
	scored := mustFit(t, input, FitOptions{TFIDF: true, Factor: clusters(4), Read: arrowio.Options{Truth: "label", Keep: []string{"label"}}})
	if s := scored.Summary; *s.Accuracy < 0.8 || s.Rows != 400 || s.NNZ != 400*40 || s.Weighting != "hellinger" {
		t.Errorf("summary %+v with accuracy %v", s, *s.Accuracy)
	}
	labels, topics := labelsOf(t, scored), texts(readColumn(t, scored.path(labelsFile), "label"))
	x, _ := corpus.Documents(0, 400)
	for k, cluster := range scored.Clusters {
		if k > 0 && cluster.Size > scored.Clusters[k-1].Size {
			t.Errorf("cluster %d is larger than the one before", k)
		}
		term, inside, all := int32(slices.Index(corpus.Terms, cluster.TopFeatures[0])), 0, 0
		for i, label := range labels {
			if indices, _ := x.Row(i); slices.Contains(indices, term) {
				if all++; int(label) == k {
					inside++
				}
			}
		}
		if 5*inside < 2*all {
			t.Errorf("only %d of %d documents with %q are in cluster %d (%s)", inside, all, cluster.TopFeatures[0], k, topics[slices.Index(labels, int32(k))])
		}
	}
	blind := mustFit(t, input, FitOptions{TFIDF: true, Factor: clusters(4)})
	if blind.checksums[hFile] != scored.checksums[hFile] || blind.Summary.Accuracy != nil {
		t.Error("the true labels changed the fit")
	}
}

// weighted follows the recipe in docs/output.md.
func weighted(rows [][]float32, s Settings) [][]float64 {
	x := each(rows, func(row []float32) []float64 {
		return each(row, func(v float32) float64 {
			if s.Log2 && v != 0 {
				return math.Log2(float64(v)) + 1
			}
			return float64(v)
		})
	})
	divide := func(row, other []float64) {
		dot := 0.0
		for j, v := range row {
			dot += v * other[j]
		}
		for j := range row {
			row[j] /= math.Sqrt(dot)
		}
	}
	for j := 0; s.TFIDF && j < len(x[0]); j++ {
		used := len(slices.DeleteFunc(slices.Clone(x), func(row []float64) bool { return row[j] == 0 }))
		for _, row := range x {
			row[j] *= math.Log(float64(1+len(x))/float64(1+used)) + 1
		}
	}
	sums := make([]float64, len(x[0]))
	for _, row := range x {
		for j := 0; s.Weighting == "hellinger" && j < len(row); j++ {
			row[j] = math.Sqrt(row[j])
		}
		if s.TFIDF || s.Weighting == "l2" {
			divide(row, row)
		}
		for j, v := range row {
			sums[j] += v
		}
	}
	for i := 0; s.Weighting == "ncut" && i < len(x); i++ {
		divide(x[i], sums)
	}
	used, total := slices.DeleteFunc(slices.Clone(sums), func(sum float64) bool { return sum == 0 }), 0.0
	for _, sum := range used {
		total += sum
	}
	for i := 0; s.Weighting == "hellinger" && i < len(x); i++ {
		for j, sum := range sums {
			x[i][j] /= math.Sqrt(sum + 2*total/float64(len(used)))
		}
		divide(x[i], x[i])
	}
	return x
}

func TestRelativeErrorFollowsFromTheFiles(t *testing.T) {
	counts, _ := topicCorpus(3).Documents(0, 150)
	input := writeInput(t, listColumns(counts)...)
	for name, opts := range map[string]FitOptions{
		"hellinger": {TFIDF: true},
		"ncut":      {TFIDF: true, Weighting: sparse.NCut},
		"l2":        {Log2: true, Weighting: sparse.L2, Factor: factor.Options{Method: factor.JNKS}},
		"none":      {Weighting: sparse.None, Factor: factor.Options{Method: factor.JVKM}},
	} {
		t.Run(name, func(t *testing.T) {
			opts.Factor.Clusters, opts.Factor.MaxIter = 3, 10
			run := mustFit(t, input, opts)
			_, h, err := run.readFactor(hFile)
			check(t, err)
			_, w, err := run.readFactor(wFile)
			check(t, err)
			scale := readValues[float64](t, run.path(hFile), "scale")
			var residual, total float64
			for i, row := range weighted(denseRows(counts), run.Settings) {
				for j, v := range row[:w.Rows] {
					model := 0.0
					for f, u := range h.Row(i) {
						model += scale[i] * float64(u) * float64(w.Row(j)[f])
					}
					residual, total = residual+(v-model)*(v-model), total+v*v
				}
			}
			if want := math.Sqrt(residual / total); math.Abs(run.Summary.RelativeError-want) > 1e-5 {
				t.Errorf("relative_error is %v, but the files give %v", run.Summary.RelativeError, want)
			}
		})
	}
}

func TestUnitsDoNotChangeTheClusters(t *testing.T) {
	model := synth.PaperModel(1)
	model.Samples, model.Clusters, model.Rank, model.LatentSNR = 240, 4, 4, 15
	counts, _ := topicCorpus(4).Documents(0, 240)
	for name, x := range map[string]*sparse.CSR{"counts": counts, "signed": synth.NMF(model).CSR()} {
		want := labelsOf(t, mustFit(t, writeInput(t, listColumns(x)...), FitOptions{Factor: clusters(4)}))
		for _, unit := range []float32{1e-30, 1e-6, 1e6, 1e30} {
			scaled := x.Clone()
			scaled.Values = each(x.Values, func(v float32) float32 { return v * unit })
			got := mustFit(t, writeInput(t, listColumns(scaled)...), FitOptions{Factor: clusters(4)})
			wantFinite(t, got.Run)
			if !slices.Equal(labelsOf(t, got), want) {
				t.Errorf("%s times %g has other clusters", name, unit)
			}
		}
	}
}

func TestLayoutsOfOneMatrixGiveOneFit(t *testing.T) {
	corpus := topicCorpus(3)
	x, _ := corpus.Documents(0, 120)
	for name, inputs := range map[string][2]string{
		"indexed": {writeInput(t, listColumns(x)...), writeInput(t, vectorColumn(denseRows(x)))},
		"named":   {writeInput(t, arrowio.TermMaps("terms", x, corpus.Terms)), writeInput(t, longColumns(x, corpus.Terms)...)},
	} {
		opts := FitOptions{TFIDF: true, Factor: clusters(3)}
		first := mustFit(t, inputs[0], opts)
		if name == "named" {
			opts.Read = longLayout
		}
		second := mustFit(t, inputs[1], opts)
		if !slices.Equal(readValues[float32](t, first.path(hFile), "f0"), readValues[float32](t, second.path(hFile), "f0")) {
			t.Errorf("the %s layouts give different H", name)
		}
	}
}

func TestAwkwardDataGivesAnAnswerOrAnInputError(t *testing.T) {
	repeat := func(n int, rows ...[]float32) [][]float32 { return slices.Repeat(rows, n) }
	for name, c := range map[string]struct {
		rows     [][]float32
		k, rank  int
		mustFail bool
	}{
		"no rows":           {nil, 1, 0, true},
		"only zeros":        {repeat(3, []float32{0, 0}), 1, 0, true},
		"k above the rows":  {[][]float32{{1, 2}, {2, 1}}, 3, 0, true},
		"few distinct rows": {repeat(9, []float32{1, 0, 2}, []float32{0, 3, 1}), 3, 0, true},
		"rank too high":     {repeat(9, []float32{1, 0, 2}, []float32{0, 3, 1}), 2, 40, true},
		"one row":           {[][]float32{{1, 2, 3}}, 1, 0, false},
		"one feature":       {[][]float32{{1}, {2}, {8}, {9}}, 2, 0, false},
		"rank one":          {[][]float32{{1, 2, 4}, {2, 4, 8}, {8, 16, 32}, {9, 18, 36}}, 2, 0, false},
		"a row a cluster":   {[][]float32{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, 3, 0, false},
		"all negative":      {[][]float32{{-1, -2}, {-2, -1}, {-5, -1}, {-1, -6}}, 2, 0, false},
		"mixed extremes":    {[][]float32{{1e30, 0, 1}, {0, 1e-30, 0}, {3e38, 1, 0}, {0, 1e-38, 1e-40}}, 2, 0, false},
	} {
		input := writeInput(t, vectorColumn(c.rows))
		for _, method := range []factor.Method{factor.JNKM, factor.JNKS, factor.JVKM, factor.JVKS, AutoMethod} {
			t.Run(name+"/"+string(method), func(t *testing.T) {
				run, err := tryFit(t, input, FitOptions{Factor: factor.Options{Method: method, Clusters: c.k, Rank: c.rank}})
				if err != nil || c.mustFail {
					wantInputError(t, err)
					return
				}
				wantFinite(t, run.Run)
				wantSameAsFit(t, run, mustApply(t, input, run.dir, ApplyOptions{}))
			})
		}
	}
}

func TestEmptySamplesAndMissingTruthAreCounted(t *testing.T) {
	rows := [][]float32{{5, 1, 0}, {0, 0, 0}, {0, 1, 5}, {4, 1, 0}, {0, 1, 6}, {6, 1, 0}}
	input := writeInput(t, arrowio.Strings("id", strings.Fields("a b c d e f")), vectorColumn(rows),
		arrowio.Numbers("label", []float64{1, math.NaN(), 2, 1, math.NaN(), 1}))
	run := mustFit(t, input, FitOptions{Factor: clusters(2), Read: arrowio.Options{Truth: "label"}})
	if got := labelsOf(t, run); !slices.Equal(got, []int32{0, -1, 1, 0, 1, 0}) || *run.Summary.Accuracy != 1 {
		t.Errorf("labels %v, accuracy %v", got, *run.Summary.Accuracy)
	}
	wantMessage(t, run.Warnings, `1 sample with no usable features, the first with id "b"`)
	wantMessage(t, run.Warnings, `leave out 2 samples`)
	if got := readValues[int64](t, run.path(confusionFile), "count"); !slices.Equal(got, []int64{3, 1}) {
		t.Errorf("confusion counts %v", got)
	}
}

func TestWarningsSayWhatToChange(t *testing.T) {
	input := writeInput(t, vectorColumn(denseRows(synth.VolMin(synth.PaperModel(1)).CSR())))
	run := mustFit(t, input, FitOptions{Factor: factor.Options{Clusters: 3, MaxIter: 1, Tol: new(1e-12)}})
	wantMessage(t, run.Warnings, "--method jvkm")
	wantMessage(t, run.Warnings, "--max-iter")
}

func TestWListsUnusedFeaturesUnlessMostOfAHugeSpace(t *testing.T) {
	for last, want := range map[int32][]int64{4: {0, 1, 2, 3, 4}, 1 << 24: {1, 2, 1 << 24}} {
		x := &sparse.CSR{Offsets: []int64{0, 2, 3, 5}, Indices: []int32{1, 2, last, 1, 2}, Values: []float32{1, 2, 3, 2, 3}}
		input := writeInput(t, listColumns(x)...)
		run := mustFit(t, input, FitOptions{Factor: clusters(2)})
		if got := readValues[int64](t, run.path(wFile), "feature"); !slices.Equal(got, want) || run.Summary.Features != int64(last)+1 {
			t.Errorf("W lists %v of %d features, want %v", got, run.Summary.Features, want)
		}
		wantSameAsFit(t, run, mustApply(t, input, run.dir, ApplyOptions{}))
	}
}

func TestKeptColumnsMayNotShadowResults(t *testing.T) {
	input := writeInput(t, arrowio.Numbers("id", []int32{7, 8}), arrowio.Numbers("cluster", []int32{1, 1}), vectorColumn([][]float32{{1, 0}, {0, 1}}))
	_, err := tryFit(t, input, FitOptions{Factor: clusters(2), Read: arrowio.Options{Keep: []string{"cluster"}}})
	wantInputError(t, err, "--keep cluster")
	run := mustFit(t, input, FitOptions{Factor: clusters(2), Read: arrowio.Options{Keep: []string{"id"}}})
	if got := readValues[int32](t, run.path(labelsFile), "id"); !slices.Equal(got, []int32{7, 8}) {
		t.Errorf("ids %v", got)
	}
}

func TestTensorFitClustersSeveralModes(t *testing.T) {
	x, _ := synth.SparseTensor([3]int{60, 45, 12}, 9000, 3, 1)
	run := mustFit(t, writeTensor(t, x), FitOptions{Read: tensorLayout, Log2: true, Factor: factor.Options{Clusters: 3, ClusterModes: []int{2, 0}}})
	if s := run.Summary; s.Method != factor.JTKM || s.Rows != 12 || s.Features != 60*45 || run.Has(wFile) {
		t.Errorf("summary %+v", s)
	}
	for _, file := range []string{labelsFile, "labels_row.parquet"} {
		groups := map[[2]int32]bool{}
		for i, label := range readValues[int32](t, run.path(file), "cluster") {
			groups[[2]int32{readValues[int32](t, run.path(file), "id")[i] % 3, label}] = true
		}
		if len(groups) != 3 {
			t.Errorf("%s pairs groups and clusters as %v", file, groups)
		}
	}
	if b, c := readColumn(t, run.path("B.parquet"), "feature"), readColumn(t, run.path("C.parquet"), "feature"); b.Len() != 60 || c.Len() != 45 {
		t.Errorf("B has %d rows and C %d", b.Len(), c.Len())
	}
}

func TestMethodMustSuitTheLayout(t *testing.T) {
	x, _ := synth.SparseTensor([3]int{6, 6, 6}, 100, 2, 1)
	_, err := tryFit(t, writeTensor(t, x), FitOptions{Read: tensorLayout, Factor: factor.Options{Method: factor.JNKM, Clusters: 2}})
	wantInputError(t, err, "jtkm")
	_, err = tryFit(t, writeDocuments(t, topicCorpus(2), 0, 10), FitOptions{Factor: factor.Options{Method: factor.JTKM, Clusters: 2}})
	wantInputError(t, err, "--slab")
}

func TestInspectCountsWhatFitWouldRead(t *testing.T) {
	input := writeInput(t, vectorColumn([][]float32{{1, 0, -2.5}, {0, 0, 0}, {4, 0, 0}}))
	got, err := Inspect(t.Context(), []string{input}, arrowio.Options{}, Observer{})
	check(t, err)
	if got.Rows != 3 || got.Features != 3 || got.FeaturesUsed != 2 || got.NNZ != 3 || got.Sum != 2.5 ||
		got.Min != -2.5 || got.Max != 4 || got.EmptyRows != 1 || got.Kind != arrowio.KindVector {
		t.Errorf("got %+v", got)
	}
}
