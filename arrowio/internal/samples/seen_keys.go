package samples

import (
	"hash/maphash"
)

// hashSeed never shows in a result.
var hashSeed = maphash.MakeSeed()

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
