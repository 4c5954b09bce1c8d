package factor

import (
	"context"
	"math/rand/v2"
	"testing"

	"jfa-pipe/factor/internal/naive"
	"jfa-pipe/sparse"
)

// variants covers every method and every term of the cost.
func variants() map[string]Options {
	all := map[string]Options{
		"jnkm paper":      {Method: JNKM, Rank: 7, Lambda: new(1.0), Mu: new(100.0), Eta: new(0.1)},
		"jnkm weak mu":    {Method: JNKM, Rank: 2, Lambda: new(40.0), Mu: new(10.0)},
		"jnkm no sphere":  {Method: JNKM, Lambda: new(2.0), Mu: new(0.0), Eta: new(0.5)},
		"jnkm lambda 0":   {Method: JNKM, Lambda: new(0.0)},
		"jnkm lambda":     {Method: JNKM, Lambda: new(30.0)},
		"jnkm l1":         {Method: JNKM, Rank: 17, L1: 5},
		"jnks paper":      {Method: JNKS, Rank: 6, Lambda: new(1.0), Eta: new(0.5), SubspaceDims: []int{1, 2, 0}},
		"jnks high rank":  {Method: JNKS, Rank: 18, SubspaceDims: []int{3}},
		"jvkm l1":         {Method: JVKM, Rank: 5, Lambda: new(3.0), Beta: new(0.2), L1: 2},
		"jvkm no volume":  {Method: JVKM, Beta: new(0.0)},
		"jtkm enron":      {Method: JTKM, Rank: 5, Lambda: new(50.0), Mu: new(0.0), Eta: new(0.0), L1: 5, ClusterModes: []int{2}},
		"jtkm two modes":  {Method: JTKM, Rank: 4, Eta: new(0.1), ClusterModes: []int{1, 0}},
		"jtkm every mode": {Method: JTKM, Rank: 4, ClusterModes: []int{0, 1, 2}},
	}
	for _, method := range methods {
		all[string(method)] = Options{Method: method}
	}
	for name, opts := range all {
		opts.Clusters, opts.Threads = 3, 2
		if opts.Method.Tensor() && opts.ClusterModes == nil {
			opts.ClusterModes = []int{0}
		}
		all[name] = opts
	}
	return all
}

// eachVariant runs test on random data whose unit is not 1.
func eachVariant(t *testing.T, test func(t *testing.T, x naive.Data, opts Options, rng *rand.Rand)) {
	for name, opts := range variants() {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(len(name)), uint64(name[2])))
			test(t, naive.Random(rng, opts.Method.Tensor(), 1.5), opts, rng)
		})
	}
}

func fitData(t testing.TB, x naive.Data, opts Options) (*Result, error) {
	if opts.Method.Tensor() {
		return FitTensor(context.Background(), x.Tensor(), opts)
	}
	return Fit(context.Background(), must(sparse.NewMatrix(must(x.CSR())(t)))(t), opts)
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func plainRows(m Dense) [][]float64 { return naive.Rows(m.Data, m.Rows, m.Cols, m.Cols) }

// plain is for results with one clustered mode.
func (r *Result) plain() []naive.Factor {
	form := r.Model.form()
	factors := make([]naive.Factor, form.Ways)
	h := naive.Factor{Rows: plainRows(r.H), Scale: r.Scale, Labels: r.Labels, Centres: plainRows(r.Model.Centres)}
	for _, basis := range r.Model.Bases {
		h.Bases = append(h.Bases, plainRows(basis))
	}
	factors[form.Clustered[0]] = h
	for i, n := range form.Others(form.Clustered[0]) {
		factors[n].Rows = plainRows(r.Model.Factors[i])
	}
	return factors
}

func (r *Result) naiveCost(x naive.Data) naive.Cost {
	s := r.Model.Settings
	return naive.CostOf(x, r.plain(), naive.Weights{Lambda: s.Lambda, Mu: s.Mu, Eta: s.Eta, Beta: s.Beta, L1: s.L1})
}
