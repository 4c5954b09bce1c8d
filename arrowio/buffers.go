package arrowio

import (
	"bytes"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// validity is an Arrow null bitmap that costs nothing until it has a null.
type validity struct {
	bits  []byte
	nulls int
}

// setNull marks item i of n.
func (v *validity) setNull(i, n int) {
	if v.bits == nil {
		v.bits = bytes.Repeat([]byte{0xff}, (n+7)/8)
	}
	bitutil.ClearBit(v.bits, i)
	v.nulls++
}

func (v validity) isNull(i int) bool { return v.nulls > 0 && bitutil.BitIsNotSet(v.bits, i) }

func (v validity) buffer() *memory.Buffer {
	if v.nulls == 0 {
		return nil
	}
	return memory.NewBufferBytes(v.bits)
}

// spread leaves a gap among values of a fixed width for each null of n items.
func (v validity) spread(values []byte, width, n int) []byte {
	if v.nulls == 0 {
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

func (v validity) spreadOffsets(offsets []int32, n int) []int32 {
	if v.nulls == 0 {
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

// bitmap packs bytes into bits.
func bitmap(flags []byte) []byte {
	bits := make([]byte, (len(flags)+7)/8)
	for i, flag := range flags {
		bits[i/8] |= flag & 1 << (i % 8)
	}
	return bits
}

// flatData wraps the buffers of a type without children.
func flatData(kind arrow.DataType, n int, valid validity, buffers ...[]byte) *array.Data {
	wrapped := []*memory.Buffer{valid.buffer()}
	for _, b := range buffers {
		wrapped = append(wrapped, memory.NewBufferBytes(b))
	}
	return array.NewData(kind, n, wrapped, nil, valid.nulls, 0)
}

func flatArray(kind arrow.DataType, n int, valid validity, buffers ...[]byte) arrow.Array {
	return array.MakeFromData(flatData(kind, n, valid, buffers...))
}

// fixedValues returns the values of an array whose items have T's width.
func fixedValues[T arrow.FixedWidthType](data arrow.ArrayData) []T {
	if data.Len() == 0 {
		return nil
	}
	return arrow.GetData[T](data.Buffers()[1].Bytes())[data.Offset():][:data.Len()]
}

// resized returns n elements of arbitrary content, in s if that has room.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}
