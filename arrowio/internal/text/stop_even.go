package text

import (
	"cmp"
	"math"
	"slices"

	"jfa-pipe/internal/parallel"
)

const (
	// So many of the commonest words are tested. Those in this share of the rows can be stop words, and a few others are compared with them.
	mostTested, mostCompared = 128, 32
	leastCommonShare         = 0.1
	// The rows most and least likely to use a word are a tenth of the text, or enough to expect so many uses, up to a third.
	tailShare, mostTailShare = 0.1, 1.0 / 3
	leastExpected            = 12
	// An even word's rates in those rows, over its rate in all, lie within these.
	lowestRate, highestRate = 0.2, 2.5
	// Its contrast is also one that chance explains, by so many deviations and up to a limit,
	chanceDeviations, mostByChance = 2.5, 0.5
	// or under half that of the telling words. Where topics overlap, those have too little themselves to go by.
	tellingQuantile, leastTelling = 0.9, 2
)

// tails are a word's rates in the rows least and most likely to use it, over its rate in all.
type tails struct {
	low, high float64
	// expected is the word's uses in either, were it even.
	expected float64
}

func (t tails) contrast() float64 { return math.Log(t.high / t.low) }

func (t tails) isEven(telling float64) bool {
	limit := min(chanceDeviations*math.Sqrt(2/t.expected), mostByChance)
	if telling >= leastTelling {
		limit = telling / 2
	}
	return t.low >= lowestRate && t.high <= highestRate && t.contrast() < limit
}

// evenWords returns the common words whose use the rest of a row hardly foretells. That needs no
// knowledge of the language, and spares a topic's word however common, as other topics lack it.
func (s *sample) evenWords(threads int) (words []string) {
	users, _ := s.users()
	isCommon := func(word int32) bool { return float64(users[word]) >= leastCommonShare*float64(len(s.rows)) }
	var tested []int32
	for word, n := range users {
		if n >= leastExpected/mostTailShare {
			tested = append(tested, int32(word))
		}
	}
	if !slices.ContainsFunc(tested, isCommon) {
		return nil
	}
	slices.SortStableFunc(tested, func(a, b int32) int { return users[b] - users[a] })
	tested = tested[:min(len(tested), mostTested)]
	if rare := slices.IndexFunc(tested, func(word int32) bool { return !isCommon(word) }); rare >= 0 {
		tested = tested[:min(len(tested), rare+mostCompared)]
	}
	f, found := newForecast(s, users), make([]tails, len(tested))
	parallel.For(threads, len(tested), func(_, i int) { found[i] = f.tails(tested[i]) })
	ranked := slices.SortedFunc(slices.Values(found), func(a, b tails) int { return cmp.Compare(a.contrast(), b.contrast()) })
	telling := ranked[int(tellingQuantile*float64(len(ranked)))].contrast()
	for i, word := range tested {
		if isCommon(word) && found[i].isEven(telling) {
			words = append(words, string(s.words.term(int(word))))
		}
	}
	return words
}

// A forecast tells from one half of a row how likely the other half is to use a word. Nearer words would foretell it by grammar.
type forecast struct {
	halves []half
	// folds divides the rows' halves in two, so that no row has a say about itself.
	folds [2][]int
	// weights holds the square of each word's idf, and is 0 for those that tie no rows together.
	weights []float64
	// usual holds each fold's leanings for a word that fills every half.
	usual [2][]float64
}

// Halves 2i and 2i+1 make a row.
type half struct {
	words  []int32
	counts []float32
	length float64
	// gain brings the weighted words to unit length.
	gain float64
}

func newForecast(s *sample, users []int) *forecast {
	f := &forecast{halves: make([]half, 2*len(s.rows)), weights: make([]float64, len(users))}
	for word, n := range users {
		if idf := math.Log(float64(len(s.rows)+1) / float64(n)); n > 1 {
			f.weights[word] = idf * idf
		}
	}
	for i := range f.halves {
		h, square := &f.halves[i], 0.0
		for _, e := range s.rows[i/2] {
			if count := e.counts[i%2]; count > 0 {
				h.words, h.counts, h.length, square = append(h.words, e.word), append(h.counts, count), h.length+float64(count), square+f.weights[e.word]
			}
		}
		fold := uint32(i/2) * 0x9e3779b9 >> 31 // out of step with any period in the data
		if f.folds[fold] = append(f.folds[fold], i); square > 0 {
			h.gain = 1 / math.Sqrt(square)
		}
	}
	for fold, halves := range f.folds {
		f.usual[fold] = make([]float64, len(users))
		for _, i := range halves {
			f.lean(f.usual[fold], i, f.halves[i].length)
		}
	}
	return f
}

func (f *forecast) tails(word int32) tails {
	counts := make([]float64, len(f.halves))
	var uses, length float64
	for i, h := range f.halves {
		if at, found := slices.BinarySearch(h.words, word); found {
			counts[i] = float64(h.counts[at])
		}
		uses, length = uses+counts[i], length+h.length
	}
	rate, share := uses/length, max(tailShare, leastExpected/uses)
	var found, expected [2]float64
	for fold := range f.folds {
		order, foldLength := f.byLikelihood(fold, counts, rate), 0.0
		for _, i := range order {
			foldLength += f.halves[i].length
		}
		for tail := range found {
			for n, taken := 0, 0.0; n < len(order) && taken < share*foldLength; n++ {
				h := &f.halves[order[n]]
				found[tail], expected[tail], taken = found[tail]+counts[order[n]], expected[tail]+rate*h.length, taken+h.length
			}
			slices.Reverse(order)
		}
	}
	return tails{(found[0] + 1) / (expected[0] + 1), (found[1] + 1) / (expected[1] + 1), expected[0]}
}

// byLikelihood sorts the halves of one fold by how much more than usual the other fold uses a word beside the words of their other halves.
func (f *forecast) byLikelihood(fold int, counts []float64, rate float64) []int {
	leanings := make([]float64, len(f.weights))
	for _, i := range f.folds[1-fold] {
		if counts[i] > 0 {
			f.lean(leanings, i, counts[i])
		}
	}
	for word, usual := range f.usual[1-fold] {
		leanings[word] = (leanings[word] - rate*usual) * f.weights[word]
	}
	scores, order := make([]float64, len(f.halves)), slices.Clone(f.folds[fold])
	for _, i := range order {
		other, sum := &f.halves[i^1], 0.0
		for _, word := range other.words {
			sum += leanings[word]
		}
		scores[i] = other.gain * sum
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(scores[a], scores[b]), a-b) })
	return order
}

// lean credits so many uses in half i to the words of its other half.
func (f *forecast) lean(leanings []float64, i int, uses float64) {
	other := &f.halves[i^1]
	credit := other.gain * uses / math.Sqrt(max(f.halves[i].length, 1))
	for _, word := range other.words {
		leanings[word] += credit
	}
}
