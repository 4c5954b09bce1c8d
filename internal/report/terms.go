package report

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
)

const (
	// The cards share this many searchable terms, within these bounds for each.
	indexedTerms                     = 30_000
	minTermsPerCard, maxTermsPerCard = 30, 3000
	// A card also gets its heaviest terms, though they may not set it apart.
	heaviestTerms = 20
)

// weightedTerm is a feature's weight in one cluster's profile, and its mean weight in the others'.
type weightedTerm struct {
	name        string
	own, others float32
}

func (t weightedTerm) MarshalJSON() ([]byte, error) {
	return json.Marshal([]any{display(60, t.name), rounded(t.own, 4), rounded(t.others, 4)})
}

func (t weightedTerm) lead() float32 { return t.own - t.others }

// termBar is a term on a card. Its bars are percentages of the card's longest.
type termBar struct {
	Name        string
	Weight      float32
	Own, Others int
}

// addTerms weighs features as clusters.parquet ranks them, in profiles of unit length.
func (p *page) addTerms(modes []profiles) {
	totals := make([][]float32, len(modes))
	for m, mode := range modes {
		mode.weights.Normalize()
		totals[m] = make([]float32, len(mode.names))
		for card := range p.Clusters {
			addScaled(totals[m], 1, mode.weights.Row(card))
		}
	}
	depth := min(max(indexedTerms/len(p.Clusters), minTermsPerCard), maxTermsPerCard)
	var terms []weightedTerm
	for card, c := range p.Clusters {
		terms = terms[:0]
		for m, mode := range modes {
			for feature, own := range mode.weights.Row(card) {
				terms = append(terms, weightedTerm{mode.names[feature], own, (totals[m][feature] - own) / float32(max(len(p.Clusters)-1, 1))})
			}
		}
		c.Weights, c.index = termBars(c.Terms, terms), leadingTerms(terms, depth)
	}
}

func termBars(names []string, terms []weightedTerm) (bars []termBar) {
	found := make([]weightedTerm, len(names))
	longest := float32(math.SmallestNonzeroFloat32)
	for i, name := range names {
		if at := slices.IndexFunc(terms, func(t weightedTerm) bool { return t.name == name }); at >= 0 {
			found[i] = terms[at]
		}
		longest = max(longest, found[i].own, found[i].others)
	}
	for i, t := range found {
		bars = append(bars, termBar{names[i], t.own, int(100 * max(t.own, 0) / longest), int(100 * max(t.others, 0) / longest)})
	}
	return bars
}

// leadingTerms returns up to depth terms that set a cluster apart, and its heaviest.
func leadingTerms(terms []weightedTerm, depth int) []weightedTerm {
	const faintest = 1e-4
	var heaviest leaders
	var leading []int
	for at, t := range terms {
		if t.own >= faintest {
			heaviest.offer(heaviestTerms, at, t.own)
		}
		if t.lead() >= faintest {
			leading = append(leading, at)
		}
	}
	slices.SortFunc(leading, func(a, b int) int { return cmp.Or(cmp.Compare(terms[b].lead(), terms[a].lead()), a-b) })
	chosen := slices.Concat(leading[:min(len(leading), depth)], heaviest.rows)
	slices.Sort(chosen)
	var index []weightedTerm
	for _, at := range slices.Compact(chosen) {
		index = append(index, terms[at])
	}
	return index
}
