package text

import (
	"context"
	"slices"

	"jfa-pipe/internal/spaced"
)

// A sample has up to so many rows and entries, but never few rows.
const (
	mostSampled, leastSampled = 4096, 256
	sampleEntries             = 1 << 18
	// Only the beginning of a longer row is sampled.
	sampledRowTokens = 1 << 12
)

// A sample is evenly spaced rows of a corpus, without the empty ones.
type sample struct {
	words *table
	rows  [][]entry
	// pairs lists the words that follow each other.
	pairs [][2]int32
}

type entry struct {
	word int32
	// counts are those of the row's first and second half.
	counts [2]float32
}

// sample depends on the rows alone, and not on where the chunks end.
func (c *Corpus) sample(ctx context.Context) (*sample, error) {
	wanted := int(min(max(sampleEntries*int64(c.rows)/max(c.entries, 1), leastSampled), mostSampled, int64(c.rows)))
	s, row, n := &sample{words: new(table)}, 0, 0
	var words [][]byte
	for i, stored := range c.chunks {
		end := row + stored.rows
		if n < wanted && spaced.Row(n, wanted, c.rows) < end {
			chunk, err := c.chunk(i)
			if err != nil {
				return nil, err
			}
			words = words[:0]
			chunk.words.each(func(word []byte, _ int32) { words = append(words, word) })
			for start, at, token := 0, 0, 0; at < len(chunk.tokens); {
				if token, at = nextToken(chunk.tokens, at); token != endOfRow {
					continue
				}
				if n < wanted && row == spaced.Row(n, wanted, c.rows) {
					s.add(chunk.tokens[start:at], words)
					n++
				}
				start, row = at, row+1
			}
		}
		row = end
	}
	return s, ctx.Err()
}

func (s *sample) add(tokens []byte, words [][]byte) {
	var numbers []int32
	for at, token, follows := 0, 0, false; at < len(tokens) && len(numbers) < sampledRowTokens; follows = token >= firstWord {
		if token, at = nextToken(tokens, at); token < firstWord {
			continue
		}
		if numbers = append(numbers, s.words.number(words[token-firstWord])); follows {
			s.pairs = append(s.pairs, [2]int32(numbers[len(numbers)-2:]))
		}
	}
	for i := range numbers { // The lowest bit tells the half.
		numbers[i] = 2*numbers[i] + int32(2*i/len(numbers))
	}
	slices.Sort(numbers)
	row := make([]entry, 0, len(numbers))
	for i, number := range numbers {
		if i == 0 || number/2 != numbers[i-1]/2 {
			row = append(row, entry{word: number / 2})
		}
		row[len(row)-1].counts[number%2]++
	}
	if len(row) > 0 {
		s.rows = append(s.rows, row)
	}
}

// without leaves out some words, and the rows that have no others.
func (s *sample) without(drop func(word []byte) bool) *sample {
	dropped := make([]bool, s.words.len())
	for number := range dropped {
		dropped[number] = drop(s.words.term(number))
	}
	rest := &sample{words: s.words, pairs: slices.DeleteFunc(slices.Clone(s.pairs), func(p [2]int32) bool { return dropped[p[0]] || dropped[p[1]] })}
	for _, row := range s.rows {
		if row = slices.DeleteFunc(slices.Clone(row), func(e entry) bool { return dropped[e.word] }); len(row) > 0 {
			rest.rows = append(rest.rows, row)
		}
	}
	return rest
}

// users counts the rows that use each word, and all entries.
func (s *sample) users() (users []int, entries int) {
	users = make([]int, s.words.len())
	for _, row := range s.rows {
		for _, e := range row {
			users[e.word]++
		}
		entries += len(row)
	}
	return users, entries
}
