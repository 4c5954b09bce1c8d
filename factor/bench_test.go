package factor

import (
	"context"
	"fmt"
	"testing"

	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// newswire has the shape of Reuters-21578.
func newswire(b *testing.B) *sparse.CSR {
	x, _ := synth.NewCorpus(synth.CorpusModel{Topics: 41, Length: 47, Terms: 19000, Skewed: true, Seed: 1}).Documents(0, 8213)
	must(x.Weight(true, sparse.NCut))(b)
	return x
}

func BenchmarkIteration(b *testing.B) {
	x := must(sparse.NewMatrix(newswire(b)))(b)
	for _, rank := range []int{10, 41} {
		b.Run(fmt.Sprint("rank=", rank), func(b *testing.B) {
			opts := Options{Clusters: rank, MaxIter: b.N + 1, Tol: new(0.0), Progress: func(s Step) {
				switch s.Iteration {
				case 1:
					b.ResetTimer()
				case s.MaxIter:
					b.StopTimer()
				}
			}}
			must(Fit(context.Background(), x, opts))(b)
		})
	}
}

func BenchmarkLabel(b *testing.B) {
	x := newswire(b)
	labeller := must(NewLabeller(fitCSR(b, x, Options{Clusters: 20, Rank: 20}).Model, 0))(b)
	for b.Loop() {
		must(labeller.Label(context.Background(), x, 1))(b)
	}
	b.ReportMetric(float64(b.N*x.Rows)/b.Elapsed().Seconds(), "rows/s")
}
