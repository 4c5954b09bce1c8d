package text

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
)

// These decide where terms lie in tables, and so never show in a result.
var hashSeed, scramble = maphash.MakeSeed(), rand.Uint64()

const keyBytes = 8

// A table numbers terms in order of first appearance. Unlike a map it holds no
// pointers, and is emptied without becoming garbage.
type table struct {
	text  []byte
	ends  []uint32
	slots []slot
}

// A slot holds a term's number plus one, at or after the home of its key.
type slot struct {
	key            uint64
	length, number int32
}

func tableOf(terms []string) *table {
	t := new(table)
	for _, term := range terms {
		t.number([]byte(term))
	}
	return t
}

func (t *table) len() int { return len(t.ends) }

func (t *table) term(number int) []byte {
	if number == 0 {
		return t.text[:t.ends[0]]
	}
	return t.text[t.ends[number-1]:t.ends[number]]
}

// keyOf returns a short term itself, so that most words are found without a look at the table's text.
func keyOf(term []byte) uint64 {
	switch n := len(term); {
	case n > keyBytes:
		return maphash.Bytes(hashSeed, term)
	case cap(term) >= keyBytes:
		return binary.LittleEndian.Uint64(term[:keyBytes]) & (1<<(8*uint(n)) - 1)
	}
	var padded [keyBytes]byte
	copy(padded[:], term)
	return binary.LittleEndian.Uint64(padded[:])
}

func home(key uint64) uint64 {
	high, low := bits.Mul64(key^scramble, 0x9e3779b97f4a7c15)
	return high ^ low
}

func (t *table) slot(term []byte, key uint64) *slot {
	mask := uint64(len(t.slots) - 1)
	for at := home(key); ; at++ {
		s := &t.slots[at&mask]
		if s.number == 0 || s.key == key && int(s.length) == len(term) && (len(term) <= keyBytes || string(t.term(int(s.number-1))) == string(term)) {
			return s
		}
	}
}

// find returns -1 for a term that the table lacks. Calls may run concurrently.
func (t *table) find(term []byte) int32 {
	if t.len() == 0 {
		return -1
	}
	return t.slot(term, keyOf(term)).number - 1
}

// number adds term if it is new.
func (t *table) number(term []byte) int32 {
	if 2*t.len() >= len(t.slots) {
		t.grow()
	}
	key := keyOf(term)
	s := t.slot(term, key)
	if s.number == 0 {
		t.text = append(t.text, term...)
		t.ends = append(t.ends, uint32(len(t.text)))
		*s = slot{key, int32(len(term)), int32(t.len())}
	}
	return s.number - 1
}

func (t *table) grow() {
	old := t.slots
	t.slots = make([]slot, max(64, 2*len(old)))
	mask := uint64(len(t.slots) - 1)
	for _, s := range old {
		if s.number == 0 {
			continue
		}
		at := home(s.key)
		for t.slots[at&mask].number != 0 {
			at++
		}
		t.slots[at&mask] = s
	}
}

func (t *table) reset() {
	if len(t.slots) > 16*t.len() { // One huge document must not slow all later ones.
		t.slots = nil
	}
	clear(t.slots)
	t.text, t.ends = t.text[:0], t.ends[:0]
}
