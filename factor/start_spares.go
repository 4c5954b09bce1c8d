package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/kernel"
)

// withSpares returns a new state for the same data with more components.
func (s *state) withSpares(spares int) *state {
	wider := *s.problem
	wider.settings.Rank += spares
	return newState(&wider)
}

// startNMFWithSpares is startNMF with two spare components for the first quarter of the
// iterations. A few outliers can take a component, and NMF would never win it back. Now and
// then the wrong spare is dropped, so the plain start is kept if it fits clearly better.
func (s *state) startNMFWithSpares(ctx context.Context, restart, maxIter int, tol float64, rng *rand.Rand) error {
	const clearly = 0.96
	rank, wide, plain := s.settings.Rank, s.withSpares(2), s.withSpares(0)
	if err := wide.startNMF(ctx, restart, maxIter/4, tol, rng); err != nil {
		return err
	}
	kept, stride := wide.essentialComponents(rank), kernel.Pad(wide.settings.Rank)
	w := make([]float32, s.factors[1].points.Rows*rank)
	for at := range w {
		w[at] = wide.factors[1].flat[at/rank*stride+kept[at%rank]]
	}
	s.setFactor(1, w, rank)
	if err := s.solveRows(ctx, 0); err != nil {
		return err
	}
	if err := s.factorize(ctx, maxIter-maxIter/4, tol); err != nil {
		return err
	}
	s.unitColumns()
	if err := plain.startNMF(ctx, restart, maxIter/2, tol, rng); err != nil {
		return err
	}
	if plain.fit+1e-5*s.squaredNorm < clearly*s.fit {
		s.factors, s.fit = plain.factors, plain.fit
	}
	return nil
}

// essentialComponents drops, one at a time until count are left, the component
// whose loss the others can best make up for by changing their weights.
func (s *state) essentialComponents(count int) []int {
	const ridge = 1e-6
	rank := s.settings.Rank
	var grams [][]float64
	for _, m := range s.factors {
		grams = append(grams, m.gram)
	}
	terms := newSystem(rank, grams...)
	inverse, weights, kept := terms.inverse(ridge), make([]float64, rank), make([]int, rank)
	at := func(f, g int) *float32 { return &inverse[f*terms.stride+g] }
	for f := range kept {
		kept[f], weights[f] = f, 1
	}
	for len(kept) > count {
		worst, least := 0, math.Inf(1)
		for _, f := range kept {
			loss := 0.0 // of a component that has died
			if *at(f, f) > 0 {
				loss = weights[f] * weights[f] / float64(*at(f, f))
			}
			if loss < least {
				worst, least = f, loss
			}
		}
		kept = slices.DeleteFunc(kept, func(f int) bool { return f == worst })
		if *at(worst, worst) <= 0 {
			continue
		}
		for _, f := range kept {
			share := *at(f, worst) / *at(worst, worst)
			weights[f] -= float64(share) * weights[worst]
			for _, g := range kept {
				*at(f, g) -= share * *at(worst, g)
			}
		}
	}
	return kept
}
