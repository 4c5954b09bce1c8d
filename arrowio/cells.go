package arrowio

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

// cells stores scalars in the form in which the scalars type shows them.
type cells struct {
	data  []byte
	ends  []int
	nulls []bool
}

func (c *cells) len() int { return len(c.ends) }

func (c *cells) add(value []byte, valid bool) {
	c.data = append(c.data, value...)
	c.ends, c.nulls = append(c.ends, len(c.data)), append(c.nulls, !valid)
}

func (c *cells) start(i int) int {
	if i == 0 {
		return 0
	}
	return c.ends[i-1]
}

func (c *cells) at(i int) ([]byte, bool) { return c.data[c.start(i):c.ends[i]], !c.nulls[i] }

func (c *cells) equals(i int, value []byte, valid bool) bool {
	return c.nulls[i] != valid && bytes.Equal(c.data[c.start(i):c.ends[i]], value)
}

// dropFirst forgets the first n cells.
func (c *cells) dropFirst(n int) {
	start := c.start(n)
	c.data, c.nulls = c.data[:copy(c.data, c.data[start:])], c.nulls[:copy(c.nulls, c.nulls[n:])]
	c.ends = c.ends[:copy(c.ends, c.ends[n:])]
	for i := range c.ends {
		c.ends[i] -= start
	}
}

var errNotUTF8 = errors.New("the text is not valid UTF-8; repair it, or store the column as binary")

// checkText keeps invalid strings out of the output, where other tools would refuse them.
func checkText(field arrow.Field, value []byte) error {
	if !utf8.Valid(value) && isUTF8(field.Type) {
		return errNotUTF8
	}
	return nil
}

// column copies the cells from:to into a column of the field's type.
func (c *cells) column(field arrow.Field, from, to int) Column {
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
	return newColumn(field, chunks...)
}

func (c *cells) validity(from, to int) (valid validity) {
	for i, null := range c.nulls[from:to] {
		if null {
			valid.setNull(i, to-from)
		}
	}
	return valid
}

// array stops short where 32-bit offsets would overflow.
func (c *cells) array(kind arrow.DataType, from, to int) arrow.Array {
	base := c.start(from)
	for c.start(to)-base > math.MaxInt32 && to > from+1 {
		to = (from + to) / 2
	}
	n, valid := to-from, c.validity(from, to)
	switch kind.ID() {
	case arrow.NULL:
		return array.NewNull(n)
	case arrow.STRING, arrow.BINARY:
		return flatArray(kind, n, valid, offsetBytes[int32](c.ends[from:to], base), bytes.Clone(c.data[base:c.start(to)]))
	case arrow.LARGE_STRING, arrow.LARGE_BINARY:
		return flatArray(kind, n, valid, offsetBytes[int64](c.ends[from:to], base), bytes.Clone(c.data[base:c.start(to)]))
	}
	width := max(1, kind.(arrow.FixedWidthDataType).BitWidth()/8)
	values := make([]byte, n*width)
	for i := range n {
		value, ok := c.at(from + i)
		if ok && kind.ID() == arrow.FLOAT32 {
			narrow := float32(math.Float64frombits(binary.LittleEndian.Uint64(value)))
			binary.LittleEndian.PutUint32(values[4*i:], math.Float32bits(narrow))
		} else {
			copy(values[i*width:][:width], value) // the low bytes of a widened integer
		}
	}
	if kind.ID() == arrow.BOOL {
		values = bitmap(values)
	}
	return flatArray(kind, n, valid, values)
}

func offsetBytes[T int32 | int64](ends []int, base int) []byte {
	offsets := make([]T, len(ends)+1)
	for i, end := range ends {
		offsets[i+1] = T(end - base)
	}
	return arrow.GetBytes(offsets)
}

// dictionaryArray stops short where the codes would overflow their type.
func (c *cells) dictionaryArray(kind *arrow.DictionaryType, from, to int) arrow.Array {
	var distinct keyTable
	var codes cells
	capacity := 1 << min(30, kind.IndexType.(arrow.FixedWidthDataType).BitWidth()-1)
	for i := from; i < to && distinct.len() < capacity && len(distinct.data) < 1<<30; i++ {
		var code [8]byte
		value, ok := c.at(i)
		if ok {
			binary.LittleEndian.PutUint32(code[:], uint32(distinct.number(value)))
		}
		codes.add(code[:], ok)
	}
	return array.NewDictionaryArray(kind, codes.array(kind.IndexType, 0, codes.len()), distinct.array(kind.ValueType, 0, distinct.len()))
}

// carriedField returns the field in which the output carries an input column.
func carriedField(field arrow.Field) arrow.Field {
	if !isScalar(field.Type) {
		return field
	}
	plain := plainType(field.Type)
	switch plain.ID() {
	case arrow.STRING_VIEW:
		plain = arrow.BinaryTypes.String
	case arrow.BINARY_VIEW:
		plain = arrow.BinaryTypes.Binary
	}
	coded, ok := field.Type.(*arrow.DictionaryType)
	if field.Type = plain; ok && isText(plain) {
		field.Type = &arrow.DictionaryType{IndexType: coded.IndexType, ValueType: plain}
	}
	return field
}

// describe renders cell i for a message.
func (c *cells) describe(field arrow.Field, i int) string {
	if c.nulls[i] {
		return "null"
	}
	return quoteValue(field.Type, c.column(field, i, i+1).Text(0))
}

func quoteValue(kind arrow.DataType, text string) string {
	const longest = 80
	if len(text) > longest {
		text = text[:longest] + "..."
	}
	if isText(kind) {
		return strconv.Quote(text)
	}
	return text
}

// stringBytes views s as bytes that must not be modified.
func stringBytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }
