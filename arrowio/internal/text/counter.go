package text

import (
	"jfa-pipe/sparse"
)

// stopColumn stands for the column of a stop word.
const stopColumn = -1

// Rows are the counts of a chunk. Column len(Lexicon.Terms)+i is the word Strangers[i], which is no term, form of one or stop word.
type Rows struct {
	sparse.CSR
	Strangers [][]byte
}

// A Counter counts the terms of a Lexicon.
type Counter struct {
	terms   *table
	stops   stopSet
	endings endings
	ngrams  int
	workers []counting
}

// counting is the scratch of one thread.
type counting struct {
	// columns is by a word's number in the chunk.
	columns []int32
	row     bag
	phrase  phrase
	phrases census
}

// NewCounter serves workers numbered below threads, which may run concurrently.
func NewCounter(l *Lexicon, threads int) *Counter {
	return &Counter{terms: tableOf(l.Terms), stops: stopSet{tableOf(l.StopWords)}, endings: endingsOf(l.Endings), ngrams: l.NGrams, workers: make([]counting, threads)}
}

// resolve finds the column of each of the chunk's words.
func (c *Counter) resolve(w *counting, chunk Chunk) (strangers [][]byte) {
	w.columns = w.columns[:0]
	chunk.words.each(func(word []byte, _ int32) {
		column := c.terms.find(word)
		switch {
		case column >= 0:
		case c.stops.has(word):
			column = stopColumn
		default:
			if column = c.endings.otherForm(word, c.terms); column < 0 {
				column, strangers = int32(c.terms.len()+len(strangers)), append(strangers, word)
			}
		}
		w.columns = append(w.columns, column)
	})
	return strangers
}

// Count returns a row for each of the chunk's documents. A phrase that is no term is passed over.
func (c *Counter) Count(worker int, chunk Chunk) *Rows {
	w := &c.workers[worker]
	rows := &Rows{Strangers: c.resolve(w, chunk)}
	rows.Rows, rows.Cols = chunk.rows, c.terms.len()+len(rows.Strangers)
	w.row.reserve(rows.Cols)
	room := len(chunk.tokens) / 2
	offsets, indices, values := make([]int64, 1, chunk.rows+1), make([]int32, 0, room), make([]float32, 0, room)
	addPhrase := func(phrase []byte) {
		if column := c.terms.find(phrase); column >= 0 {
			w.row.add(column)
		}
	}
	for at, token := 0, 0; at < len(chunk.tokens); {
		token, at = nextToken(chunk.tokens, at)
		if token == endOfRow {
			indices, values = w.row.emptyInto(indices, values)
			offsets = append(offsets, int64(len(indices)))
		} else if token >= firstWord && w.columns[token-firstWord] != stopColumn {
			w.row.add(w.columns[token-firstWord])
		}
		if c.ngrams > 1 {
			c.followPhrase(w, token, addPhrase)
		}
	}
	rows.Offsets, rows.Indices, rows.Values = offsets, indices, values
	return rows
}

// listPhrases counts the chunk's rows that use each phrase of known words.
func (c *Counter) listPhrases(worker int, chunk Chunk) termList {
	w := &c.workers[worker]
	c.resolve(w, chunk)
	add := func(phrase []byte) { w.phrases.count(w.phrases.number(phrase)) }
	for at, token := 0, 0; at < len(chunk.tokens); {
		token, at = nextToken(chunk.tokens, at)
		if c.followPhrase(w, token, add); token == endOfRow {
			w.phrases.rows++
		}
	}
	return w.phrases.take()
}

// followPhrase visits the phrases that end with token. They skip stop words, and end at a pause or a stranger.
func (c *Counter) followPhrase(w *counting, token int, visit func(phrase []byte)) {
	switch {
	case token < firstWord || int(w.columns[token-firstWord]) >= c.terms.len():
		w.phrase.text, w.phrase.starts = w.phrase.text[:0], w.phrase.starts[:0]
	case w.columns[token-firstWord] != stopColumn:
		w.phrase.extend(c.terms.term(int(w.columns[token-firstWord])), c.ngrams, visit)
	}
}

// A phrase is the words since the last pause.
type phrase struct {
	text   []byte
	starts []int
}

func (p *phrase) extend(word []byte, most int, visit func(phrase []byte)) {
	p.text = append(append(p.text, ' '), word...)
	for _, start := range p.starts[max(len(p.starts)-most+1, 0):] {
		visit(p.text[start:])
	}
	p.starts = append(p.starts, len(p.text)-len(word))
}
