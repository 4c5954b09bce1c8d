package columnar

import (
	"bytes"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// Validity is an Arrow null bitmap that costs nothing until it has a null.
type Validity struct {
	bits  []byte
	Nulls int
}

// SetNull marks item i of n.
func (v *Validity) SetNull(i, n int) {
	if v.bits == nil {
		v.bits = bytes.Repeat([]byte{0xff}, (n+7)/8)
	}
	bitutil.ClearBit(v.bits, i)
	v.Nulls++
}

func (v Validity) isNull(i int) bool { return v.Nulls > 0 && bitutil.BitIsNotSet(v.bits, i) }

func (v Validity) Buffer() *memory.Buffer {
	if v.Nulls == 0 {
		return nil
	}
	return memory.NewBufferBytes(v.bits)
}

// Spread leaves a gap among values of a fixed width for each null of n items.
func (v Validity) Spread(values []byte, width, n int) []byte {
	if v.Nulls == 0 {
		return values
	}
	spaced := make([]byte, n*width)
	for i := range n {
		if !v.isNull(i) {
			values = values[copy(spaced[i*width:(i+1)*width], values):]
		}
	}
	return spaced
}

func (v Validity) SpreadOffsets(offsets []int32, n int) []int32 {
	if v.Nulls == 0 {
		return offsets
	}
	spaced := make([]int32, n+1)
	for i := range n {
		if !v.isNull(i) {
			offsets = offsets[1:]
		}
		spaced[i+1] = offsets[0]
	}
	return spaced
}

// Bitmap packs bytes into bits.
func Bitmap(flags []byte) []byte {
	bits := make([]byte, (len(flags)+7)/8)
	for i, flag := range flags {
		bits[i/8] |= flag & 1 << (i % 8)
	}
	return bits
}

// FlatData wraps the buffers of a type without children.
func FlatData(kind arrow.DataType, n int, valid Validity, buffers ...[]byte) *array.Data {
	wrapped := []*memory.Buffer{valid.Buffer()}
	for _, b := range buffers {
		wrapped = append(wrapped, memory.NewBufferBytes(b))
	}
	return array.NewData(kind, n, wrapped, nil, valid.Nulls, 0)
}

func FlatArray(kind arrow.DataType, n int, valid Validity, buffers ...[]byte) arrow.Array {
	return array.MakeFromData(FlatData(kind, n, valid, buffers...))
}

// fixedValues returns the values of an array whose items have T's width.
func fixedValues[T arrow.FixedWidthType](data arrow.ArrayData) []T {
	if data.Len() == 0 {
		return nil
	}
	return arrow.GetData[T](data.Buffers()[1].Bytes())[data.Offset():][:data.Len()]
}

// Resized returns n elements of arbitrary content, in s if that has room.
func Resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}

func SliceArrays(arrays []arrow.Array, from, to int) []arrow.Array {
	sliced := make([]arrow.Array, len(arrays))
	for i, a := range arrays {
		sliced[i] = array.NewSlice(a, int64(from), int64(to))
	}
	return sliced
}

func VerbatimBytes(values arrow.Array, width, from, to int) []byte {
	offset := values.Data().Offset()
	return values.Data().Buffers()[1].Bytes()[(offset+from)*width : (offset+to)*width]
}

func NullAt(a arrow.Array, i int) bool { return a.DataType().ID() == arrow.NULL || a.IsNull(i) }
