package sisal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/synth"
)

func errorOf(p *synth.Planted, vertices []float32) float64 {
	features, rank := p.W.Dims()
	return synth.Decibels(synth.MatchedMSE(p.W, synth.FromFloat32(vertices, features, rank, kernel.Pad(rank))))
}

func robust(t *testing.T, x *mat.Dense, count int) ([]float32, []bool) {
	t.Helper()
	vertices, outlier, err := RobustVertices(t.Context(), synth.ToCSR(x), count, 2, rand.New(rand.NewPCG(1, 2)))
	if err != nil {
		t.Fatal(err)
	}
	return vertices, outlier
}

func TestVerticesAreFoundWithoutPureRows(t *testing.T) {
	m := synth.Model{Samples: 800, Features: 20, Rank: 5, Clusters: 5, DataSNR: 50, LatentSNR: 8, Seed: 1}
	p := synth.VolMin(m)
	vertices, err := Vertices(t.Context(), p.CSR(), m.Rank, 2, rand.New(rand.NewPCG(1, 2)))
	if err != nil {
		t.Fatal(err)
	}
	if got := errorOf(p, vertices); got > -45 {
		t.Errorf("matched MSE %.1f dB, want below -45", got)
	}
}

func TestRobustVerticesIgnoreOutliersAndAllowForNoise(t *testing.T) {
	for seed := range uint64(4) {
		p := synth.VolMin(synth.PaperModel(seed))
		vertices, outlier := robust(t, p.X, 7)
		if !slices.Equal(outlier, p.Outlier) {
			t.Errorf("seed %d: the outliers found are not the planted ones", seed)
		}
		if got := errorOf(p, vertices); got > -31 {
			t.Errorf("seed %d: matched MSE %.1f dB, want below -31", seed, got)
		}
	}
}

func TestARareClusterIsNoOutlier(t *testing.T) {
	p := synth.VolMin(synth.Model{Samples: 1200, Features: 40, Rank: 4, Clusters: 4, DataSNR: 20, LatentSNR: 30, Seed: 2})
	for i := 100; i < len(p.Labels); i++ { // leaves 25 rows of cluster 0
		if p.Labels[i] == 0 {
			p.X.SetRow(i, p.X.RawRowView(i+1))
		}
	}
	vertices, outlier := robust(t, p.X, 4)
	if slices.Contains(outlier, true) {
		t.Error("some rows were left out")
	}
	if got := errorOf(p, vertices); got > -25 {
		t.Errorf("matched MSE %.1f dB, want below -25", got)
	}
}

func TestTooFewDimensionsGiveFiniteVertices(t *testing.T) {
	for name, x := range map[string]*mat.Dense{
		"one row":    mat.NewDense(1, 3, []float64{1, -2, 3}),
		"equal rows": mat.NewDense(3, 2, []float64{1, 2, 1, 2, 1, 2}),
		"a line":     mat.NewDense(4, 3, []float64{0, 1, 1, 1, 1, 1, 2, 1, 1, 3, 1, 1}),
	} {
		vertices, _ := robust(t, x, 3)
		if slices.ContainsFunc(vertices, func(v float32) bool { return !(math.Abs(float64(v)) < 10) }) {
			t.Errorf("%s: vertices %v", name, vertices)
		}
	}
}
