package columnar

import (
	"hash/maphash"
)

// hashSeed decides where keys lie in tables, and so never shows in a result.
var hashSeed = maphash.MakeSeed()

// A KeyTable numbers keys in order of first appearance. It takes a third of a
// map's memory, and its cells become the id column.
type KeyTable struct {
	Cells
	// Slots holds a key's number plus one, at or after its hash.
	Slots []int32
}

func (t *KeyTable) Number(key []byte) int32 {
	if 2*t.Len() >= len(t.Slots) {
		t.Slots = make([]int32, max(64, 2*len(t.Slots)))
		for i := range t.Len() {
			old, _ := t.At(i)
			*t.slot(old) = int32(i + 1)
		}
	}
	slot := t.slot(key)
	if *slot == 0 {
		t.Add(key, true)
		*slot = int32(t.Len())
	}
	return *slot - 1
}

func (t *KeyTable) slot(key []byte) *int32 {
	mask := uint64(len(t.Slots) - 1)
	for at := maphash.Bytes(hashSeed, key); ; at++ {
		if slot := &t.Slots[at&mask]; *slot == 0 || t.Equals(int(*slot-1), key, true) {
			return slot
		}
	}
}
