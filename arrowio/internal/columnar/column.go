package columnar

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/internal/fault"
)

// A Column is a named, typed and immutable sequence of values. It carries ids
// and kept columns from the input to the output whatever their Arrow type.
// The zero Column stands for a column that is absent.
type Column struct {
	field  arrow.Field
	chunks []arrow.Array
	// ends[c] counts the rows of chunks[:c+1].
	ends []int
	// view replaces chunks in a column made by Strided.
	view *stridedView
}

// New makes a column of chunks, which have the field's type. Arrays live
// on Go's heap, so nobody has to release them.
func New(field arrow.Field, chunks ...arrow.Array) Column {
	c := Column{field: field}
	rows := 0
	for _, chunk := range chunks {
		if chunk.Len() == 0 {
			continue
		}
		chunk.Retain() // outlive a reader that releases its record
		rows += chunk.Len()
		c.chunks, c.ends = append(c.chunks, chunk), append(c.ends, rows)
	}
	return c
}

// IsZero reports whether the column is absent.
func (c Column) IsZero() bool { return c.field.Type == nil }

// Name returns the column's name.
func (c Column) Name() string { return c.field.Name }

// Len returns the number of rows.
func (c Column) Len() int {
	switch {
	case c.view != nil:
		return c.view.rows
	case len(c.ends) > 0:
		return c.ends[len(c.ends)-1]
	}
	return 0
}

// Renamed returns the same values under another name.
func (c Column) Renamed(name string) Column {
	c.field.Name = name
	return c
}

// IsNull reports whether row i has no value.
func (c Column) IsNull(i int) bool {
	if c.view != nil {
		return false
	}
	return NullAt(c.locate(i))
}

// Text renders row i for people. A null is the empty string.
func (c Column) Text(i int) string {
	if c.view != nil {
		return fmt.Sprint(c.view.at(i))
	}
	values, i := c.locate(i)
	if NullAt(values, i) {
		return ""
	}
	return values.ValueStr(i)
}

// Append returns the rows of c followed by those of more, under c's name.
// Either may be the zero Column. Like the built-in append, it may reuse c's
// storage, so only the result may be appended to afterwards.
func (c Column) Append(more Column) (Column, error) {
	switch {
	case more.IsZero():
		return c, nil
	case c.IsZero():
		more.chunks, more.ends = slices.Clip(more.chunks), slices.Clip(more.ends)
		return more, nil
	case !arrow.TypeEqual(c.field.Type, more.field.Type):
		return c, fault.Input("column %q changes type from %s to %s; cast it to one type in every input",
			c.Name(), c.field.Type, more.field.Type)
	}
	if c.view != nil {
		c = New(c.field, c.arrays()...)
	}
	c.field.Nullable = c.field.Nullable || more.field.Nullable
	for _, chunk := range more.arrays() {
		c.chunks, c.ends = append(c.chunks, chunk), append(c.ends, c.Len()+chunk.Len())
	}
	return c, nil
}

// Slice returns rows from up to, but not including, to. It copies no values.
func (c Column) Slice(from, to int) Column {
	if c.view != nil {
		c.view = c.view.slice(from, to)
		return c
	}
	var parts []arrow.Array
	for k := sort.SearchInts(c.ends, from+1); k < len(c.chunks) && from < to; k++ {
		start, end := c.ends[k]-c.chunks[k].Len(), min(to, c.ends[k])
		parts = append(parts, array.NewSlice(c.chunks[k], int64(from-start), int64(end-start)))
		from = end
	}
	return New(c.field, parts...)
}

// Bytes returns the size of the buffers that the column keeps in memory.
func (c Column) Bytes() (total int64) {
	counted := map[*memory.Buffer]bool{} // chunks may be slices of one array
	var add func(data arrow.ArrayData)
	add = func(data arrow.ArrayData) {
		for _, buffer := range data.Buffers() {
			if buffer != nil && !counted[buffer] {
				counted[buffer] = true
				total += int64(max(buffer.Len(), buffer.Cap()))
			}
		}
		for _, child := range data.Children() {
			add(child)
		}
		if data.DataType().ID() == arrow.DICTIONARY {
			add(data.Dictionary())
		}
	}
	for _, chunk := range c.chunks {
		add(chunk.Data())
	}
	return total
}

// locate returns the array and the position that hold row i, looking through
// dictionary encoding.
func (c Column) locate(i int) (arrow.Array, int) {
	k := sort.SearchInts(c.ends, i+1)
	values := c.chunks[k]
	i -= c.ends[k] - values.Len()
	if dict, ok := values.(*array.Dictionary); ok && dict.IsValid(i) {
		return dict.Dictionary(), dict.GetValueIndex(i)
	}
	return values, i
}

// arrays returns the chunks, copying the values of a strided column.
func (c Column) arrays() []arrow.Array {
	if c.view == nil {
		return c.chunks
	}
	return Numbers(c.Name(), c.view.gather(nil)).chunks
}

// Joined returns all rows as one array.
func Joined(c Column) (arrow.Array, error) {
	switch chunks := c.arrays(); len(chunks) {
	case 0:
		return array.MakeFromData(emptyData(c.field.Type)), nil
	case 1:
		return chunks[0], nil
	default:
		return array.Concatenate(chunks, memory.DefaultAllocator)
	}
}

// emptyData builds no rows of any type; the library's builders panic on some.
func emptyData(t arrow.DataType) *array.Data {
	storage := t
	if extension, ok := t.(arrow.ExtensionType); ok {
		storage = extension.StorageType()
	}
	buffers := make([]*memory.Buffer, len(storage.Layout().Buffers))
	for i := 1; i < len(buffers); i++ {
		buffers[i] = memory.NewBufferBytes(nil)
	}
	if offsets, ok := storage.(arrow.OffsetsDataType); ok {
		buffers[1] = memory.NewBufferBytes(make([]byte, offsets.OffsetTypeTraits().BytesRequired(1)))
	}
	var children []arrow.ArrayData
	switch storage := storage.(type) {
	case *arrow.DictionaryType:
		return array.NewDataWithDictionary(t, 0, buffers, 0, 0, emptyData(storage.ValueType))
	case arrow.NestedType:
		for _, field := range storage.Fields() {
			children = append(children, emptyData(field.Type))
		}
	}
	return array.NewData(t, 0, buffers, children, 0, 0)
}

// RowCount returns the length that all columns of a table must share.
func RowCount(columns []Column) (int, error) {
	if len(columns) == 0 {
		return 0, errors.New("a table needs at least one column")
	}
	for i, c := range columns {
		if c.IsZero() {
			return 0, fmt.Errorf("column %d of the table is absent", i)
		}
		if c.Len() != columns[0].Len() {
			return 0, fmt.Errorf("column %q has %d rows, but %q has %d", c.Name(), c.Len(), columns[0].Name(), columns[0].Len())
		}
	}
	return columns[0].Len(), nil
}

// These are functions, as a method would join the released API.

func FieldOf(c Column) arrow.Field { return c.field }

// ChunksOf returns the column's arrays, none of them empty. It copies the values of a strided column.
func ChunksOf(c Column) []arrow.Array { return c.arrays() }

// IsStrided reports a column that Strided made.
func IsStrided(c Column) bool { return c.view != nil }

// GatherStrided copies the rows from:to of such a column into scratch.
func GatherStrided(c Column, from, to int, scratch []float32) []float32 {
	return c.view.slice(from, to).gather(scratch)
}
