package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"unicode/utf8"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// Cells stores scalars in the form in which the scalars type shows them.
type Cells struct {
	data  []byte
	ends  []int
	nulls []bool
	// categories is nil until LearnCategories finds some.
	categories *categories
}

func (c *Cells) Len() int { return len(c.ends) }

func (c *Cells) Add(value []byte, valid bool) {
	c.data = append(c.data, value...)
	c.ends, c.nulls = append(c.ends, len(c.data)), append(c.nulls, !valid)
}

func (c *Cells) start(i int) int {
	if i == 0 {
		return 0
	}
	return c.ends[i-1]
}

func (c *Cells) At(i int) ([]byte, bool) { return c.data[c.start(i):c.ends[i]], !c.nulls[i] }

func (c *Cells) Equals(i int, value []byte, valid bool) bool {
	return c.nulls[i] != valid && bytes.Equal(c.data[c.start(i):c.ends[i]], value)
}

// DropFirst forgets the first n cells.
func (c *Cells) DropFirst(n int) {
	start := c.start(n)
	c.data, c.nulls = c.data[:copy(c.data, c.data[start:])], c.nulls[:copy(c.nulls, c.nulls[n:])]
	c.ends = c.ends[:copy(c.ends, c.ends[n:])]
	for i := range c.ends {
		c.ends[i] -= start
	}
}

var errNotUTF8 = errors.New("the text is not valid UTF-8; repair it, or store the column as binary")

// CheckText keeps invalid strings out of the output, where other tools would refuse them.
func CheckText(field arrow.Field, value []byte) error {
	if !utf8.Valid(value) && IsUTF8(field.Type) {
		return errNotUTF8
	}
	return nil
}

// Column copies the cells from:to into a column of the field's type.
func (c *Cells) Column(field arrow.Field, from, to int) Column {
	var chunks []arrow.Array
	for from < to {
		var chunk arrow.Array
		if coded, ok := field.Type.(*arrow.DictionaryType); ok {
			chunk = c.dictionaryArray(coded, from, to)
		} else {
			chunk = c.array(field.Type, from, to)
		}
		chunks, from = append(chunks, chunk), from+chunk.Len()
	}
	return New(field, chunks...)
}

func (c *Cells) validity(from, to int) (valid Validity) {
	for i, null := range c.nulls[from:to] {
		if null {
			valid.SetNull(i, to-from)
		}
	}
	return valid
}

// array stops short where 32-bit offsets would overflow.
func (c *Cells) array(kind arrow.DataType, from, to int) arrow.Array {
	base := c.start(from)
	for c.start(to)-base > math.MaxInt32 && to > from+1 {
		to = (from + to) / 2
	}
	n, valid := to-from, c.validity(from, to)
	switch kind.ID() {
	case arrow.NULL:
		return array.NewNull(n)
	case arrow.STRING, arrow.BINARY:
		return FlatArray(kind, n, valid, offsetBytes[int32](c.ends[from:to], base), bytes.Clone(c.data[base:c.start(to)]))
	case arrow.LARGE_STRING, arrow.LARGE_BINARY:
		return FlatArray(kind, n, valid, offsetBytes[int64](c.ends[from:to], base), bytes.Clone(c.data[base:c.start(to)]))
	}
	width := max(1, kind.(arrow.FixedWidthDataType).BitWidth()/8)
	values := make([]byte, n*width)
	for i := range n {
		value, ok := c.At(from + i)
		if ok && kind.ID() == arrow.FLOAT32 {
			narrow := float32(math.Float64frombits(binary.LittleEndian.Uint64(value)))
			binary.LittleEndian.PutUint32(values[4*i:], math.Float32bits(narrow))
		} else {
			copy(values[i*width:][:width], value) // the low bytes of a widened integer
		}
	}
	if kind.ID() == arrow.BOOL {
		values = Bitmap(values)
	}
	return FlatArray(kind, n, valid, values)
}

func offsetBytes[T int32 | int64](ends []int, base int) []byte {
	offsets := make([]T, len(ends)+1)
	for i, end := range ends {
		offsets[i+1] = T(end - base)
	}
	return arrow.GetBytes(offsets)
}

// CarriedField returns the field in which the output carries an input column.
func CarriedField(field arrow.Field) arrow.Field {
	if !IsScalar(field.Type) {
		return field
	}
	plain := PlainType(field.Type)
	switch plain.ID() {
	case arrow.STRING_VIEW:
		plain = arrow.BinaryTypes.String
	case arrow.BINARY_VIEW:
		plain = arrow.BinaryTypes.Binary
	}
	coded, ok := field.Type.(*arrow.DictionaryType)
	if field.Type = plain; ok && IsText(plain) {
		field.Type = &arrow.DictionaryType{IndexType: coded.IndexType, ValueType: plain}
	}
	return field
}

// KeptField is CarriedField with the order of its categories, for cells that learn them.
func KeptField(field arrow.Field) arrow.Field {
	kept := CarriedField(field)
	if coded, ok := kept.Type.(*arrow.DictionaryType); ok && IsText(coded) {
		coded.Ordered = field.Type.(*arrow.DictionaryType).Ordered
	}
	return kept
}

// Describe renders cell i for a message.
func (c *Cells) Describe(field arrow.Field, i int) string {
	if c.nulls[i] {
		return "null"
	}
	return quoteValue(field.Type, c.Column(field, i, i+1).Text(0))
}

func quoteValue(kind arrow.DataType, text string) string {
	const longest = 80
	if len(text) > longest {
		text = text[:longest] + "..."
	}
	if IsText(kind) {
		return strconv.Quote(text)
	}
	return text
}

// StringBytes views s as bytes that must not be modified.
func StringBytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }
