package columnar

import (
	"encoding/binary"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// MaxUnorderedCategories bounds the categories that are carried whether or not a row uses them.
// Ordered ones are all carried, as their order would else be lost.
const MaxUnorderedCategories = 4096

// categories holds what a column's dictionaries have declared, in their order.
type categories struct {
	names  KeyTable
	latest arrow.ArrayData
	// shared is the dictionary of every chunk made since a name was last added.
	shared arrow.Array
}

// LearnCategories notes the dictionary behind values, if the field is categorical.
// Columns made from the cells then have its categories, in its order.
func (c *Cells) LearnCategories(field arrow.Field, values *Scalars) {
	kind, categorical := field.Type.(*arrow.DictionaryType)
	if !categorical || !values.Coded || values.outer.Len() == 0 || values.text == nil {
		return
	}
	if c.categories == nil {
		c.categories = &categories{}
	}
	known, dictionary := c.categories, values.outer.Data().Dictionary()
	limit := codeCapacity(kind)
	if !kind.Ordered {
		limit = min(limit, MaxUnorderedCategories)
	}
	if dictionary == known.latest || dictionary.Len() > limit {
		return
	}
	known.latest = dictionary
	for i := 0; i < dictionary.Len() && known.names.Len() < limit && len(known.names.data) < maxDictionaryBytes; i++ {
		if values.inner.IsValid(i) && CheckText(field, values.text(i)) == nil {
			known.names.Number(values.text(i))
		}
	}
}

const maxDictionaryBytes = 1 << 30

func codeCapacity(kind *arrow.DictionaryType) int {
	bits := kind.IndexType.(arrow.FixedWidthDataType).BitWidth()
	if arrow.IsSignedInteger(kind.IndexType.ID()) {
		bits--
	}
	return 1 << min(30, bits)
}

// dictionaryArray stops short where the codes would overflow their type.
func (c *Cells) dictionaryArray(kind *arrow.DictionaryType, from, to int) arrow.Array {
	if declared := c.declaredArray(kind, from, to); declared != nil {
		return declared
	}
	var distinct KeyTable
	var codes Cells
	for i := from; i < to && distinct.Len() < codeCapacity(kind) && len(distinct.data) < maxDictionaryBytes; i++ {
		if value, ok := c.At(i); ok {
			codes.addCode(distinct.Number(value))
		} else {
			codes.Add(nil, false)
		}
	}
	return array.NewDictionaryArray(kind, codes.array(kind.IndexType, 0, codes.Len()), distinct.array(kind.ValueType, 0, distinct.Len()))
}

// declaredArray returns nil unless every value is one of the learnt categories.
func (c *Cells) declaredArray(kind *arrow.DictionaryType, from, to int) arrow.Array {
	known := c.categories
	if known == nil || known.names.Len() == 0 {
		return nil
	}
	var codes Cells
	for i := from; i < to; i++ {
		if value, ok := c.At(i); !ok {
			codes.Add(nil, false)
		} else if slot := *known.names.slot(value); slot > 0 {
			codes.addCode(slot - 1)
		} else {
			return nil
		}
	}
	if known.shared == nil || known.shared.Len() != known.names.Len() {
		known.shared = known.names.array(kind.ValueType, 0, known.names.Len())
	}
	return array.NewDictionaryArray(kind, codes.array(kind.IndexType, 0, codes.Len()), known.shared)
}

func (c *Cells) addCode(code int32) {
	var word [8]byte
	binary.LittleEndian.PutUint32(word[:], uint32(code))
	c.Add(word[:], true)
}
