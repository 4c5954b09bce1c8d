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
		p := must(newProblem(matrixData{x}, x.Unit(), Options{Method: JNKM, Clusters: rank, Rank: rank}))(b)
		s := must(p.begin(context.Background(), 0))(b)
		b.Run(fmt.Sprint("rank=", rank), func(b *testing.B) {
			must(s.repeat(context.Background(), s.cycle, b.N, 0, func(int) {}))(b)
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
