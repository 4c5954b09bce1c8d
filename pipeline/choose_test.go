package pipeline

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/cluster"
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// groups draws rows around k random centres, and passes each value through shape.
func groups(rows, cols, k int, apart float64, shape func(i, j int, v float64) float64) ([][]float32, []int32) {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	centres, cells, truth := make([]float64, k*cols), make([][]float32, rows), make([]int32, rows)
	for at := range centres {
		centres[at] = apart * rng.NormFloat64()
	}
	for i := range cells {
		truth[i] = int32(i % k)
		for j := range cols {
			cells[i] = append(cells[i], float32(shape(i, j, centres[i%k*cols+j]+rng.NormFloat64())))
		}
	}
	return cells, truth
}

func asDrawn(_, _ int, v float64) float64 { return v }

// fitAndScore scores the first rows, which truth describes, and returns what the fit noted.
func fitAndScore(t *testing.T, rows [][]float32, truth []int32, opts FitOptions) (run *Outcome, accuracy float64, notes []string) {
	t.Helper()
	opts.Factor.Clusters = int(slices.Max(truth)) + 1
	opts.Observer.Note = func(note string) { notes = append(notes, note) }
	input := writeInput(t, vectorColumn(rows))
	run = mustFit(t, input, opts)
	wantFinite(t, run.Run)
	wantSameAsFit(t, run, mustApply(t, input, run.dir, ApplyOptions{}))
	return run, cluster.Accuracy(truth, labelsOf(t, run)[:len(truth)]), notes
}

func byMethod(method factor.Method) FitOptions {
	return FitOptions{Factor: factor.Options{Method: method}}
}

func TestAutoSuitsEachKindOfData(t *testing.T) {
	for name, c := range map[string]struct {
		cols, k   int
		apart     float64
		shape     func(i, j int, v float64) float64
		method    factor.Method
		weighting sparse.Weighting
	}{
		"mixed units":     {8, 3, 3, func(_, j int, v float64) float64 { return (v + 20) * math.Pow(10, float64(j-3)) }, factor.JVKS, sparse.Rescaled},
		"wide table":      {60, 3, 1, func(_, j int, v float64) float64 { return v * math.Pow(30, float64(j/55)) }, factor.JVKS, sparse.Rescaled},
		"few topics":      {64, 4, 1, asDrawn, factor.JVKM, sparse.Centred},
		"many topics":     {64, 20, 1.5, asDrawn, factor.JVKM, sparse.Centred},
		"images":          {64, 4, 1, func(_, _ int, v float64) float64 { return min(max(128+60*v, 0), 255) }, factor.JNKS, sparse.L2},
		"short documents": {300, 4, 1, func(_, _ int, v float64) float64 { return math.Floor(math.Exp(v) / 5) }, factor.JNKM, sparse.Hellinger},
		"cells of unlike depth": {200, 4, 1, func(i, _ int, v float64) float64 {
			return math.Floor(math.Exp(v) * float64(1+i%7) / 4)
		}, factor.JNKM, sparse.Hellinger},
	} {
		t.Run(name, func(t *testing.T) {
			rows, truth := groups(400, c.cols, c.k, c.apart, c.shape)
			run, accuracy, notes := fitAndScore(t, rows, truth, byMethod(AutoMethod))
			if s := run.Summary; s.Method != c.method || s.Weighting != string(c.weighting) || accuracy < 0.98 {
				t.Errorf("%s with %s has the accuracy %.3f", s.Method, s.Weighting, accuracy)
			}
			wantMessage(t, notes, "--method auto chose "+string(c.method))

			refit := mustFit(t, writeInput(t, vectorColumn(rows)), FitOptions{InitFrom: run.dir, Factor: factor.Options{Method: AutoMethod}})
			if refit.Summary.Weighting != run.Summary.Weighting || cluster.Accuracy(labelsOf(t, run), labelsOf(t, refit)) < 0.98 {
				t.Errorf("the refit is %+v", refit.Summary)
			}

			plain, _, notes := fitAndScore(t, rows, truth, FitOptions{})
			told := strings.Contains(strings.Join(notes, "\n"), "--method auto would choose "+string(c.method))
			if plain.Summary.Method != factor.JNKM || told != (c.method != factor.JNKM) {
				t.Errorf("a plain fit used %s, and noted %q", plain.Summary.Method, notes)
			}
		})
	}
}

func TestAutoPicksAMethodThatTakesTheFlagsGiven(t *testing.T) {
	rows, truth := groups(200, 8, 3, 3, func(_, _ int, v float64) float64 { return math.Abs(v) })
	for want, opts := range map[factor.Method]factor.Options{
		factor.JNKM: {Mu: new(5.0)},
		factor.JNKS: {Eta: new(0.1), SubspaceDims: []int{1}},
		factor.JVKS: {Lambda: new(0.0)},
	} {
		opts.Method = AutoMethod
		if run, _, _ := fitAndScore(t, rows, truth, FitOptions{Factor: opts}); run.Summary.Method != want {
			t.Errorf("%+v: %s, want %s", opts, run.Summary.Method, want)
		}
	}
}

func TestARefitWithTooFewColumnsSaysSo(t *testing.T) {
	rows, _ := groups(200, 5, 3, 5, asDrawn)
	names, columns := strings.Fields("a b c d e"), []arrowio.Column(nil)
	for j, name := range names {
		columns = append(columns, arrowio.Numbers(name, each(rows, func(row []float32) float32 { return row[j] })))
	}
	run := mustFit(t, writeInput(t, columns...), FitOptions{Factor: factor.Options{Method: AutoMethod, Clusters: 3}})
	_, err := tryFit(t, writeInput(t, columns[:4]...), FitOptions{InitFrom: run.dir})
	wantInputError(t, err, "earlier run has rank 6", "start afresh")
}

func TestARefitKeepsItsNumbersWhenTheMediansMove(t *testing.T) {
	rows, truth := groups(900, 6, 3, 5, asDrawn)
	yesterday, _, _ := fitAndScore(t, rows, truth, byMethod(AutoMethod))
	var today [][]float32
	var want []int32
	for i, label := range labelsOf(t, yesterday) {
		if label == 2 || i%5 == 0 {
			today, want = append(today, rows[i]), append(want, label)
		}
	}
	if got := labelsOf(t, mustFit(t, writeInput(t, vectorColumn(today)), FitOptions{InitFrom: yesterday.dir})); !slices.Equal(got, want) {
		t.Errorf("the labels agree to %.3f, whatever their numbers", cluster.Accuracy(want, got))
	}
}

func TestAutoTakesVectorsOfFewerDimensionsThanItsRank(t *testing.T) {
	flat, truth := groups(400, 3, 4, 20, asDrawn)
	mix, _ := groups(100, 3, 1, 0, asDrawn)
	rows := each(flat, func(row []float32) []float32 {
		return each(mix, func(m []float32) float32 { return m[0]*row[0] + m[1]*row[1] + m[2]*row[2] })
	})
	if run, accuracy, _ := fitAndScore(t, rows, truth, byMethod(AutoMethod)); run.Summary.Rank != 4 || accuracy < 0.98 {
		t.Errorf("accuracy %.3f at rank %d", accuracy, run.Summary.Rank)
	}
}
