package synth

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"

	"jfa-pipe/sparse"
)

// CorpusModel sets a corpus of term counts.
type CorpusModel struct {
	Topics int
	Length int // distinct terms in each document
	// Terms is the size of the vocabulary; 0 means 20,000. It grows if it is too
	// small for the topics' own words or the length.
	Terms  int
	Skewed bool // topic k has 1/(k+1) of the first one's documents; otherwise all have alike
	Seed   uint64
}

// Corpus is an endless sequence of documents. Each mixes its own topic, a
// weaker second one and background language, all with Zipf-like frequencies. A
// document depends only on the model and its number, and a Corpus is safe for
// concurrent use.
type Corpus struct {
	Terms      []string // by column
	TopicNames []string // by label

	model      CorpusModel
	labels     aliasTable
	background aliasTable
	topics     []aliasTable
}

const (
	defaultTerms = 20000
	// The share of a document's words that comes from its own topic.
	minTopicShare, maxTopicShare = 0.12, 0.45
	// The second topic's share, at most, relative to the first's.
	maxSecondShare = 0.95
	// A topic uses this fraction of the vocabulary beside its own head words.
	topicTailFraction = 0.04
)

// NewCorpus builds the vocabulary and the topics.
func NewCorpus(m CorpusModel) *Corpus {
	rng := newRand(m.Seed)
	if m.Terms == 0 {
		m.Terms = defaultTerms
	}
	m.Terms = max(m.Terms, len(commonWords)+2*m.Topics*headWords, 4*m.Length)
	c := &Corpus{model: m, Terms: vocabulary(m.Topics, m.Terms)}

	// The background ranks common words first, and all others, the topics' own
	// included, at random.
	ranked := sequence(0, m.Terms)
	rare := ranked[len(commonWords):]
	rng.Shuffle(len(rare), func(i, j int) { rare[i], rare[j] = rare[j], rare[i] })
	c.background = newZipfTable(ranked, 8)

	sizes := make([]float64, m.Topics)
	for k := range m.Topics {
		terms := sequence(len(commonWords)+k*headWords, headWords)
		for range int(topicTailFraction * float64(m.Terms)) {
			terms = append(terms, rare[rng.IntN(len(rare))])
		}
		c.topics = append(c.topics, newZipfTable(terms, 5))
		if k < len(namedTopics) {
			c.TopicNames = append(c.TopicNames, namedTopics[k].name)
		} else {
			c.TopicNames = append(c.TopicNames, fmt.Sprintf("topic-%d", k))
		}
		sizes[k] = 1
		if m.Skewed {
			sizes[k] /= float64(k + 1)
		}
	}
	c.labels = newAliasTable(sequence(0, m.Topics), sizes)
	return c
}

func sequence(first, n int) []int32 {
	out := make([]int32, n)
	for i := range out {
		out[i] = int32(first + i)
	}
	return out
}

// Documents returns the term counts and topics of n documents, from number first.
func (c *Corpus) Documents(first, n int) (*sparse.CSR, []int32) {
	x := &sparse.CSR{
		Rows: n, Cols: len(c.Terms),
		Offsets: make([]int64, 1, n+1),
		Indices: make([]int32, 0, n*c.model.Length),
		Values:  make([]float32, 0, n*c.model.Length),
	}
	labels := make([]int32, n)
	bag := newWordBag(len(c.Terms))
	for i := range n {
		labels[i] = c.compose(first+i, bag)
		bag.emptyInto(x)
	}
	return x, labels
}

// compose draws the words of one document into bag and returns its topic.
func (c *Corpus) compose(document int, bag *wordBag) int32 {
	source := rand.NewPCG(c.model.Seed, uint64(document)*0x9e3779b97f4a7c15)
	uniform := func() float64 { return float64(source.Uint64()>>11) / (1 << 53) }
	label := c.labels.draw(source.Uint64())
	tables := [3]aliasTable{c.topics[label], c.topics[c.labels.draw(source.Uint64())], c.background}
	ownShare := minTopicShare + (maxTopicShare-minTopicShare)*uniform()
	secondShare := ownShare * maxSecondShare * uniform()

	// One random number serves a word: its lowest byte, which hardly matters to
	// the alias table, picks the table.
	ownBelow, secondBelow := uint64(256*ownShare), uint64(256*(ownShare+secondShare))
	for bag.distinct < c.model.Length {
		random := source.Uint64()
		pick := random & 255
		bag.add(tables[2-(pick-ownBelow)>>63-(pick-secondBelow)>>63].draw(random))
	}
	return label
}

// wordBag counts terms and gives them back in order without sorting, from a
// bit set of terms and a bit set of that set's nonzero words.
type wordBag struct {
	counts          []int32
	terms, occupied []uint64
	distinct        int
}

func newWordBag(terms int) *wordBag {
	return &wordBag{counts: make([]int32, terms), terms: make([]uint64, terms/64+1), occupied: make([]uint64, terms/4096+1)}
}

func (b *wordBag) add(term int32) {
	b.distinct += int(uint32(b.counts[term]-1) >> 31)
	b.counts[term]++
	b.terms[term>>6] |= 1 << (term & 63)
	b.occupied[term>>12] |= 1 << (term >> 6 & 63)
}

// emptyInto appends the bag to x as a row.
func (b *wordBag) emptyInto(x *sparse.CSR) {
	indices, values := slices.Grow(x.Indices, b.distinct), slices.Grow(x.Values, b.distinct)
	for group, words := range b.occupied {
		for ; words != 0; words &= words - 1 {
			word := group<<6 + bits.TrailingZeros64(words)
			for set := b.terms[word]; set != 0; set &= set - 1 {
				term := word<<6 + bits.TrailingZeros64(set)
				indices, values = append(indices, int32(term)), append(values, float32(b.counts[term]))
				b.counts[term] = 0
			}
			b.terms[word] = 0
		}
	}
	clear(b.occupied)
	b.distinct = 0
	x.Indices, x.Values, x.Offsets = indices, values, append(x.Offsets, int64(len(values)))
}
