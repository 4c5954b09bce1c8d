package text

import (
	"bytes"
	"slices"
)

// The limits of a tally, which come to about 40 MiB.
const (
	mostTallied      = 1<<19 - 1
	mostTalliedBytes = 1 << 23
)

// A tally counts the users of terms in bounded memory. When it is full it forgets
// the rarer half, as Misra and Gries's summary does, so a frequent term survives
// wherever in the input it first occurs.
type tally struct {
	table
	users []int32
	room  int
	// forgotten is the most by which a count is too low.
	forgotten int32
}

func (t *tally) add(term []byte, users int32) {
	if t.len() >= t.room || len(t.text) >= mostTalliedBytes {
		t.thin()
	}
	number := t.number(term)
	if int(number) == len(t.users) {
		t.users = append(t.users, 0)
	}
	t.users[number] += users
}

func (t *tally) thin() {
	median := t.median()
	text, ends, users := t.text, t.ends, t.users
	t.reset()
	t.users, t.forgotten = users[:0], t.forgotten+median
	start := uint32(0)
	for number, end := range ends { // Each survivor moves down, over those already read.
		if users[number] > median {
			t.number(text[start:end])
			t.users = append(t.users, users[number]-median)
		}
		start = end
	}
}

// median counts upwards, as most terms have one user.
func (t *tally) median() int32 {
	var sizes [256]int
	for _, users := range t.users {
		sizes[min(users, int32(len(sizes)-1))]++
	}
	below := 0
	for users, size := range sizes[:len(sizes)-1] {
		if below += size; 2*below > t.len() {
			return int32(users)
		}
	}
	return slices.Sorted(slices.Values(t.users))[t.len()/2]
}

func (t *tally) recount(term []byte, users int32) {
	if number := t.find(term); number >= 0 {
		t.users[number] += users
	}
}

// frequent returns the terms that least rows use and skip does not mark, commonest first. It raises least until there are at most room.
func (t *tally) frequent(least int32, room int, skip func(term []byte) bool) (terms []string, raised int32) {
	if t.len() > room {
		least = max(least, slices.Sorted(slices.Values(t.users))[t.len()-room-1]+1)
	}
	var numbers []int
	for number, users := range t.users {
		if users >= least && (skip == nil || !skip(t.term(number))) {
			numbers = append(numbers, number)
		}
	}
	slices.SortFunc(numbers, func(a, b int) int {
		if t.users[a] != t.users[b] {
			return int(t.users[b] - t.users[a])
		}
		return bytes.Compare(t.term(a), t.term(b))
	})
	for _, number := range numbers {
		terms = append(terms, string(t.term(number)))
	}
	return terms, least
}
