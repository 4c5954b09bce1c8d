package text

import (
	_ "embed"
	"slices"
	"strings"
)

// functionWords has a line for each language: its name, a colon, and words that carry grammar and no topic.
//
//go:embed function_words.txt
var functionWords string

// A list is used if, apart from its most frequent word, it holds this share of the entries.
// Prose has ten times as much, and words that only look alike, such as die and war, far less.
const leastListShare = 0.02

// It also needs so many different words, or the second number once another list is in use.
const leastListWords, leastFurtherWords = 3, 6

type language struct {
	name  string
	words []string
}

func languages() (all []language) {
	for line := range strings.Lines(functionWords) {
		name, words, _ := strings.Cut(line, ":")
		all = append(all, language{name, wordsOf([]byte(words))})
	}
	return all
}

// stopWords returns the function words of the sample's languages, and the words that it uses evenly.
func (s *sample) stopWords(threads int) (words, names []string) {
	// Where a tenth of the rows hold nothing else, these words are the content.
	sparing := func(more []string) *sample {
		rest := s.without(stopSet{tableOf(more)}.has)
		if 10*len(rest.rows) < 9*len(s.rows) {
			return nil
		}
		words = append(words, more...)
		return rest
	}
	listed, names := s.listedWords()
	if rest := sparing(listed); rest != nil {
		s = rest
	} else {
		names = nil
	}
	sparing(s.evenWords(threads))
	return words, names
}

// listedWords takes one language after another, each for the words that the earlier ones leave.
func (s *sample) listedWords() (words, names []string) {
	users, entries := s.users()
	all, listed := languages(), new(table)
	var lists [][]int // the languages of each listed word
	for l, language := range all {
		for _, word := range language.words {
			number := listed.number([]byte(word))
			if int(number) == len(lists) {
				lists = append(lists, nil)
			}
			lists[number] = append(lists[number], l)
		}
	}
	members := make([][]int, len(all))
	for word := range users {
		term := s.words.term(word)
		first, second := halves(term)
		for _, part := range [][]byte{term, first, second} {
			if number := listed.find(part); number >= 0 {
				for _, l := range lists[number] {
					members[l] = append(members[l], word)
				}
				break
			}
		}
	}
	for {
		shares := make([]int, len(all))
		for l, own := range members {
			total, most, different := 0, 0, 0
			for _, word := range own {
				total, most, different = total+users[word], max(most, users[word]), different+min(users[word], 1)
			}
			if different >= leastFurtherWords || different >= leastListWords && names == nil {
				shares[l] = total - most
			}
		}
		best := slices.Index(shares, slices.Max(shares))
		if float64(shares[best]) <= leastListShare*float64(entries) {
			return words, names
		}
		words, names = append(words, all[best].words...), append(names, all[best].name)
		for _, word := range members[best] {
			users[word] = 0
		}
	}
}

// wordsOf returns the words of valid UTF-8, in order.
func wordsOf(text []byte) []string {
	var list wordList
	newSplitter(&list).split(text)
	return list
}

type wordList []string

func (l *wordList) word(word []byte) { *l = append(*l, string(word)) }

func (l *wordList) pause() {}
