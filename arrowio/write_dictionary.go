package arrowio

import (
	"math/bits"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// maxAdoptedCategories bounds the unused, unordered categories that every row
// group repeats.
const maxAdoptedCategories = 4096

// outputDictionary encodes one row group of a categorical text column. Readers
// take the categories and their order from the dictionary page.
type outputDictionary struct {
	ordered bool
	adopted arrow.ArrayData
	numbers map[string]int
	plain   []byte // the dictionary page
	codes   []int  // the data page being filled
}

// newOutputDictionary returns nil unless t is a dictionary of text or bytes.
func newOutputDictionary(t arrow.DataType) *outputDictionary {
	if t, ok := t.(*arrow.DictionaryType); ok {
		if _, binary := t.ValueType.(arrow.BinaryDataType); binary {
			return &outputDictionary{ordered: t.Ordered, numbers: map[string]int{}}
		}
	}
	return nil
}

// adopt numbers the chunk's categories in their own order.
func (d *outputDictionary) adopt(chunk *array.Dictionary) {
	categories := chunk.Dictionary()
	if categories.Data() == d.adopted || !d.ordered && categories.Len() > maxAdoptedCategories {
		return
	}
	d.adopted = categories.Data()
	for i := range categories.Len() {
		if categories.IsValid(i) {
			d.number(categories, i)
		}
	}
}

func (d *outputDictionary) add(categories arrow.Array, i int) {
	d.codes = append(d.codes, d.number(categories, i))
}

func (d *outputDictionary) number(categories arrow.Array, i int) int {
	start := len(d.plain)
	d.plain = appendPlain(d.plain, categories, i, 0)
	number, known := d.numbers[string(d.plain[start:])]
	if known {
		d.plain = d.plain[:start]
		return number
	}
	number = len(d.numbers)
	d.numbers[string(d.plain[start:])] = number
	return number
}

// appendCodes moves the pending codes to dst as the values of a data page.
func (d *outputDictionary) appendCodes(dst []byte) []byte {
	largest := max(len(d.numbers)-1, 1)
	runs := newRunEncoder(largest)
	for _, code := range d.codes {
		runs.add(code, 1)
	}
	d.codes = d.codes[:0]
	return append(append(dst, byte(bits.Len(uint(largest)))), runs.take()...)
}

func (d *outputDictionary) reset() {
	d.adopted, d.plain = nil, d.plain[:0]
	clear(d.numbers)
}
