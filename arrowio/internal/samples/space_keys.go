package samples

import (
	"errors"
	"fmt"
	"math"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
)

// featureKeys reads the indices or terms of sparse entries.
type featureKeys struct {
	space *featureSpace
	view  columnar.Scalars
	cache columnar.CodeCache
	array arrow.Array
	terms bool
	// indices is negative wherever a key is not a valid index.
	indices []int64
	floats  []float64
}

func (k *featureKeys) load(a arrow.Array) {
	kind := a.DataType()
	if k.array, k.terms = a, columnar.IsText(kind); k.terms {
		k.view.Load(a)
		k.cache.Follow(&k.view)
		return
	}
	if arrow.IsInteger(kind.ID()) && a.NullN() == 0 {
		k.indices = columnar.Integers(a.Data(), k.indices)
		return
	}
	k.indices = columnar.Resized(k.indices, a.Len())
	if columnar.IsInteger(kind) {
		k.view.Load(a)
		for i := range k.indices {
			if k.indices[i] = -1; !k.view.IsNull(i) {
				word, _ := k.view.At(i)
				k.indices[i] = arrow.GetData[int64](word)[0]
			}
		}
		return
	}
	// pandas turns integers into floats at the first missing value.
	k.floats = columnar.Floats(a, k.floats)
	for i, v := range k.floats {
		if k.indices[i] = -1; v >= 0 && v <= 1<<53 && v == math.Trunc(v) {
			k.indices[i] = int64(v)
		}
	}
}

func (k *featureKeys) isNull(i int) bool {
	if k.terms {
		return k.view.IsNull(i)
	}
	return k.indices[i] < 0 && (columnar.IsNullType(k.array.DataType()) || k.array.IsNull(i))
}

// columns finds the column of each key from the given one on. values holds
// their values; a zero gets noColumn. On error it returns the key's place in dst.
func (k *featureKeys) columns(dst []int32, from int, values []float64) (int, error) {
	if k.terms {
		return k.termColumns(dst, from, values)
	}
	direct := k.space.direct
	dst = dst[:len(values)]
	for i, index := range k.indices[from:][:len(values)] {
		if uint64(index) < uint64(len(direct)) && direct[index] > 0 {
			dst[i] = direct[index] - 1
			continue
		}
		var err error
		switch {
		case index < 0:
			err = k.badIndex(from + i)
		case values[i] == 0:
			dst[i], err = noColumn, k.space.admit(index)
		default:
			dst[i], err = k.space.indexColumn(index)
			direct = k.space.direct
		}
		if err != nil {
			return i, err
		}
	}
	return 0, nil
}

func (k *featureKeys) badIndex(i int) error {
	k.view.Load(k.array)
	switch text := k.view.Describe(i); {
	case text == "null":
		return errors.New("an index is null; drop that entry")
	case text[0] == '-':
		return fmt.Errorf("the index %s is negative; indices count from 0, so renumber them or cast them to strings", text)
	default:
		return fmt.Errorf("the index %s is not a whole number below 2^63 (2^53 for floats); renumber the keys or cast them to strings", text)
	}
}

func (k *featureKeys) termColumns(dst []int32, from int, values []float64) (_ int, err error) {
	v := &k.view
	for i, value := range values {
		if v.HasNulls && v.IsNull(from+i) {
			return i, errors.New("a term is null; drop that entry")
		}
		var known *int32
		if v.Coded {
			if known = &k.cache.Numbers[v.Codes[from+i]]; *known > 0 {
				dst[i] = *known - 1
				continue
			}
		}
		if dst[i] = noColumn; value == 0 {
			continue
		}
		term, _ := v.At(from + i)
		if dst[i], err = k.space.termColumn(term); err != nil {
			return i, err
		}
		if known != nil {
			*known = dst[i] + 1
		}
	}
	return 0, nil
}
