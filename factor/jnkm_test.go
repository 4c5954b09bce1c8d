package factor

import (
	"math/rand/v2"
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// themedCorpus has one large topic of three strong themes, and four small topics.
func themedCorpus(t *testing.T) (*sparse.CSR, []int32) {
	const block, cols = 50, 600
	rng := rand.New(rand.NewPCG(5, 5))
	var counts []float32
	var truth []int32
	for theme, c := range []struct{ topic, documents int }{{0, 300}, {0, 300}, {0, 300}, {1, 40}, {2, 30}, {3, 30}, {4, 20}} {
		for range c.documents {
			row := make([]float32, cols)
			for range 10 {
				row[c.topic*block+rng.IntN(block/2)]++
				row[(5+theme)*block+rng.IntN(block)]++
				row[rng.IntN(cols)]++
			}
			counts, truth = append(counts, row...), append(truth, int32(c.topic))
		}
	}
	x := must(sparse.FromDense(len(truth), cols, counts))(t)
	must(x.Weight(true, sparse.L2))(t)
	return x, truth
}

func TestJNKMKeepsALargeTopicWhole(t *testing.T) {
	x, truth := themedCorpus(t)
	joint := fitCSR(t, x, Options{Clusters: 5})
	if accuracy := cluster.Accuracy(truth, joint.Labels); accuracy < 0.99 || joint.Stop != Converged {
		t.Errorf("accuracy %.3f, stopped by %v", accuracy, joint.Stop)
	}
	// Plain NMF fits better by splitting it, so the defaults cannot have come from that.
	plain := fitCSR(t, x, Options{Clusters: 5, Lambda: new(0.0)})
	if accuracy := cluster.Accuracy(truth, plain.Labels); accuracy > 0.6 || plain.RelativeError >= joint.RelativeError {
		t.Errorf("plain NMF has accuracy %.3f and error %v, against %v", accuracy, plain.RelativeError, joint.RelativeError)
	}
}

func TestTheJointTermHoldsTheStart(t *testing.T) {
	x, truth := themedCorpus(t)
	held := fitCSR(t, x, Options{Clusters: 5, MaxIter: 60, Tol: new(0.0)})
	free := fitCSR(t, x, Options{Clusters: 5, MaxIter: 60, Tol: new(0.0), Lambda: new(1e-6 * held.Model.Settings.Lambda), Eta: new(0.0)})
	if with, without := cluster.Accuracy(truth, held.Labels), cluster.Accuracy(truth, free.Labels); with < 0.8 || without > 0.5 {
		t.Errorf("accuracy %.3f with the term and %.3f without", with, without)
	}
}

func TestJNKMLowersItsDefaultRankToAnEvidentOne(t *testing.T) {
	model := synth.PaperModel(1)
	model.Outliers, model.LatentSNR = 0, 15
	planted := synth.NMF(model)
	r := fitCSR(t, planted.CSR(), Options{Clusters: model.Clusters, Restarts: 2})
	if rank, accuracy := r.Model.Settings.Rank, cluster.Accuracy(planted.Labels, r.Labels); rank != model.Rank || accuracy < 0.95 {
		t.Errorf("rank %d, accuracy %.3f", rank, accuracy)
	}
	if rank := fitCSR(t, planted.CSR(), Options{Clusters: 10, Rank: 10}).Model.Settings.Rank; rank != 10 {
		t.Errorf("a given rank of 10 became %d", rank)
	}
}

func TestJNKMFindsNoisyDenseBlobs(t *testing.T) {
	const rows, cols, k = 600, 60, 6
	for _, offset := range []float64{0, 4} { // signed, then mostly positive
		rng := rand.New(rand.NewPCG(2, 2))
		centres, values, truth := make([]float64, k*cols), make([]float32, rows*cols), make([]int32, rows)
		for i := range centres {
			centres[i] = offset + 1.5*rng.NormFloat64()
		}
		for i := range values {
			truth[i/cols] = int32(i / cols % k)
			values[i] = float32(centres[i%len(centres)] + 1.5*rng.NormFloat64())
		}
		r := fitCSR(t, must(sparse.FromDense(rows, cols, values))(t), Options{Clusters: k})
		if accuracy := cluster.Accuracy(truth, r.Labels); accuracy < 0.98 {
			t.Errorf("offset %v: accuracy %.3f", offset, accuracy)
		}
	}
}
