package columnar

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/sparse"
)

// TermMaps makes a column whose row i maps terms[j] to the entry of x at (i, j).
// It is for one batch: the rows' terms must take less than 2 GiB together.
func TermMaps(name string, x *sparse.CSR, terms []string) Column {
	var text []byte
	ends := make([]int32, 1, len(x.Indices)+1)
	for _, j := range x.Indices {
		text = append(text, terms[j]...)
		ends = append(ends, int32(len(text)))
	}
	offsets := make([]int32, len(x.Offsets))
	for i, offset := range x.Offsets {
		offsets[i] = int32(offset)
	}

	mapType := arrow.MapOf(arrow.BinaryTypes.String, arrow.PrimitiveTypes.Float32)
	data := func(t arrow.DataType, length int, children []arrow.ArrayData, contents ...[]byte) arrow.ArrayData {
		buffers := []*memory.Buffer{nil}
		for _, content := range contents {
			buffers = append(buffers, memory.NewBufferBytes(content))
		}
		return array.NewData(t, length, buffers, children, 0, 0)
	}
	keys := data(mapType.KeyType(), len(x.Indices), nil, arrow.GetBytes(ends), text)
	values := data(mapType.ItemType(), len(x.Values), nil, arrow.GetBytes(x.Values))
	entries := data(mapType.Elem(), len(x.Indices), []arrow.ArrayData{keys, values})
	maps := data(mapType, x.Rows, []arrow.ArrayData{entries}, arrow.GetBytes(offsets))
	return New(arrow.Field{Name: name, Type: mapType}, array.MakeFromData(maps))
}
