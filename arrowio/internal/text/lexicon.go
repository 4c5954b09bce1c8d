package text

import (
	"unicode/utf8"
)

// Lexicon is arrowio.Lexicon, which explains the fields.
type Lexicon struct {
	NGrams, MinDF               int
	Languages, StopWords, Terms []string
	Endings                     [][2]string
}

// stopSet tells stop words. In a script without spaces, one that is a single character takes with it each pair that it is in.
type stopSet struct{ *table }

func (s stopSet) has(word []byte) bool {
	if s.find(word) >= 0 {
		return true
	}
	first, second := halves(word)
	return first != nil && (s.find(first) >= 0 || s.find(second) >= 0)
}

// halves returns nil unless word is a pair of characters from a script without spaces.
func halves(word []byte) (first, second []byte) {
	r, size := utf8.DecodeRune(word)
	if unspacedScript(r) == nil || utf8.RuneCount(word) != 2 {
		return nil, nil
	}
	return word[:size], word[size:]
}
