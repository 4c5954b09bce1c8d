package text

import (
	"cmp"
	"context"
	"os"

	"jfa-pipe/internal/parallel"
	"jfa-pipe/internal/spill"
)

// A Corpus holds chunks, in memory up to a budget and then in a temporary file.
type Corpus struct {
	threads      int
	budget, held int64
	dir          string
	file         *spill.File

	chunks []storedChunk
	rows   int
	// entries adds up the different words of each row.
	entries      int64
	words        tally
	mostFeatures int
}

type storedChunk struct {
	Chunk
	// A chunk in the file has only its rows, and these.
	offset                int64
	wordBytes, tokenBytes int
}

// NewCorpus takes a budget of 0 for no limit. The caller closes the corpus.
func NewCorpus(threads int, budget int64, dir string) *Corpus {
	return &Corpus{threads: threads, budget: budget, dir: cmp.Or(dir, os.TempDir()), words: tally{room: mostTallied}, mostFeatures: mostFeatures}
}

// Add appends the next rows.
func (c *Corpus) Add(chunk Chunk) (err error) {
	chunk.words.each(func(word []byte, users int32) {
		c.words.add(word, users)
		c.entries += int64(users)
	})
	c.rows += chunk.rows
	if c.held += int64(len(chunk.words) + len(chunk.tokens)); c.budget <= 0 || c.held <= c.budget {
		c.chunks = append(c.chunks, storedChunk{Chunk: chunk})
		return nil
	}
	if c.file == nil {
		if c.file, err = spill.Create(c.dir); err != nil {
			return err
		}
	}
	c.chunks = append(c.chunks, storedChunk{Chunk{rows: chunk.rows}, c.file.Size(), len(chunk.words), len(chunk.tokens)})
	_, err = c.file.Write(append(chunk.words, chunk.tokens...))
	return err
}

func (c *Corpus) chunk(i int) (Chunk, error) {
	stored := c.chunks[i]
	if stored.tokenBytes == 0 {
		return stored.Chunk, nil
	}
	data := make([]byte, stored.wordBytes+stored.tokenBytes)
	_, err := c.file.ReadAt(data, stored.offset)
	return Chunk{stored.rows, data[:stored.wordBytes], data[stored.wordBytes:]}, err
}

// Take returns chunk i for the last time. Calls may run concurrently.
func (c *Corpus) Take(i int) (Chunk, error) {
	chunk, err := c.chunk(i)
	c.chunks[i] = storedChunk{}
	return chunk, err
}

// scan makes a list of each chunk, on all threads, and visits their terms in order.
func (c *Corpus) scan(ctx context.Context, list func(worker int, chunk Chunk) termList, visit func(term []byte, users int32)) error {
	lists := make([]termList, 4*c.threads)
	for first := 0; first < len(c.chunks); first += len(lists) {
		n := min(len(lists), len(c.chunks)-first)
		err := parallel.Try(ctx, c.threads, n, func(worker, i int) error {
			chunk, err := c.chunk(first + i)
			if err == nil {
				lists[i] = list(worker, chunk)
			}
			return err
		})
		if err != nil {
			return err
		}
		for _, terms := range lists[:n] {
			terms.each(visit)
		}
	}
	return nil
}

// makeExact counts the terms that a thinned tally has left once more.
func (c *Corpus) makeExact(ctx context.Context, t *tally, list func(worker int, chunk Chunk) termList) error {
	if t.forgotten == 0 {
		return nil
	}
	clear(t.users)
	return c.scan(ctx, list, t.recount)
}

// Forgotten is the most rows that a word can have been in, and still have been lost for lack of room.
func (c *Corpus) Forgotten() int { return int(c.words.forgotten) }

// Close releases the temporary file.
func (c *Corpus) Close() {
	if c.file != nil {
		_ = c.file.Close() // Its content is of no further use.
	}
}
