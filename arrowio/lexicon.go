package arrowio

import (
	"fmt"
	"strings"

	"jfa-pipe/arrowio/internal/problem"
)

// Lexicon is what was learnt of raw text, and all that counting more text in the same way needs.
type Lexicon struct {
	// NGrams is the most words in a term.
	NGrams int `json:"ngrams"`
	// MinDF is the fewest rows that used a term.
	MinDF int `json:"min_df"`
	// Languages names the built-in lists that are among StopWords.
	Languages []string `json:"languages,omitempty"`
	StopWords []string `json:"-"`
	// Terms are the first columns of every batch, each once. A phrase is its words with a space between them.
	Terms []string `json:"-"`
	// Endings are pairs such as t and ts. A word that is no term counts as the one that it becomes with the other ending.
	Endings [][2]string `json:"-"`
}

// Lexicon returns nil unless the layout is text and a batch has been read.
func (r *Reader) Lexicon() *Lexicon { return (*Lexicon)(r.last.Lexicon) }

// String describes the lexicon in one line.
func (l *Lexicon) String() string {
	text := problem.Count(len(l.Terms), "term")
	if l.NGrams > 1 {
		text += fmt.Sprintf(" of up to %d words", l.NGrams)
	}
	if l.MinDF > 1 {
		text += fmt.Sprintf(", each in %d rows or more", l.MinDF)
	}
	text += ", and " + problem.Count(len(l.StopWords), "stop word")
	if len(l.Languages) > 0 {
		text += " (" + strings.Join(l.Languages, ", ") + ")"
	}
	return text
}
