package factor

import (
	"context"
	"math/rand/v2"
	"slices"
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

// Only the joint iterations can tell that an earlier model's centres are wrong.
func TestJointIterationsCorrectAPoorStart(t *testing.T) {
	model := synth.PaperModel(2)
	model.Outliers, model.Clusters, model.DataSNR = 0, 7, 3
	planted, rng := synth.NMF(model), rand.New(rand.NewPCG(1, 1))
	poor := fitCSR(t, planted.CSR(), Options{Clusters: 7}).Model
	for _, values := range [][]float32{poor.Factors[0].Data, poor.Centres.Data} {
		for i := range values {
			values[i] += 0.8 * rng.Float32()
		}
	}
	before := must(must(NewLabeller(poor, 0))(t).Label(t.Context(), planted.CSR(), 1))(t)
	after := fitCSR(t, planted.CSR(), Options{Clusters: 7, Init: poor})
	if from, to := cluster.Accuracy(planted.Labels, before.Labels), cluster.Accuracy(planted.Labels, after.Labels); from > 0.85 || to < 0.97 {
		t.Errorf("accuracy went from %.3f to %.3f", from, to)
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

func TestLongRunsAndRefitsDoNotDrift(t *testing.T) {
	x, truth := corpus(600)
	must(x.Weight(true, sparse.Hellinger))(t)
	for _, method := range []Method{JNKM, JNKS, JVKM} {
		first := fitCSR(t, x, Options{Method: method, Clusters: 5})
		long, last := fitCSR(t, x, Options{Method: method, Clusters: 5, MaxIter: 400, Tol: new(0.0)}), first
		for range 40 {
			last = fitCSR(t, x, Options{Method: method, Clusters: 5, Init: last.Model})
		}
		want := cluster.Accuracy(truth, first.Labels)
		for name, r := range map[string]*Result{"a long run": long, "forty refits": last} {
			if got := cluster.Accuracy(truth, r.Labels); got < want-0.015 || len(r.Warnings) > 0 {
				t.Errorf("%s, %s: accuracy went from %.3f to %.3f, with the warnings %q", method, name, want, got, r.Warnings)
			}
		}
	}
}

func TestSettingsSayWhichCostWasMinimised(t *testing.T) {
	x, _ := corpus(300)
	for _, c := range []struct {
		opts Options
		want []Constraint
	}{
		{Options{}, []Constraint{UnitColumns, FixedScales, Anchors}},
		{Options{Lambda: new(1.0)}, []Constraint{UnitColumns, FixedScales, Anchors}},
		{Options{Method: JNKS}, []Constraint{UnitColumns, Anchors}},
		{Options{Method: JVKM}, []Constraint{Anchors}},
		{Options{Eta: new(0.1)}, nil},
		{Options{Lambda: new(0.0)}, nil},
		{Options{Method: JVKM, Beta: new(0.1)}, nil},
	} {
		c.opts.Clusters, c.opts.MaxIter = 5, 2
		if got := fitCSR(t, x, c.opts).Model.Settings.Constraints; !slices.Equal(got, c.want) {
			t.Errorf("%+v: %v, want %v", c.opts, got, c.want)
		}
	}
}

func TestALongRunDoesNotFlattenTheSimplexOfANarrowTable(t *testing.T) {
	const rows, cols = 900, 12
	rng, values, truth := rand.New(rand.NewPCG(3, 3)), make([]float32, rows*cols), slices.Repeat([]int32{0, 1, 2}, rows/3)
	for i, group := range truth {
		along := 5*float64(group) + rng.NormFloat64()
		for j := range cols { // columns that nearly repeat each other
			values[i*cols+j] = float32(along + 0.02*rng.NormFloat64())
		}
	}
	r := fitCSR(t, must(sparse.FromDense(rows, cols, values))(t), Options{Method: JVKS, Clusters: 3, MaxIter: 300, Tol: new(0.0)})
	if accuracy := cluster.Accuracy(truth, r.Labels); accuracy < 0.97 || !slices.Contains(r.Model.Settings.Constraints, FixedSimplex) {
		t.Errorf("accuracy %.3f under %v", accuracy, r.Model.Settings.Constraints)
	}
}
