package pipeline

import (
	"slices"
	"testing"

	"jfa-pipe/factor"
	"jfa-pipe/internal/synth"
)

func TestSweepFindsThePlantedK(t *testing.T) {
	corpus := func(skewed bool) string {
		return writeDocuments(t, synth.NewCorpus(synth.CorpusModel{Topics: 5, Length: 80, Terms: 3000, Skewed: skewed, Seed: 2}), 0, 600)
	}
	model := synth.PaperModel(2)
	model.Samples, model.Clusters, model.Rank, model.Outliers = 300, 5, 5, 0
	events, _ := synth.SparseTensor([3]int{60, 40, 20}, 9000, 5, 1)
	for name, c := range map[string]struct {
		input string
		opts  FitOptions
	}{
		"balanced topics": {corpus(false), FitOptions{TFIDF: true}},
		"skewed topics":   {corpus(true), FitOptions{TFIDF: true}},
		"dense":           {writeInput(t, vectorColumn(denseRows(synth.NMF(model).CSR()))), FitOptions{}},
		"simplex":         {writeInput(t, vectorColumn(denseRows(synth.VolMin(model).CSR()))), FitOptions{Factor: factor.Options{Method: factor.JVKM}}},
		"tensor":          {writeTensor(t, events), FitOptions{Read: tensorLayout}},
	} {
		t.Run(name, func(t *testing.T) {
			c.opts.Candidates = []int{8, 1, 2, 4, 5, 6}
			swept := mustFit(t, c.input, c.opts)
			if swept.Summary.Clusters != 5 {
				t.Fatalf("kept %d of %+v", swept.Summary.Clusters, swept.Candidates)
			}
			if got := readValues[int32](t, swept.path(scoresFile), "clusters"); !slices.Equal(got, []int32{1, 2, 4, 5, 6, 8}) {
				t.Errorf("the table lists %v", got)
			}
			c.opts.Candidates, c.opts.Factor.Clusters = nil, 5
			if mustFit(t, c.input, c.opts).checksums[hFile] != swept.checksums[hFile] {
				t.Error("the fit that was kept is not that of -k 5")
			}
		})
	}
}

func TestSweepSkipsMoreClustersThanTheDataHold(t *testing.T) {
	rows := slices.Repeat([][]float32{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, 2)
	for _, candidates := range [][]int{{2, 3, 4}, {2, 3, 30}} {
		swept := mustFit(t, writeInput(t, vectorColumn(rows)), FitOptions{Candidates: candidates})
		if wantMessage(t, swept.Warnings, "skipped -k"); swept.Summary.Clusters != 3 || len(swept.Candidates) != 2 {
			t.Errorf("kept %d of %+v", swept.Summary.Clusters, swept.Candidates)
		}
	}
}
