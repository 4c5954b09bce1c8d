package solver

import (
	"cmp"
	"slices"
)

// Essential drops, one at a time until count are left, the component
// whose loss the others can best make up for by changing their weights.
func (f *Factors) Essential(count int) []int {
	const ridge = 1e-6
	var grams [][]float64
	for _, m := range f.Modes {
		grams = append(grams, m.gram)
	}
	terms := newSystem(f.Rank, grams...)
	inverse, weights, kept := terms.inverse(ridge), make([]float64, f.Rank), make([]int, f.Rank)
	at := func(a, b int) *float32 { return &inverse[a*terms.stride+b] }
	for a := range kept {
		kept[a], weights[a] = a, 1
	}
	loss := func(a int) float64 {
		if *at(a, a) <= 0 { // the component has died
			return 0
		}
		return weights[a] * weights[a] / float64(*at(a, a))
	}
	for len(kept) > count {
		worst := slices.MinFunc(kept, func(a, b int) int { return cmp.Compare(loss(a), loss(b)) })
		kept = slices.DeleteFunc(kept, func(a int) bool { return a == worst })
		if *at(worst, worst) <= 0 {
			continue
		}
		for _, a := range kept {
			share := *at(a, worst) / *at(worst, worst)
			weights[a] -= float64(share) * weights[worst]
			for _, b := range kept {
				*at(a, b) -= share * *at(worst, b)
			}
		}
	}
	return kept
}
