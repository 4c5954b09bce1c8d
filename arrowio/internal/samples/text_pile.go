package samples

import (
	"errors"
	"unicode/utf8"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/text"
)

// maxTextBytes of a value are read, so that one document cannot fill memory with its words.
const maxTextBytes = 1 << 24

var errTextNotUTF8 = errors.New("the text is not valid UTF-8; convert it from its encoding, or replace the bytes that are not")

// A textPile holds the text of some records beyond their life, divided for the threads.
type textPile struct {
	views []columnar.Scalars
	// values runs row by row, and ends has the end of each chunk in it.
	values columnar.Cells
	ends   []int
	bytes  int
	// cut counts the values that were too long, and is never reset.
	cut int64
}

func newTextPile(columns int) *textPile { return &textPile{views: make([]columnar.Scalars, columns)} }

// add returns the number of chunks that hold the record's rows and no others.
func (p *textPile) add(r *record) (chunks int, err error) {
	for u := range p.views {
		p.views[u].Load(r.arrays[u])
	}
	start := p.bytes
	for i := range r.rows {
		for u := range p.views {
			value, _ := p.views[u].At(i)
			if !utf8.Valid(value) {
				return 0, r.fail(u, i, errTextNotUTF8)
			}
			if end := maxTextBytes; len(value) > end {
				for !utf8.RuneStart(value[end]) {
					end--
				}
				value, p.cut = value[:end], p.cut+1
			}
			p.values.Add(value, true)
			p.bytes += len(value) + 1
		}
		if p.bytes-start >= text.ChunkBytes || i == r.rows-1 {
			p.ends, start, chunks = append(p.ends, p.values.Len()), p.bytes, chunks+1
		}
	}
	return chunks, nil
}

// chunk may be called concurrently, with different tokenizers.
func (p *textPile) chunk(i int, tokenizer *text.Tokenizer) text.Chunk {
	at := 0
	if i > 0 {
		at = p.ends[i-1]
	}
	for at < p.ends[i] {
		for range p.views {
			value, _ := p.values.At(at)
			tokenizer.Add(value)
			at++
		}
		tokenizer.EndRow()
	}
	return tokenizer.Take()
}

func (p *textPile) reset() {
	p.values.DropFirst(p.values.Len())
	p.ends, p.bytes = p.ends[:0], 0
}
