package pipeline

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
)

// writeMeasurements writes 300 rows in the named columns.
func writeMeasurements(t *testing.T, names []string, value func(rng *rand.Rand, i, j int) float64) (string, arrowio.Options) {
	rng := rand.New(rand.NewPCG(1, 1))
	var columns []arrowio.Column
	for j, name := range names {
		columns = append(columns, arrowio.Numbers(name, each(sequence[int64](300), func(i int64) float64 { return value(rng, int(i), j) })))
	}
	return writeInput(t, columns...), arrowio.Options{Features: names}
}

func wantDoubts(t *testing.T, outcome *Outcome, codes ...string) {
	t.Helper()
	got := slices.DeleteFunc(each(outcome.Warnings, doubtCode), func(code string) bool { return code == "" })
	if !slices.Equal(got, codes) {
		t.Errorf("got the warnings %q, want the codes %q", outcome.Warnings, codes)
	}
}

func doubtCode(message string) string {
	for _, code := range []string{noStructure, tinyClusters, dominantColumn} {
		if strings.HasPrefix(message, code+": ") {
			return code
		}
	}
	return ""
}

func threeGroups(rng *rand.Rand, i, j int) float64 {
	return float64(1+(i+j)%3/2*6) + rng.Float64()
}

func TestNoiseHasNoStructure(t *testing.T) {
	noise, read := writeMeasurements(t, []string{"a", "b", "c", "d", "e", "f"}, func(rng *rand.Rand, _, _ int) float64 { return rng.Float64() })
	square, corners := writeMeasurements(t, []string{"x", "y"}, func(rng *rand.Rand, i, j int) float64 { return float64(5+i>>j&1*8) + rng.NormFloat64() })
	for _, method := range []factor.Method{"", AutoMethod} {
		opts := factor.Options{Clusters: 4, Method: method}
		wantDoubts(t, mustFit(t, noise, FitOptions{Read: read, Factor: opts}), noStructure)
		wantDoubts(t, mustFit(t, square, FitOptions{Read: corners, Factor: opts}))
	}
	wantDoubts(t, mustFit(t, noise, FitOptions{Read: read, Factor: clusters(1)}))
	wantDoubts(t, mustFit(t, writeDocuments(t, topicCorpus(4), 0, 200), FitOptions{TFIDF: true, Factor: clusters(4)}))

	_, err := tryFit(t, noise, FitOptions{Read: read, Factor: clusters(4), Strict: true})
	wantInputError(t, err, noStructure)
}

func TestDominantColumnIsNamed(t *testing.T) {
	input, read := writeMeasurements(t, []string{"a", "b", "c", "d", "e", "f", "created"}, func(rng *rand.Rand, i, j int) float64 {
		if j == 6 {
			return 1.7e9 + 1e5*float64(i)
		}
		return threeGroups(rng, i, j)
	})
	outcome := mustFit(t, input, FitOptions{Read: read, Factor: factor.Options{Clusters: 3, Method: factor.JVKM}})
	wantMessage(t, outcome.Warnings, `dominant_column: the column "created"`)
	_, err := tryFit(t, input, FitOptions{Read: read, Factor: clusters(3), Strict: true})
	wantInputError(t, err, `"created"`)
	wantDoubts(t, mustFit(t, input, FitOptions{Read: read, Factor: factor.Options{Clusters: 3, Method: AutoMethod}}))
}

func TestRowNumberThatShapesTheClustersIsNamed(t *testing.T) {
	input, read := writeMeasurements(t, []string{"a", "rn"}, func(rng *rand.Rand, i, j int) float64 {
		return []float64{rng.NormFloat64(), float64(i)}[j]
	})
	outcome := mustFit(t, input, FitOptions{Read: read, Factor: factor.Options{Clusters: 4, Method: AutoMethod}})
	wantMessage(t, outcome.Warnings, `dominant_column: the clusters follow the column "rn"`)
}

func TestOutliersMakeATinyCluster(t *testing.T) {
	input, read := writeMeasurements(t, []string{"a", "b", "c", "d", "e", "f"}, func(rng *rand.Rand, i, j int) float64 {
		if i < 4 {
			return float64(j/3*20) + rng.Float64()
		}
		return threeGroups(rng, i, j)
	})
	outcome := mustFit(t, input, FitOptions{Read: read, Factor: factor.Options{Clusters: 4, Method: AutoMethod}})
	wantDoubts(t, outcome, tinyClusters)
	wantMessage(t, outcome.Warnings, "cluster 3 has 4 samples")
}
