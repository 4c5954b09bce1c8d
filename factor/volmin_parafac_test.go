package factor_test

import (
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/factor"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

func TestJVKMGivesOutliersNeitherAClusterNorAVertex(t *testing.T) {
	for seed := range uint64(3) {
		m := synth.PaperModel(seed)
		m.LatentSNR = 24
		p := synth.VolMin(m)
		x, err := sparse.NewMatrix(p.CSR())
		if err != nil {
			t.Fatal(err)
		}
		r, err := factor.Fit(t.Context(), x, factor.Options{Method: factor.JVKM, Clusters: m.Clusters, Rank: m.Rank})
		if err != nil {
			t.Fatal(err)
		}
		accuracy := cluster.Accuracy(p.Labels, r.Labels)
		mse := synth.Decibels(synth.MatchedMSE(p.W, synth.FromFloat32(r.Model.Factors[0].Data, m.Features, m.Rank, m.Rank)))
		if accuracy < 0.965 || mse > -24 {
			t.Errorf("seed %d: accuracy %.3f and MSE %.1f dB, want 0.965 and -24", seed, accuracy, mse)
		}
	}
}

func TestJTKMFindsEveryGroupOfASparseTensor(t *testing.T) {
	for seed := range uint64(3) {
		x, labels := synth.SparseTensor([3]int{400, 400, 60}, 30000, 20, seed)
		r, err := factor.FitTensor(t.Context(), x, factor.Options{Clusters: 20, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		if accuracy := cluster.Accuracy(labels, r.Labels); accuracy < 0.99 {
			t.Errorf("seed %d: accuracy %.3f", seed, accuracy)
		}
	}
}
