package arrowio

import (
	"hash/maphash"
)

// hashSeed decides where keys lie in tables, and so never shows in a result.
var hashSeed = maphash.MakeSeed()

// A keyTable numbers keys in order of first appearance. It takes a third of a
// map's memory, and its cells become the id column.
type keyTable struct {
	cells
	// slots holds a key's number plus one, at or after its hash.
	slots []int32
}

func (t *keyTable) number(key []byte) int32 {
	if 2*t.len() >= len(t.slots) {
		t.slots = make([]int32, max(64, 2*len(t.slots)))
		for i := range t.len() {
			old, _ := t.at(i)
			*t.slot(old) = int32(i + 1)
		}
	}
	slot := t.slot(key)
	if *slot == 0 {
		t.add(key, true)
		*slot = int32(t.len())
	}
	return *slot - 1
}

func (t *keyTable) slot(key []byte) *int32 {
	mask := uint64(len(t.slots) - 1)
	for at := maphash.Bytes(hashSeed, key); ; at++ {
		if slot := &t.slots[at&mask]; *slot == 0 || t.equals(int(*slot-1), key, true) {
			return slot
		}
	}
}

// A keyColumn numbers the keys of one column, record after record.
type keyColumn struct {
	keyTable
	view  scalars
	cache codeCache
	last  int32
}

// numberAt returns -1 for a null.
func (k *keyColumn) numberAt(i int) int32 {
	v := &k.view
	if v.hasNulls && v.isNull(i) {
		return -1
	}
	if v.coded {
		known := &k.cache.numbers[v.codes[i]]
		if *known == 0 {
			key, _ := v.at(i)
			*known = k.number(key) + 1
		}
		return *known - 1
	}
	// Most long tables are grouped by their key.
	if key, _ := v.at(i); k.len() == 0 || !k.equals(int(k.last), key, true) {
		k.last = k.number(key)
	}
	return k.last
}

// seenKeys finds repeated keys in bounded memory. It holds the 64-bit hashes of
// the first generation of keys, and of the latest one to two.
type seenKeys struct {
	generation             int
	first, earlier, latest hashSet
}

// repeats records key, and reports whether it is among those remembered.
func (s *seenKeys) repeats(key []byte) bool {
	hash := max(1, maphash.Bytes(hashSeed, key))
	if s.first.size < s.generation {
		return !s.first.add(hash)
	}
	if s.latest.size == s.generation {
		s.earlier, s.latest = s.latest, hashSet{slots: s.earlier.slots}
		clear(s.latest.slots)
	}
	return s.first.has(hash) || s.earlier.has(hash) || !s.latest.add(hash)
}

type hashSet struct {
	slots []uint64
	size  int
}

func (s *hashSet) slot(hash uint64) *uint64 {
	mask := uint64(len(s.slots) - 1)
	for at := hash; ; at++ {
		if slot := &s.slots[at&mask]; *slot == 0 || *slot == hash {
			return slot
		}
	}
}

func (s *hashSet) has(hash uint64) bool { return s.size > 0 && *s.slot(hash) != 0 }

// add reports whether hash is new.
func (s *hashSet) add(hash uint64) bool {
	if 2*s.size >= len(s.slots) {
		old := s.slots
		s.slots = make([]uint64, max(1024, 2*len(old)))
		for _, h := range old {
			if h != 0 {
				*s.slot(h) = h
			}
		}
	}
	slot := s.slot(hash)
	if *slot != 0 {
		return false
	}
	*slot = hash
	s.size++
	return true
}
