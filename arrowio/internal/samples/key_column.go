package samples

import (
	"fmt"

	"jfa-pipe/arrowio/internal/columnar"
)

// A keyColumn numbers the keys of one column, record after record.
type keyColumn struct {
	columnar.KeyTable
	view  columnar.Scalars
	cache columnar.CodeCache
	last  int32
}

// numberAt returns -1 for a null.
func (k *keyColumn) numberAt(i int) int32 {
	v := &k.view
	if v.HasNulls && v.IsNull(i) {
		return -1
	}
	if v.Coded {
		known := &k.cache.Numbers[v.Codes[i]]
		if *known == 0 {
			key, _ := v.At(i)
			*known = k.Number(key) + 1
		}
		return *known - 1
	}
	// Most long tables are grouped by their key.
	if key, _ := v.At(i); k.Len() == 0 || !k.Equals(int(k.last), key, true) {
		k.last = k.Number(key)
	}
	return k.last
}

// load starts on the keys of a record's column u.
func (k *keyColumn) load(r *record, u int) {
	k.view.Load(r.arrays[u])
	k.cache.Follow(&k.view)
}

// read numbers the key in row i of column u.
func (k *keyColumn) read(r *record, u, i int) (int32, error) {
	known := k.Len()
	number := k.numberAt(i)
	switch {
	case number < 0:
		return 0, r.fail(u, i, errNullKey)
	case int(number) < known:
		return number, nil
	case known == maxSamples:
		return 0, r.fail(u, i, fmt.Errorf("it has over %d distinct keys, which is the limit", maxSamples))
	}
	key, _ := k.At(known)
	return number, r.fail(u, i, columnar.CheckText(r.uses[u].Field, key))
}
