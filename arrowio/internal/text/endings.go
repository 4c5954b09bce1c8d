package text

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"unicode"
	"unicode/utf8"
)

const (
	// Endings are learnt from so many of the commonest words.
	mostStudied = 1 << 15
	// In characters. A syllable, as in Korean, counts as two towards a stem.
	leastStem, mostEnding = 3, 3
	// A stem with more endings is a prefix, such as con.
	mostEndings = 24
	// Two endings alternate if they share so many stems, this share as many as the best two do, and this share of the rarer one's.
	leastStems, leastShareOfBest, leastShareOfOwn = 10, 0.1, 0.15
	// They do so after the letters that end this share of those stems: d follows e, so card is no form of car.
	leastLetterShare = 0.03
	// A language has a few pairs that stand out, where codes such as aa, ab and ac have none.
	outstandingPairs = 20
)

// endings maps the end of a word to those of its other forms, likeliest first.
type endings map[string][]string

func endingsOf(pairs [][2]string) endings {
	e := endings{}
	for _, pair := range pairs {
		e[pair[0]], e[pair[1]] = append(e[pair[0]], pair[1]), append(e[pair[1]], pair[0])
	}
	return e
}

// otherForm returns the number of a term that is a form of word, or -1.
func (e endings) otherForm(word []byte, terms *table) int32 {
	if len(e) == 0 {
		return -1
	}
	var form [2 * maxWordBytes]byte
	for _, end := range stemEnds(word) {
		if end == 0 {
			break
		}
		_, size := utf8.DecodeLastRune(word[:end])
		for _, other := range e[string(word[end-size:])] {
			if number := terms.find(append(append(form[:0], word[:end-size]...), other...)); number >= 0 {
				return number
			}
		}
	}
	return -1
}

// stemEnds returns the lengths that the word's stem may have, longest first, and then zeros.
func stemEnds(word []byte) (ends [mostEnding + 1]int) {
	letters, each := utf8.RuneCount(word), 1
	if first, _ := utf8.DecodeRune(word); first >= '\u3040' {
		each = 2
	}
	for i, end := 0, len(word); i < len(ends) && each*(letters-i) >= leastStem; i++ {
		_, size := utf8.DecodeLastRune(word[:end])
		ends[i], end = end, end-size
	}
	return ends
}

// learnEndings finds the pairs of endings that many stems share, such as t and ts, much as Paik and others' GRAS
// stemmer does. Each includes the stem's last letter. words come commonest first.
func learnEndings(words []string) (pairs [][2]string) {
	byStem, stems := map[string][]string{}, map[string]int{}
	for _, word := range words[:min(len(words), mostStudied)] {
		if bytes.ContainsFunc([]byte(word), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsMark(r) }) {
			continue
		}
		for _, end := range stemEnds([]byte(word)) {
			if end > 0 {
				byStem[word[:end]] = append(byStem[word[:end]], word[end:])
				stems[word[end:]]++
			}
		}
	}
	type after struct {
		pair   [2]string
		letter rune
	}
	shared, byLetter := map[[2]string]int{}, map[after]int{}
	for stem, ends := range byStem {
		letter, _ := utf8.DecodeLastRuneInString(stem)
		for i := 0; i < len(ends) && len(ends) <= mostEndings; i++ {
			for _, other := range ends[:i] {
				if pair := [2]string{min(ends[i], other), max(ends[i], other)}; firstRune(pair[0]) != firstRune(pair[1]) {
					shared[pair]++
					byLetter[after{pair, letter}]++
				}
			}
		}
	}
	counts := slices.Sorted(maps.Values(shared))
	if n := len(counts); n == 0 || n >= outstandingPairs && counts[n-1] < 2*counts[n-outstandingPairs] {
		return nil
	}
	var chosen []after
	for a, n := range byLetter {
		all := float64(shared[a.pair])
		least := max(leastStems, leastShareOfBest*float64(counts[len(counts)-1]), leastShareOfOwn*float64(min(stems[a.pair[0]], stems[a.pair[1]])))
		if all >= least && float64(n) >= max(3, leastLetterShare*all) {
			chosen = append(chosen, a)
		}
	}
	slices.SortFunc(chosen, func(a, b after) int {
		return cmp.Or(shared[b.pair]-shared[a.pair], slices.Compare(a.pair[:], b.pair[:]), cmp.Compare(a.letter, b.letter))
	})
	for _, a := range chosen {
		pairs = append(pairs, [2]string{string(a.letter) + a.pair[0], string(a.letter) + a.pair[1]})
	}
	return pairs
}

func firstRune(s string) rune {
	r, _ := utf8.DecodeRuneInString(s)
	return r
}

// commonestForms leaves out each word that is a form of an earlier one.
func commonestForms(words []string, e endings) []string {
	kept := new(table)
	return slices.DeleteFunc(words, func(word string) bool {
		if e.otherForm([]byte(word), kept) >= 0 {
			return true
		}
		kept.number([]byte(word))
		return false
	})
}
