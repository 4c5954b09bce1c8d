package factor

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/naive"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

func fitCSR(t testing.TB, x *sparse.CSR, opts Options) *Result {
	t.Helper()
	return must(Fit(context.Background(), must(sparse.NewMatrix(x))(t), opts))(t)
}

func TestResultMatchesTheNaiveCost(t *testing.T) {
	eachVariant(t, func(t *testing.T, x naive.Data, opts Options, _ *rand.Rand) {
		r := must(fitData(t, x, opts))(t)
		for i, step := range r.Trace[1:] {
			if before := r.Trace[i].Cost.Total(); step.Cost.Total() > before*(1+2e-5) {
				t.Errorf("iteration %d raised the cost from %v to %v", step.Iteration, before, step.Cost.Total())
			}
		}
		if last := r.Trace[len(r.Trace)-1].Cost.Total(); r.Cost.Total() > 1.02*last {
			t.Errorf("the loop ended at %v, but the result costs %v", last, r.Cost.Total())
		}
		if sizes := prior.Sizes(r.Labels, 3); sizes[0] < sizes[1] || sizes[1] < sizes[2] || sizes[2] == 0 {
			t.Errorf("sizes are %v", sizes)
		}
		if len(r.OtherModes) > 0 {
			return
		}
		factors := r.plain()
		want := r.naiveCost(x)
		if err := naive.Compare(naive.Cost(r.Cost), want, x); err != nil {
			t.Fatal(err)
		}
		if relative := math.Sqrt(want.Fit / naive.Dot(x.Values, x.Values)); math.Abs(relative-r.RelativeError) > 1e-5 {
			t.Errorf("the relative error is %v, not %v", r.RelativeError, relative)
		}
		h := factors[r.Model.form().Clustered[0]]
		for i, label := range r.Labels {
			if label < 0 {
				continue
			}
			for k := range int32(3) {
				offset := h.Offset(i, k)
				gap := (math.Sqrt(naive.Dot(offset, offset)) - float64(r.Distance[i])) / math.Sqrt(naive.Dot(h.Rows[i], h.Rows[i])+naive.Dot(h.Centres[k], h.Centres[k]))
				if gap < -2e-3 || k == label && math.Abs(gap) > 1e-5 {
					t.Fatalf("row %d is in cluster %d at %v, which differs from cluster %d by %v", i, label, r.Distance[i], k, gap)
				}
			}
		}
	})
}

func TestLabellerRepeatsTheFitWhateverTheBatch(t *testing.T) {
	eachVariant(t, func(t *testing.T, x naive.Data, opts Options, _ *rand.Rand) {
		ctx, r := context.Background(), must(fitData(t, x, opts))(t)
		labeller := must(NewLabeller(r.Model, 3))(t)
		label := func(x naive.Data) *Assignment {
			if opts.Method.Tensor() {
				return must(labeller.LabelTensor(ctx, x.Tensor()))(t)
			}
			return must(labeller.Label(ctx, must(x.CSR())(t), 1))(t)
		}
		if !reflect.DeepEqual(*label(x), r.Assignment) {
			t.Fatal("the labeller differs from the fit")
		}
		if r.Model.form().Clustered[0] != 0 {
			return
		}
		if r.Labels[1] != -1 || r.Scale[1] != 0 || slices.Max(r.H.Row(1)) != 0 {
			t.Errorf("the empty row has cluster %d, scale %v and H %v", r.Labels[1], r.Scale[1], r.H.Row(1))
		}
		slice := x.Dims[1] * x.Dims[2]
		for i := 0; i < x.Dims[0]; i += 7 {
			one := label(naive.Data{Dims: [3]int{1, x.Dims[1], x.Dims[2]}, Values: x.Values[i*slice:][:slice]})
			if one.Labels[0] != r.Labels[i] || one.Scale[0] != r.Scale[i] || !slices.Equal(one.H.Data, r.H.Row(i)) {
				t.Fatalf("row %d differs when it comes alone", i)
			}
		}
	})
}

func corpus(documents int) (*sparse.CSR, []int32) {
	x, labels := synth.NewCorpus(synth.CorpusModel{Topics: 5, Length: 40, Terms: 1500, Seed: 1}).Documents(0, documents)
	return x, labels
}

func TestThreadsChangeNoBit(t *testing.T) {
	text, _ := corpus(1700)
	must(text.Weight(true, sparse.NCut))(t)
	tensor := naive.Random(rand.New(rand.NewPCG(1, 2)), true, 1)
	for _, method := range methods {
		var first *Result
		for _, threads := range []int{1, 2, 7} {
			opts := Options{Method: method, Clusters: 5, Threads: threads, MaxIter: 12, Seed: 3}
			var r *Result
			if method.Tensor() {
				r = must(fitData(t, tensor, opts))(t)
			} else {
				r = fitCSR(t, text, opts)
			}
			for i := range r.Trace {
				r.Trace[i].Elapsed = 0
			}
			if first == nil {
				first = r
			} else if !reflect.DeepEqual(r, first) {
				t.Errorf("%s differs on %d threads", method, threads)
			}
		}
	}
}

func TestDefaultsIgnoreTheDataUnits(t *testing.T) {
	model := synth.PaperModel(1)
	model.Samples, model.Outliers = 400, 0
	planted := map[Method]*synth.Planted{JNKM: synth.NMF(model), JVKM: synth.VolMin(model), JNKS: synth.Subspace(synth.PaperSubspaceModel(1))}
	for method, p := range planted {
		opts := Options{Method: method, Clusters: int(slices.Max(p.Labels)) + 1}
		want := fitCSR(t, p.CSR(), opts)
		for _, scale := range []float32{1e-30, 1e-6, 1e6, 1e30} {
			x := p.CSR()
			for e := range x.Values {
				x.Values[e] *= scale
			}
			got := fitCSR(t, x, opts)
			if !slices.Equal(got.Labels, want.Labels) || math.Abs(got.RelativeError-want.RelativeError) > 1e-3 {
				t.Errorf("%s at scale %v: labels agree to %v, error %v against %v", method, scale,
					cluster.Accuracy(want.Labels, got.Labels), got.RelativeError, want.RelativeError)
			}
		}
	}
}

func TestMoreRestartsNeverCostMore(t *testing.T) {
	x := naive.Random(rand.New(rand.NewPCG(5, 5)), true, 1)
	finals := map[int]float64{}
	r := must(fitData(t, x, Options{Method: JTKM, Clusters: 6, Rank: 6, Restarts: 5, Progress: func(s Step) { finals[s.Restart] = s.Cost.Total() }}))(t)
	kept := r.Trace[len(r.Trace)-1].Cost.Total()
	if len(finals) != 5 {
		t.Fatalf("%d restarts ran", len(finals))
	}
	for restart, cost := range finals {
		if prior.Lower(cost, kept) {
			t.Errorf("restart %d ended at %v, below the %v that was kept", restart, cost, kept)
		}
	}
}

func TestStopReasons(t *testing.T) {
	x := naive.Random(rand.New(rand.NewPCG(2, 2)), false, 1)
	for _, c := range []struct {
		opts       Options
		stop       StopReason
		iterations int
	}{
		{Options{MaxIter: 9, Tol: new(0.0)}, IterationLimit, 9},
		{Options{MaxIter: 9, Tol: new(0.0), Schedule: MBI}, IterationLimit, 9},
		{Options{MaxIter: 9, Tol: new(0.0), Schedule: CyclicThenMBI}, IterationLimit, 18},
		{Options{Tol: new(0.9)}, Converged, 3},
	} {
		c.opts.Clusters = 3
		if r := must(fitData(t, x, c.opts))(t); r.Stop != c.stop || len(r.Trace) != c.iterations {
			t.Errorf("%+v: %v after %d iterations", c.opts, r.Stop, len(r.Trace))
		}
	}
}

func TestCancellationStopsTheLoop(t *testing.T) {
	x := must(sparse.NewMatrix(must(naive.Random(rand.New(rand.NewPCG(2, 2)), false, 1).CSR())(t)))(t)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	steps := 0
	_, err := Fit(ctx, x, Options{Clusters: 3, Tol: new(0.0), Progress: func(Step) { steps++; cancel() }})
	if !errors.Is(err, context.Canceled) || steps != 1 {
		t.Errorf("%v after %d steps", err, steps)
	}
}

func TestWrongOptionsNameTheirFlag(t *testing.T) {
	x := naive.Random(rand.New(rand.NewPCG(2, 2)), false, 1)
	for _, c := range []struct {
		flag string
		opts Options
	}{
		{"-k", Options{}},
		{"-k", Options{Clusters: 1000}},
		{"--method", Options{Clusters: 2, Method: "nmf"}},
		{"--rank", Options{Clusters: 2, Rank: 60}},
		{"--rank", Options{Clusters: 2, Rank: 1 << 30}},
		{"--lambda", Options{Clusters: 2, Lambda: new(math.NaN())}},
		{"--lambda", Options{Clusters: 2, Lambda: new(1e40)}},
		{"--beta", Options{Clusters: 2, Beta: new(1.0)}},
		{"--schedule", Options{Clusters: 2, Schedule: "random"}},
		{"--subspace-dim", Options{Clusters: 2, SubspaceDims: []int{1}}},
		{"--subspace-dim", Options{Clusters: 2, Method: JNKS, Rank: 3, SubspaceDims: []int{3}}},
		{"--subspace-dim", Options{Clusters: 3, Method: JNKS, SubspaceDims: []int{1, 1}}},
	} {
		if _, err := fitData(t, x, c.opts); !fault.IsInput(err) || !strings.Contains(err.Error(), c.flag) {
			t.Errorf("%+v: %v", c.opts, err)
		}
	}
}

func TestDamagedModelsAreRefused(t *testing.T) {
	x := naive.Random(rand.New(rand.NewPCG(2, 2)), false, 1)
	for name, damage := range map[string]func(*Model){
		"no factor":   func(m *Model) { m.Factors = nil },
		"short":       func(m *Model) { m.Factors[0].Data = m.Factors[0].Data[1:] },
		"NaN":         func(m *Model) { m.Centres.Data[0] = float32(math.NaN()) },
		"rank":        func(m *Model) { m.Settings.Rank++ },
		"order":       func(m *Model) { m.Order[0] = m.Order[1] },
		"unit":        func(m *Model) { m.Unit = 0 },
		"bases":       func(m *Model) { m.Bases = m.Bases[1:] },
		"method":      func(m *Model) { m.Settings.Method = "" },
		"huge lambda": func(m *Model) { m.Settings.Lambda = 1e300 },
	} {
		model := must(fitData(t, x, Options{Method: JNKS, Clusters: 3, MaxIter: 1}))(t).Model
		damage(model)
		if _, err := NewLabeller(model, 1); !fault.IsInput(err) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
