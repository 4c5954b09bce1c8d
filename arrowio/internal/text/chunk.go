package text

import (
	"encoding/binary"
	"slices"
)

// ChunkBytes of text make a chunk whose words stay in a processor's cache.
const ChunkBytes = 1 << 19

// The tokens of a chunk take two bytes. A word's is its number in the chunk plus firstWord.
const (
	endOfRow = iota
	pauseToken
	firstWord
	// longToken comes before one that takes four.
	longToken = 1<<16 - 1
)

// A Chunk is the words of some documents. It needs nothing but itself to be read.
type Chunk struct {
	rows   int
	words  termList
	tokens []byte
}

// A termList holds distinct terms, each as its length, its bytes and the number of rows that use it.
type termList []byte

func (l termList) each(visit func(term []byte, users int32)) {
	for len(l) > 0 {
		length, n := binary.Uvarint(l)
		term, rest := l[n:n+int(length)], l[n+int(length):]
		users, n := binary.Uvarint(rest)
		visit(term, int32(users))
		l = rest[n:]
	}
}

func appendToken(tokens []byte, token int32) []byte {
	if token < longToken {
		return binary.LittleEndian.AppendUint16(tokens, uint16(token))
	}
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint16(tokens, longToken), uint32(token))
}

func nextToken(tokens []byte, at int) (token, next int) {
	if token = int(binary.LittleEndian.Uint16(tokens[at:])); token < longToken {
		return token, at + 2
	}
	return int(binary.LittleEndian.Uint32(tokens[at+2:])), at + 6
}

// A census counts the rows that use each term.
type census struct {
	table
	rows    int32 // that have ended
	uses    []use
	scratch []byte
}

type use struct{ users, nextRow int32 }

// count takes the terms' numbers in the order in which they were given.
func (c *census) count(number int32) {
	if int(number) == len(c.uses) {
		c.uses = append(c.uses, use{})
	}
	u := &c.uses[number]
	u.users += min(c.rows+1-u.nextRow, 1)
	u.nextRow = c.rows + 1
}

// take returns the counts, and starts afresh.
func (c *census) take() termList {
	list := c.scratch[:0]
	for number, u := range c.uses {
		term := c.term(number)
		list = binary.AppendUvarint(append(binary.AppendUvarint(list, uint64(len(term))), term...), uint64(u.users))
	}
	c.reset()
	c.rows, c.uses, c.scratch = 0, c.uses[:0], list
	return slices.Clone(list)
}

// A Tokenizer collects a Chunk. The zero value is ready.
type Tokenizer struct {
	splitter *splitter
	words    census
	tokens   []int32
}

// Add appends valid UTF-8 to the present row.
func (t *Tokenizer) Add(text []byte) {
	if t.splitter == nil {
		t.splitter = newSplitter(t)
	}
	t.pause()
	t.splitter.split(text)
}

func (t *Tokenizer) word(word []byte) { t.tokens = append(t.tokens, t.words.number(word)+firstWord) }

func (t *Tokenizer) pause() {
	if n := len(t.tokens); n > 0 && t.tokens[n-1] >= firstWord {
		t.tokens = append(t.tokens, pauseToken)
	}
}

// EndRow closes a row, which may be empty.
func (t *Tokenizer) EndRow() { t.tokens = append(t.tokens, endOfRow) }

// Take hands over the rows so far.
func (t *Tokenizer) Take() Chunk {
	c := Chunk{tokens: make([]byte, 0, 2*len(t.tokens))}
	for _, token := range t.tokens {
		if c.tokens = appendToken(c.tokens, token); token >= firstWord {
			t.words.count(token - firstWord)
		} else if token == endOfRow {
			t.words.rows++
		}
	}
	c.rows = int(t.words.rows)
	c.words, t.tokens = t.words.take(), t.tokens[:0]
	return c
}
