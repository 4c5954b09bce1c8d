package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/mttkrp"
	"jfa-pipe/factor/internal/naive"
	"jfa-pipe/sparse"
)

const testClusters = 3

type variant struct {
	Form
	Objective
	rank int
	dims []int
}

// variants covers every form, every term of the cost and every constraint.
func variants() map[string]variant {
	nmf, sphere, volMin := Form{Ways: 2, Clustered: []int{0}}, Form{Ways: 2, Clustered: []int{0}, Spherical: true}, Form{Ways: 2, Clustered: []int{0}, VolMin: true}
	paper := func(p Penalties) Objective { return Objective{Penalties: p} }
	unit := func(p Penalties, fixed bool) Objective {
		return Objective{Penalties: p, UnitColumns: true, FixedScales: fixed}
	}
	return map[string]variant{
		"jnkm":              {sphere, paper(Penalties{Lambda: 1, Mu: 100, Eta: 0.1}), 7, nil},
		"jnkm weak mu":      {sphere, paper(Penalties{Lambda: 1, Mu: 0.25}), 2, nil},
		"jnkm no sphere":    {nmf, paper(Penalties{Lambda: 2, Eta: 0.5}), 3, nil},
		"jnkm lambda 0":     {sphere, Objective{}, 3, nil},
		"jnkm l1":           {sphere, paper(Penalties{Lambda: 0.1, Mu: 10, L1: 0.5}), 17, nil},
		"jnkm unit":         {sphere, unit(Penalties{Lambda: 0.3, Mu: 30}, false), 5, nil},
		"jnkm unit l1":      {sphere, unit(Penalties{Lambda: 0.3, Mu: 30, L1: 0.5}, false), 5, nil},
		"jnkm fixed scales": {sphere, unit(Penalties{Lambda: 3, Mu: 300}, true), 3, nil},
		"jnks":              {nmf, paper(Penalties{Lambda: 1, Eta: 0.5}), 6, []int{1, 2, 0}},
		"jnks unit":         {nmf, unit(Penalties{Lambda: 0.3}, false), 18, []int{3, 3, 3}},
		"jvkm l1":           {volMin, paper(Penalties{Lambda: 3, Beta: 0.2, L1: 0.2}), 5, nil},
		"jvkm no volume":    {volMin, paper(Penalties{Lambda: 1}), 3, nil},
		"jvks":              {volMin, paper(Penalties{Lambda: 1, Beta: 0.1}), 9, []int{2, 2, 2}},
		"jtkm enron":        {Form{Ways: 3, Clustered: []int{2}}, paper(Penalties{Lambda: 1, L1: 0.1}), 5, nil},
		"jtkm two modes":    {Form{Ways: 3, Clustered: []int{1, 0}, Spherical: true}, paper(Penalties{Lambda: 1, Mu: 100, Eta: 0.1}), 4, nil},
		"jtkm every mode":   {Form{Ways: 3, Clustered: []int{0, 1, 2}, Spherical: true}, paper(Penalties{Lambda: 1, Mu: 100}), 4, nil},
		"jtks unit":         {Form{Ways: 3, Clustered: []int{0}}, unit(Penalties{Lambda: 0.3}, false), 6, []int{2, 2, 2}},
	}
}

// fixture is random factors, far from their optimum, of random data in the fit's unit.
type fixture struct {
	*Factors
	Objective
	x naive.Data
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eachVariant(t *testing.T, test func(t *testing.T, v variant)) {
	for name, v := range variants() {
		t.Run(name, func(t *testing.T) { test(t, v) })
	}
}

func dataOf(t *testing.T, x naive.Data, ways int) (Data, float64) {
	if ways == 3 {
		tensor, err := mttkrp.New(x.Tensor())
		check(t, err)
		return Tensor{tensor}, tensor.Unit()
	}
	rows, err := x.CSR()
	check(t, err)
	matrix, err := sparse.NewMatrix(rows)
	check(t, err)
	return Matrix{matrix}, matrix.Unit()
}

func (v variant) fixture(t *testing.T) fixture {
	rng := rand.New(rand.NewPCG(uint64(v.rank), 1))
	x := naive.Random(rng, v.Ways == 3, 1)
	data, unit := dataOf(t, x, v.Ways)
	for i := range x.Values {
		x.Values[i] /= unit
	}
	f := New(data, v.Form, v.rank, 2, nil)
	for _, n := range v.Others(v.Clustered[0]) {
		values := make([]float32, f.Modes[n].Points.Rows*v.rank)
		for i := range values {
			values[i] = float32(math.Pow(rng.Float64(), 3))
		}
		f.Set(n, values, v.rank)
	}
	if !v.VolMin {
		f.NormalizeColumns()
	}
	check(t, f.SolveRows(t.Context()))
	for _, n := range v.Clustered {
		f.NormalizeRows(n)
		m := f.Modes[n]
		for i, label := range m.Labels {
			if label >= 0 {
				m.Labels[i] = rng.Int32N(testClusters)
			}
		}
		m.Clusters = prior.New(testClusters, v.rank, v.dims)
		m.FitClusters(2)
	}
	if v.FixedScales {
		f.EvenScales()
	}
	f.measure(v.Penalties)
	check(t, f.measureFit(t.Context()))
	return fixture{f, v.Objective, x}
}

func (f fixture) plain() []naive.Factor {
	factors, row := make([]naive.Factor, f.Ways), make([]float32, f.Rank)
	convert := func(values []float32) [][]float64 { return naive.Rows(values, len(values)/f.Rank, f.Rank, f.Rank) }
	for n, m := range f.Modes {
		plain := &factors[n]
		for i := range m.Points.Rows {
			plain.Rows = append(plain.Rows, convert(m.Points.Row(row, i))...)
		}
		if !m.clustered() {
			continue
		}
		plain.Labels, plain.Scale = m.Labels, slices.Concat(naive.Rows(m.Scale, 1, len(m.Scale), 0)...)
		for k := range testClusters {
			plain.Centres, plain.Bases = append(plain.Centres, convert(m.Clusters.Centre(k))...), append(plain.Bases, convert(m.Clusters.Basis(k)))
		}
	}
	return factors
}

// watch returns a check that the cost is the naive one, and no higher than at the last check.
func (f fixture) watch(t *testing.T) func(what string) {
	previous := math.Inf(1)
	return func(what string) {
		t.Helper()
		want := naive.CostOf(f.x, f.plain(), naive.Weights(f.Penalties))
		if err := naive.Compare(naive.Cost(f.Cost(f.Penalties)), want, f.x); err != nil {
			t.Fatalf("%s: %v", what, err)
		}
		if want.Total() > previous*(1+1e-6) {
			t.Fatalf("%s raised the cost from %v to %v", what, previous, want.Total())
		}
		previous = want.Total()
	}
}
