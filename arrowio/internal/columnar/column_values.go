package columnar

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/internal/fault"
)

// Number lists the Go types that numeric columns convert from and to.
type Number interface {
	int32 | int64 | uint64 | float32 | float64
}

// Numbers makes a column of values, which it does not copy.
func Numbers[T Number](name string, values []T) Column {
	field := arrow.Field{Name: name, Type: arrow.GetDataType[T]()}
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(values))}
	return New(field, array.MakeFromData(array.NewData(field.Type, len(values), buffers, nil, 0, 0)))
}

// Nulls makes a column of the type T that holds only nulls.
func Nulls[T Number](name string, rows int) Column {
	field := arrow.Field{Name: name, Type: arrow.GetDataType[T](), Nullable: true}
	return New(field, array.MakeArrayOfNull(memory.DefaultAllocator, field.Type, rows))
}

// Strided makes a column of values[0], values[stride], ... without copying
// them: column f of a row-major matrix is Strided(name, data[f:], stride, rows).
func Strided(name string, values []float32, stride, rows int) Column {
	return Column{
		field: arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float32},
		view:  &stridedView{values: values, stride: stride, rows: rows},
	}
}

// Strings makes a column of text.
func Strings(name string, values []string) Column {
	builder := array.NewStringBuilder(memory.DefaultAllocator)
	builder.AppendValues(values, nil)
	return New(arrow.Field{Name: name, Type: builder.Type()}, builder.NewArray())
}

// Bools makes a column of booleans.
func Bools(name string, values []bool) Column {
	builder := array.NewBooleanBuilder(memory.DefaultAllocator)
	builder.AppendValues(values, nil)
	return New(arrow.Field{Name: name, Type: builder.Type()}, builder.NewArray())
}

// StringLists makes a column with a list of strings in each row.
func StringLists(name string, lists [][]string) Column {
	builder := array.NewListBuilder(memory.DefaultAllocator, arrow.BinaryTypes.String)
	for _, list := range lists {
		builder.Append(true)
		builder.ValueBuilder().(*array.StringBuilder).AppendValues(list, nil)
	}
	return New(arrow.Field{Name: name, Type: builder.Type()}, builder.NewArray())
}

// NumberLists makes a column whose row i is the list values[offsets[i]:offsets[i+1]].
func NumberLists[T Number](name string, offsets []int64, values []T) Column {
	field := arrow.Field{Name: name, Type: arrow.ListOf(arrow.GetDataType[T]())}
	var chunks []arrow.Array
	// Arrow's list offsets have 32 bits, so each chunk counts from its own start.
	const chunkValues = 1 << 30
	for row := 0; row+1 < len(offsets); {
		first, local := offsets[row], []int32{0}
		for ; row+1 < len(offsets) && offsets[row]-first < chunkValues; row++ {
			local = append(local, int32(offsets[row+1]-first))
		}
		items, _ := Joined(Numbers("", values[first:offsets[row]])) // one chunk cannot fail to join
		buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(local))}
		data := array.NewData(field.Type, len(local)-1, buffers, []arrow.ArrayData{items.Data()}, 0, 0)
		chunks = append(chunks, array.MakeFromData(data))
	}
	return New(field, chunks...)
}

// Values returns the numbers of a column whose type is exactly T, without nulls.
// The result may share the column's storage and must not be changed.
func Values[T Number](c Column) ([]T, error) {
	want := arrow.GetDataType[T]()
	if c.IsZero() || !arrow.TypeEqual(c.field.Type, want) {
		return nil, fault.Input("column %q has type %v, not %s", c.Name(), c.field.Type, want)
	}
	values, err := Joined(c)
	switch {
	case err != nil || values.Len() == 0:
		return nil, err
	case values.NullN() > 0:
		return nil, fault.Input("column %q has nulls", c.Name())
	}
	return arrow.GetValues[T](values.Data(), 1), nil
}

// TextList renders each item of the list in row i. It is nil for a null or
// for a column that does not hold lists.
func (c Column) TextList(i int) []string {
	if c.view != nil {
		return nil
	}
	values, i := c.locate(i)
	list, ok := values.(array.ListLike)
	if !ok || list.IsNull(i) {
		return nil
	}
	var texts []string
	for item, end := list.ValueOffsets(i); item < end; item++ {
		texts = append(texts, list.ListValues().ValueStr(int(item)))
	}
	return texts
}

// stridedView is one column of a row-major matrix.
type stridedView struct {
	values       []float32
	stride, rows int
}

func (v *stridedView) at(i int) float32 { return v.values[i*v.stride] }

func (v *stridedView) slice(from, to int) *stridedView {
	if from >= to {
		return &stridedView{stride: v.stride}
	}
	return &stridedView{values: v.values[from*v.stride:], stride: v.stride, rows: to - from}
}

// gather copies the values into scratch, which it grows as needed.
func (v *stridedView) gather(scratch []float32) []float32 {
	scratch = slices.Grow(scratch[:0], v.rows)[:v.rows]
	for i := range scratch {
		scratch[i] = v.at(i)
	}
	return scratch
}
