package solver

import (
	"math"
	"slices"
	"testing"

	"jfa-pipe/factor/internal/naive"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

func TestNoBlockRaisesTheNaiveCost(t *testing.T) {
	eachVariant(t, func(t *testing.T, v variant) {
		f := v.fixture(t)
		watch := f.watch(t)
		watch("the start")
		for range 4 {
			for _, b := range f.blocks(f.Objective, 1) {
				_, err := b.run(t.Context())
				check(t, err)
				watch("a block")
			}
		}
	})
}

func TestNoIterationRaisesTheNaiveCost(t *testing.T) {
	eachVariant(t, func(t *testing.T, v variant) {
		f := v.fixture(t)
		watch, first, loop := f.watch(t), f.Cost(f.Penalties).Total(), Loop{Objective: f.Objective, Sweeps: 2}
		for i := range 7 {
			iterate := loop.cycle
			if i == 6 {
				iterate = loop.bestBlock
			}
			_, err := iterate(t.Context(), f.Factors, i%2 == 0)
			check(t, err)
			watch("an iteration")
		}
		if last := f.Cost(f.Penalties).Total(); last > 0.95*first {
			t.Errorf("the cost only fell from %v to %v", first, last)
		}
	})
}

func TestConstraintsHoldThroughTheLoop(t *testing.T) {
	f := variants()["jnkm fixed scales"].fixture(t)
	m := f.Primary()
	for i := 0; i < m.Points.Rows; i += 2 {
		m.Anchor(i)
	}
	scales, labels := slices.Clone(m.Scale), slices.Clone(m.Labels)
	for _, greedy := range []bool{false, true} {
		_, err := Loop{Objective: f.Objective, MaxIter: 12, Sweeps: 1, Greedy: greedy}.Run(t.Context(), f.Factors)
		check(t, err)
	}
	if m = f.Primary(); !slices.Equal(m.Scale, scales) || slices.Equal(m.Labels, labels) {
		t.Error("D changed, or no label did")
	}
	for i, row := range f.plain()[0].Rows {
		if i%2 == 0 && m.Labels[i] != labels[i] || labels[i] >= 0 && math.Abs(naive.Dot(row, row)-1) > 1e-5 {
			t.Fatalf("row %d is %v, and went from cluster %d to %d", i, row, labels[i], m.Labels[i])
		}
	}
	for g := range f.Rank {
		if square := f.Modes[1].columnSquare(g); math.Abs(square-1) > 1e-5 {
			t.Errorf("column %d of W has the squared length %v", g, square)
		}
	}
}

func TestRowsThatAreLeftOutDoNotCount(t *testing.T) {
	v := variants()["jnkm"]
	f := v.fixture(t)
	part := New(f.data, v.Form, v.rank, 2, []int{0, 5})
	part.Set(1, f.Modes[1].flat, kernel.Pad(v.rank))
	check(t, part.SolveRows(t.Context()))
	_, err := Loop{MaxIter: 3, Sweeps: 1}.Run(t.Context(), part)
	check(t, err)
	cols := f.x.Dims[1]
	clear(f.x.Values[:cols])
	clear(f.x.Values[5*cols:][:cols])
	part.Primary().Clusters = f.Primary().Clusters
	fixture{part, Objective{}, f.x}.watch(t)("the loop")
}

func TestHDAndRadiusEachLowerTheCost(t *testing.T) {
	for _, mu := range []float64{0.025, 1, 1.5, 3, 250} {
		v := variants()["jnkm"]
		v.Mu = mu
		f := v.fixture(t)
		watch, sys := f.watch(t), f.system(0)
		placer := f.newPlacer(sys, f.Primary().Clusters, f.Objective)
		rule := placer.rule.(*sphere)
		for range 3 {
			for _, update := range []func(w *workspace){
				func(w *workspace) { rule.updateRadius(w, placer.lambda) },
				func(w *workspace) { rule.updateH(w, placer.lambda, 5); rule.updateRadius(w, placer.lambda) },
				rule.updateD,
			} {
				_, err := f.pass(t.Context(), 0, sys, func(w *workspace) {
					placer.prior.Target(w.target, w.h, w.labels, &w.prior)
					update(w)
				})
				check(t, err)
				f.measure(f.Penalties)
				watch("a step within H, D and Z")
			}
		}
	}
}

func TestConvergedBlocksMeetTheirKKTConditions(t *testing.T) {
	eachVariant(t, func(t *testing.T, v variant) {
		f := v.fixture(t)
		for n, m := range f.Modes {
			var scale float64
			for _, row := range naive.Gradient(f.x, f.plain(), naive.Weights(f.Penalties), n) {
				scale = max(scale, slices.Max(row), -slices.Min(row))
			}
			update := f.updateFree
			if m.clustered() {
				update = f.updateRows
			}
			for range 600 {
				check(t, update(t.Context(), n, f.Objective, 2))
			}
			factor, gradients := f.plain()[n], naive.Gradient(f.x, f.plain(), naive.Weights(f.Penalties), n)
			f.addMultipliers(n, factor.Rows, gradients)
			for i, gradient := range gradients {
				if m.clustered() && m.Labels[i] < 0 {
					continue
				}
				if gap := kktGap(factor.Rows[i], gradient, m.clustered(), f.Form, f.L1); !(gap <= 2e-3*scale) {
					t.Fatalf("mode %d, row %d: %v with gradient %v misses by %v on a scale of %v", n, i, factor.Rows[i], gradient, gap, scale)
				}
			}
		}
	})
}

// addMultipliers takes out of the gradients what the constraints on lengths hold against.
func (f fixture) addMultipliers(n int, rows, gradients [][]float64) {
	for i, row := range rows {
		if along := naive.Dot(row, gradients[i]); f.FixedScales && f.IsClustered(n) {
			for g, v := range row {
				gradients[i][g] -= along * v
			}
		}
	}
	for g := 0; f.UnitColumns && !f.IsClustered(n) && g < f.Rank; g++ {
		var along float64
		for i, row := range rows {
			along += row[g] * (gradients[i][g] + f.L1/2)
		}
		for i, row := range rows {
			gradients[i][g] -= along * row[g]
		}
	}
}

// kktGap is the largest violation of feasibility or of the optimality conditions.
func kktGap(row, gradient []float64, clustered bool, form Form, l1 float64) (gap float64) {
	signed := form.VolMin && !clustered
	var shift, sum float64
	switch {
	case !clustered:
		shift = l1 / 2
	case form.VolMin:
		shift = -naive.Dot(row, gradient) // the multiplier of Σh = 1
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
	if clustered && form.VolMin && math.Abs(sum-1) > 1e-5 {
		return math.Inf(1)
	}
	return gap
}

func TestBestBlockGainsAsMuchAsAnySingleBlock(t *testing.T) {
	eachVariant(t, func(t *testing.T, v variant) {
		f, least := v.fixture(t), math.Inf(1)
		for i := range f.blocks(f.Objective, greedySweeps) {
			single := v.fixture(t)
			_, err := single.blocks(f.Objective, greedySweeps)[i].run(t.Context())
			check(t, err)
			least = min(least, single.Cost(f.Penalties).Total())
		}
		_, err := Loop{Objective: f.Objective}.bestBlock(t.Context(), f.Factors, true)
		check(t, err)
		if got := f.Cost(f.Penalties).Total(); got != least {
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
