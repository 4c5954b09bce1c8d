package factor

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/cluster"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

func decibels(truth *mat.Dense, estimate Dense) float64 {
	return synth.Decibels(synth.MatchedMSE(truth, synth.FromFloat32(estimate.Data, estimate.Rows, estimate.Cols, estimate.Cols)))
}

func TestPlantedClustersAndWAreRecovered(t *testing.T) {
	for seed := range uint64(3) {
		model := synth.PaperModel(seed)
		model.Outliers, model.LatentSNR = 0, 15
		subspaces := synth.PaperSubspaceModel(seed)
		subspaces.LatentSNR = 30
		for _, c := range []struct {
			planted  *synth.Planted
			opts     Options
			decibels float64
		}{
			{synth.NMF(model), Options{Method: JNKM, Clusters: 10, Rank: 7}, -20},
			{synth.VolMin(model), Options{Method: JVKM, Clusters: 10, Rank: 7}, -20},
			{synth.Subspace(subspaces), Options{Method: JNKS, Clusters: 2, Rank: 4, SubspaceDims: []int{2}}, -10},
		} {
			r := fitCSR(t, c.planted.CSR(), c.opts)
			accuracy, mse := cluster.Accuracy(c.planted.Labels, r.Labels), decibels(c.planted.W, r.Model.Factors[0])
			if accuracy < 0.95 || mse > c.decibels {
				t.Errorf("%s, seed %d: accuracy %.3f, W's error %.1f dB", c.opts.Method, seed, accuracy, mse)
			}
		}
	}
}

func TestPlantedTensorIsRecovered(t *testing.T) {
	model := synth.PaperTensorModel(4, 1)
	model.OutlierSlabs, model.DataSNR = 0, 40
	planted := synth.Tensor(model)
	r := must(FitTensor(context.Background(), planted.X, Options{Clusters: 4}))(t)
	accuracy, mse := cluster.Accuracy(planted.Labels, r.Labels), decibels(planted.Factors[1], r.Model.Factors[0])
	if accuracy < 0.95 || mse > -20 {
		t.Errorf("accuracy %.3f, B's error %.1f dB", accuracy, mse)
	}
}

// With W held badly at first, only the cluster term can tell the loop which labels are wrong.
func TestJointIterationsCorrectAPoorStart(t *testing.T) {
	model := synth.PaperModel(2)
	model.Outliers, model.Clusters, model.DataSNR = 0, 7, 3
	planted := synth.NMF(model)
	x := reference{dims: [3]int{model.Samples, model.Features, 1}, values: planted.X.RawMatrix().Data}
	rng := rand.New(rand.NewPCG(1, 1))

	s := x.started(t, Options{Method: JNKM, Clusters: 7})
	m := s.primary()
	s.setLabels(m, func(i int) int32 {
		if rng.IntN(2) == 0 {
			return rng.Int32N(7)
		}
		return planted.Labels[i]
	})
	before, spread := cluster.Accuracy(planted.Labels, m.labels[:model.Samples]), m.cluster
	trace, _, err := s.run(context.Background(), 0)
	if err != nil {
		t.Fatal(err)
	}
	after, changed := cluster.Accuracy(planted.Labels, m.labels[:model.Samples]), 0
	for _, step := range trace {
		changed += step.Changed
	}
	if before > 0.65 || after < 0.97 || changed < 300 || m.cluster > spread/4 {
		t.Errorf("accuracy went from %.3f to %.3f by %d changes; the spread from %v to %v", before, after, changed, spread, m.cluster)
	}
}

func TestTheClusterTermTightensH(t *testing.T) {
	x := synth.NMF(synth.PaperModel(3)).CSR()
	spread := func(lambda *float64) (sum float32) {
		for _, d := range fitCSR(t, x, Options{Clusters: 10, Rank: 7, Lambda: lambda}).Distance {
			sum += d * d
		}
		return sum
	}
	if joint, plain := spread(nil), spread(new(0.0)); joint > 0.9*plain {
		t.Errorf("the spread is %v with the term and %v without", joint, plain)
	}
}

func TestInitKeepsClusterNumbers(t *testing.T) {
	x, _ := corpus(600)
	must(x.Weight(true, sparse.L2))(t)
	for _, method := range []Method{JNKM, JNKS, JVKM} {
		first := fitCSR(t, x, Options{Method: method, Clusters: 5})
		// Numbers that are not in order of size must survive too.
		reversed := []int32{4, 3, 2, 1, 0}
		init := *first.Model
		init.Centres, init.Bases, init.Order = init.Centres.permuted(reversed), permuted(init.Bases, reversed), nil
		want := slices.Clone(first.Labels)
		(&Assignment{Labels: want}).relabel(reversed)

		same := 0
		for i, label := range fitCSR(t, x, Options{Method: method, Clusters: 5, Init: &init}).Labels {
			if label == want[i] {
				same++
			}
		}
		if same < 570 {
			t.Errorf("%s: %d of 600 labels were kept", method, same)
		}
	}
}

func TestDriftIsReportedAndDoesNotAddUpOverRefits(t *testing.T) {
	x, truth := corpus(600)
	must(x.Weight(true, sparse.L2))(t)
	first := fitCSR(t, x, Options{Clusters: 5, MaxIter: 5, Tol: new(0.0)})
	long := fitCSR(t, x, Options{Clusters: 5, MaxIter: 400, Tol: new(0.0)})
	if len(first.Warnings) > 0 || len(long.Warnings) != 1 || !strings.Contains(long.Warnings[0], "--tol") {
		t.Errorf("a short run warns %q, and a long one %q", first.Warnings, long.Warnings)
	}
	last := first
	for range 80 {
		last = fitCSR(t, x, Options{Clusters: 5, MaxIter: 5, Tol: new(0.0), Init: last.Model})
	}
	if before, after := cluster.Accuracy(truth, first.Labels), cluster.Accuracy(truth, last.Labels); after < before-0.02 {
		t.Errorf("accuracy fell from %.3f to %.3f", before, after)
	}
}
