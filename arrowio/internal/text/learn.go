package text

import (
	"cmp"
	"context"
	"slices"
)

const (
	// mostFeatures limits the words of a lexicon, and again its phrases.
	mostFeatures = 1 << 18
	// MostNGrams is the longest phrase that can be asked for.
	MostNGrams = 5
	// In a corpus of up to so many rows, every row is worth keeping the rare words for.
	fewRows = 100
	// Rows with fewer different words than this, on average, gain from phrases.
	shortRow = 15
)

// Settings say how to learn a Lexicon. The zero value suits the corpus.
type Settings struct {
	MinDF, NGrams int
	// StopWords, if Listed, stand in for those that would be found, and words are then taken as they are:
	// their forms are not joined, and phrases need NGrams.
	StopWords []string
	Listed    bool
}

// Learn returns the lexicon of all that was added. Nothing may be added afterwards.
func (c *Corpus) Learn(ctx context.Context, s Settings) (*Lexicon, error) {
	if err := c.makeExact(ctx, &c.words, func(_ int, chunk Chunk) termList { return chunk.words }); err != nil {
		return nil, err
	}
	sample, err := c.sample(ctx)
	if err != nil {
		return nil, err
	}
	l := &Lexicon{NGrams: s.NGrams, StopWords: s.StopWords}
	if !s.Listed {
		l.StopWords, l.Languages = sample.stopWords(c.threads)
	}
	l.StopWords = slices.Compact(slices.Sorted(slices.Values(l.StopWords)))
	stops := stopSet{tableOf(l.StopWords)}
	if sample = sample.without(stops.has); s.MinDF == 0 {
		s.MinDF = c.usualMinDF(sample)
	}
	if l.NGrams == 0 {
		if l.NGrams = 1; !s.Listed && sample.needsPhrases() {
			l.NGrams = 2
		}
	}
	terms, least := c.words.frequent(int32(min(s.MinDF, c.rows+1)), c.mostFeatures, stops.has)
	l.Terms, l.MinDF = terms, max(s.MinDF, int(least))
	if !s.Listed {
		l.Endings = learnEndings(l.Terms)
		l.Terms = commonestForms(l.Terms, endingsOf(l.Endings))
	}
	phrases := tally{room: c.words.room}
	if c.words = (tally{}); l.NGrams > 1 {
		list := NewCounter(l, c.threads).listPhrases
		if err := cmp.Or(c.scan(ctx, list, phrases.add), c.makeExact(ctx, &phrases, list)); err != nil {
			return nil, err
		}
		terms, _ = phrases.frequent(least, c.mostFeatures, nil)
		l.Terms = append(l.Terms, terms...)
	}
	slices.Sort(l.Terms)
	return l, nil
}

// usualMinDF drops the words of a single row, which cannot tie it to another, unless too many rows have no others.
func (c *Corpus) usualMinDF(s *sample) int {
	shared := s.without(func(word []byte) bool {
		number := c.words.find(word)
		return number < 0 || c.words.users[number] < 2
	})
	if lost := len(s.rows) - len(shared.rows); 10*lost > len(s.rows) || lost > 0 && c.rows <= fewRows {
		return 1
	}
	return 2
}

// needsPhrases reports short rows in which the order of words means something, as it does not in lists of tags.
func (s *sample) needsPhrases() bool {
	if _, entries := s.users(); entries >= shortRow*len(s.rows) {
		return false
	}
	seen := map[[2]int32]int{}
	repeats, reversals := 0, 0
	for _, pair := range s.pairs {
		if pair[0] != pair[1] {
			repeats, reversals = repeats+seen[pair], reversals+seen[[2]int32{pair[1], pair[0]}]
			seen[pair]++
		}
	}
	const leastRepeats, leastRatio = 100, 3
	return repeats >= max(leastRepeats, leastRatio*reversals)
}
