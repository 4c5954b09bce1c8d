package text

import (
	"bytes"
	"unicode"
	"unicode/utf8"
)

const (
	// Prose has so many words a value, or the second if it mostly repeats, as categories do.
	proseWords, repeatedProseWords = 3, 6
	// A column that is named like text needs fewer.
	namedProseWords = 1.5
	judgedBytes     = 1 << 10
)

// IsProse tells sentences from ids, names, categories, addresses of pages and JSON, by a column's first values.
func IsProse(values [][]byte, namedLikeText bool) bool {
	distinct, filled, words := new(table), 0, 0.0
	for _, value := range values {
		if value = bytes.TrimSpace(value); len(value) > 0 {
			distinct.number(value[:min(len(value), judgedBytes)])
			filled, words = filled+1, words+plainWords(value)
		}
	}
	switch {
	case filled == 0:
		return namedLikeText
	case namedLikeText:
		return words >= namedProseWords*float64(filled)
	case 2*distinct.len() < filled:
		return words >= repeatedProseWords*float64(filled)
	}
	return words >= proseWords*float64(filled)
}

// plainWords counts the stretches between spaces that start with a letter. Without spaces, two characters make a word.
func plainWords(value []byte) (words float64) {
	if bytes.HasPrefix(value, []byte(`{"`)) || bytes.HasPrefix(value, []byte(`["`)) || bytes.HasPrefix(value, []byte(`[{`)) {
		return 0
	}
	for field := range bytes.FieldsSeq(value[:min(len(value), judgedBytes)]) {
		unspaced := 0.0
		for _, r := range string(field) {
			if unspacedScript(r) != nil {
				unspaced += 0.5
			}
		}
		if first, _ := utf8.DecodeRune(bytes.TrimLeftFunc(field, unicode.IsPunct)); unicode.IsLetter(first) {
			unspaced = max(unspaced, 1)
		}
		words += unspaced
	}
	return words
}
