package pipeline

import (
	"slices"
	"strings"
	"testing"

	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// allowedLoss is the accuracy that rows which belong nowhere may cost the others.
const allowedLoss = 0.015

func TestStrayDocumentsCostTheOthersNothing(t *testing.T) {
	const spare = 100 // terms that the corpus does not use
	x, truth := topicCorpus(4).Documents(0, 400)
	corpus := each(denseRows(x), func(row []float32) []float32 { return append(row, make([]float32, spare)...) })
	made := func(n int, terms func(i int) []int) (rows [][]float32) {
		for i := range n {
			row := make([]float32, x.Cols+spare)
			for _, j := range terms(i) {
				row[(j+len(row))%len(row)]++
			}
			rows = append(rows, row)
		}
		return rows
	}
	page := []int{0, 1, 2, 5, -1, -2, -3, -4, -5, -6, -7, -8, -9, -10, -11, -12}
	whole, spike := make([]float32, x.Cols+spare), slices.Clone(corpus[0])
	for e, j := range x.Indices {
		whole[j] += 100 * x.Values[e]
	}
	spike[3] = 1e12

	for _, weighting := range []sparse.Weighting{"", sparse.NCut} {
		opts := FitOptions{TFIDF: true, Weighting: weighting}
		_, clean, _ := fitAndScore(t, corpus, truth, opts)
		for name, strays := range map[string][][]float32{
			"one":                 made(1, func(int) []int { return []int{-1, -2, -3} }),
			"ten":                 made(10, func(i int) []int { return []int{-3*i - 1, -3*i - 2, -3*i - 3} }),
			"pairs":               made(10, func(i int) []int { return []int{-3*(i/2) - 1, -3*(i/2) - 2, -3*(i/2) - 3} }),
			"another language":    made(8, func(i int) []int { return []int{-1, -2 - i%3, -5 - i%4, -10 - i} }),
			"an error page":       made(80, func(int) []int { return page }),
			"with serial numbers": made(80, func(i int) []int { return append([]int{-20 - i}, page...) }),
			"an enormous one":     {whole},
			"an enormous count":   {spike},
		} {
			if _, accuracy, _ := fitAndScore(t, slices.Concat(corpus, strays), truth, opts); accuracy < clean-allowedLoss {
				t.Errorf("%s, weighting %q: accuracy fell from %.3f to %.3f", name, weighting, clean, accuracy)
			}
		}
	}
}

func TestWildRowsAndOffsetsCostTheOthersNothing(t *testing.T) {
	for _, cols := range []int{6, 64} {
		rows, truth := groups(300, cols, 4, 4, asDrawn)
		shifted, _ := groups(300, cols, 4, 4, func(_, _ int, v float64) float64 { return v + 1e4 })
		filled := func(v float32) [][]float32 { return [][]float32{slices.Repeat([]float32{v}, cols)} }
		spike := slices.Clone(rows[0])
		spike[2] = -3e38
		for _, method := range []factor.Method{factor.JNKM, factor.JVKM, AutoMethod} {
			_, clean, _ := fitAndScore(t, rows, truth, byMethod(method))
			for name, data := range map[string][][]float32{
				"a large row":   slices.Concat(rows, filled(500)),
				"a huge row":    slices.Concat(rows, filled(1e6)),
				"a huge cell":   slices.Concat(rows, [][]float32{spike}),
				"copies":        slices.Concat(rows, slices.Repeat(filled(12), 40)),
				"mostly copies": slices.Concat(rows, slices.Repeat(rows[:1], 400)),
				"an offset":     shifted,
			} {
				if _, accuracy, _ := fitAndScore(t, data, truth, byMethod(method)); accuracy < clean-allowedLoss || clean < 0.8 {
					t.Errorf("%s in %d columns under %s: accuracy fell from %.3f to %.3f", name, cols, method, clean, accuracy)
				}
			}
		}
	}
}

func TestJVKMTakesManyClusters(t *testing.T) {
	rows, truth := groups(750, 192, 150, 1.5, asDrawn)
	if _, accuracy, _ := fitAndScore(t, rows, truth, byMethod(factor.JVKM)); accuracy < 0.95 {
		t.Errorf("accuracy %.3f", accuracy)
	}
}

func TestErrorsBlameOnlyFlagsThatWerePassed(t *testing.T) {
	for _, rows := range [][][]float32{
		slices.Repeat([][]float32{{1, 0, 2}, {0, 3, 1}}, 20),
		{{-1, -2}, {-2, -1}, {-5, -1}, {-1, -6}, {-1, -2}},
	} {
		for _, method := range []factor.Method{factor.JNKM, factor.JNKS, factor.JVKM, factor.JVKS, AutoMethod} {
			_, err := tryFit(t, writeInput(t, vectorColumn(rows)), FitOptions{Factor: factor.Options{Method: method, Clusters: 5}})
			wantInputError(t, err)
			for _, flag := range []string{"--lambda", "--mu", "--eta", "--beta", "--l1", "--rank", "--subspace-dim"} {
				if strings.Contains(err.Error(), flag) {
					t.Errorf("%s: %v", method, err)
				}
			}
		}
	}
}
