package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// variants covers every method and every term of the cost.
func variants() map[string]Options {
	all := map[string]Options{
		"jnkm paper":      {Method: JNKM, Rank: 7, Lambda: new(1.0), Mu: new(100.0), Eta: new(0.1)},
		"jnkm weak mu":    {Method: JNKM, Rank: 2, Lambda: new(40.0), Mu: new(10.0)},
		"jnkm no sphere":  {Method: JNKM, Lambda: new(2.0), Mu: new(0.0), Eta: new(0.5)},
		"jnkm lambda 0":   {Method: JNKM, Lambda: new(0.0)},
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
func eachVariant(t *testing.T, test func(t *testing.T, x reference, opts Options, rng *rand.Rand)) {
	for name, opts := range variants() {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(len(name)), uint64(name[2])))
			test(t, randomData(rng, opts.Method, 1.5), opts, rng)
		})
	}
}

// spoil moves a started state far from its optimum, so that every block has work to do.
func (s *state) spoil(t *testing.T, rng *rand.Rand) {
	row := make([]float32, s.settings.Rank)
	for _, m := range s.factors {
		if m.clustered() {
			s.setLabels(m, func(int) int32 { return rng.Int32N(int32(s.settings.Clusters)) })
			continue
		}
		for i := range m.points.Rows {
			for f := range m.points.Row(row, i) {
				row[f] *= 2 * rng.Float32()
			}
			m.points.SetRow(i, row)
		}
	}
	s.measure()
	must(s.pass(context.Background(), 0, s.system(0), func(*workspace) {}))(t)
}

// watch returns a check that the state's cost is the naive one, and no higher than at the last check.
func watch(t *testing.T, x reference, s *state) func(what string) {
	previous := math.Inf(1)
	return func(what string) {
		t.Helper()
		want := naiveCost(x, s.plain(), s.settings)
		checkCost(t, what, s.unscaled(s.cost()), want, x)
		if want.Total() > previous*(1+1e-6) {
			t.Fatalf("%s raised the cost from %v to %v", what, previous, want.Total())
		}
		previous = want.Total()
	}
}

func TestNoBlockRaisesTheNaiveCost(t *testing.T) {
	eachVariant(t, func(t *testing.T, x reference, opts Options, rng *rand.Rand) {
		ctx, s := context.Background(), x.started(t, opts)
		watch(t, x, s)("the start")
		s.spoil(t, rng)
		check, first := watch(t, x, s), s.cost().Total()
		check("the spoiled start")
		for range 4 {
			for _, b := range s.blocks(1) {
				must(b.run(ctx))(t)
				check("a block")
			}
		}
		s.spoil(t, rng)
		check = watch(t, x, s)
		for i := range 6 {
			must(s.cycle(ctx, i%2 == 0))(t)
			check("a cycle")
		}
		must(s.bestBlock(ctx, true))(t)
		check("the best block")
		if last := s.cost().Total(); last > 0.95*first {
			t.Errorf("the cost only fell from %v to %v", first, last)
		}
	})
}

func TestHDAndRadiusEachLowerTheCost(t *testing.T) {
	for seed, mu := range []float64{0.5, 20, 30, 60, 5000} {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		x := randomData(rng, JNKM, 1)
		s := x.started(t, Options{Method: JNKM, Clusters: 3, Rank: 5, Lambda: new(20.0), Mu: &mu})
		s.spoil(t, rng)
		check, sys := watch(t, x, s), s.system(0)
		placer := s.newPlacer(sys, s.primary().prior, s.weights)
		rule := placer.rule.(*sphere)
		for range 3 {
			for _, update := range []func(w *workspace){
				func(w *workspace) { rule.updateRadius(w, placer.lambda) },
				func(w *workspace) { rule.updateH(w, placer.lambda, 5); rule.updateRadius(w, placer.lambda) },
				rule.updateD,
			} {
				must(s.pass(context.Background(), 0, sys, func(w *workspace) {
					placer.prior.Target(w.target, w.h, w.labels, &w.prior)
					update(w)
				}))(t)
				s.measure()
				check("a step within H, D and Z")
			}
		}
	}
}

func TestConvergedBlocksMeetTheirKKTConditions(t *testing.T) {
	eachVariant(t, func(t *testing.T, x reference, opts Options, rng *rand.Rand) {
		s := x.started(t, opts)
		s.spoil(t, rng)
		for n := range s.factors {
			before := naiveGradient(x, s.plain(), s.settings, n)
			for range 150 {
				if err := s.updateFactor(context.Background(), n, 8); err != nil {
					t.Fatal(err)
				}
			}
			var scale float64
			for _, row := range before {
				scale = max(scale, slices.Max(row), -slices.Min(row))
			}
			f := s.plain()[n]
			for i, gradient := range naiveGradient(x, s.plain(), s.settings, n) {
				if f.labels != nil && f.labels[i] < 0 {
					continue
				}
				if gap := kktGap(f.rows[i], gradient, f.labels != nil, s.settings); !(gap <= 2e-3*scale) {
					t.Fatalf("mode %d, row %d: %v with gradient %v misses by %v on a scale of %v", n, i, f.rows[i], gradient, gap, scale)
				}
			}
		}
	})
}

// kktGap is the largest violation of feasibility or of the optimality conditions.
func kktGap(row, gradient []float64, clustered bool, s Settings) (gap float64) {
	signed := s.Method.VolMin() && !clustered
	var shift, sum float64
	switch {
	case !clustered:
		shift = s.L1 / 2
	case s.Method.VolMin():
		shift = -dot(row, gradient) // the multiplier of Σh = 1
	}
	for c, v := range row {
		sum += v
		switch {
		case v > 0:
			gap = max(gap, math.Abs(gradient[c]+shift))
		case v < 0 && signed:
			gap = max(gap, math.Abs(gradient[c]-shift))
		case v < 0:
			return math.Inf(1)
		case signed:
			gap = max(gap, math.Abs(gradient[c])-shift)
		default:
			gap = max(gap, -gradient[c]-shift)
		}
	}
	if clustered && s.Method.VolMin() && math.Abs(sum-1) > 1e-5 {
		return math.Inf(1)
	}
	return gap
}

func TestBestBlockGainsAsMuchAsAnySingleBlock(t *testing.T) {
	eachVariant(t, func(t *testing.T, x reference, opts Options, _ *rand.Rand) {
		spoiled := func() *state {
			s := x.started(t, opts)
			s.spoil(t, rand.New(rand.NewPCG(1, 1)))
			return s
		}
		s, least := spoiled(), math.Inf(1)
		for i := range s.blocks(mbiSweeps) {
			single := spoiled()
			must(single.blocks(mbiSweeps)[i].run(context.Background()))(t)
			least = min(least, single.cost().Total())
		}
		must(s.bestBlock(context.Background(), true))(t)
		if got := s.cost().Total(); got != least {
			t.Errorf("the cost is %v, but the best single block gives %v", got, least)
		}
	})
}

func TestARowThatVanishesKeepsADirection(t *testing.T) {
	w := newWorkspaces(1, 2).of(0)
	w.rows = newRows(2)
	copy(w.product, slices.Repeat([]float32{-1}, 2*kernel.Lanes))
	rule := &sphere{nonnegative: newNonnegative(newSystem(2, slices.Repeat([]float64{1}, 32)), 0, 0), mu: 1}
	for _, lambda := range []float32{0, 1} {
		rule.step(w, lambda, 1)
		if lengths := w.dot(w.h, w.h); *w.d != *panel.Zeros || !(lengths[0] > 0.1) {
			t.Errorf("λ = %v: d = %v and ‖h‖² = %v", lambda, w.d[0], lengths[0])
		}
	}
}
