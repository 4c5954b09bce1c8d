package writers

import (
	"encoding/binary"
	"math/bits"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/columnar"
)

// verbatimWidth returns the size of a value whose bytes in Arrow are already
// its plain encoding in Parquet, and zero for other types.
func verbatimWidth(t arrow.DataType) int {
	switch t := t.(type) {
	case *arrow.Float16Type:
		return 2
	case *arrow.Int32Type, *arrow.Uint32Type, *arrow.Float32Type, *arrow.Date32Type:
		return 4
	case *arrow.Int64Type, *arrow.Uint64Type, *arrow.Float64Type, *arrow.Time64Type, *arrow.DurationType:
		return 8
	case *arrow.TimestampType:
		if t.Unit != arrow.Second {
			return 8
		}
	case *arrow.FixedSizeBinaryType:
		return t.ByteWidth
	}
	return 0
}

// appendPlain appends the plain encoding of values[i], but a whole byte for a
// boolean. typeLength is the size of a decimal.
func appendPlain(dst []byte, values arrow.Array, i, typeLength int) []byte {
	const millisPerSecond, millisPerDay = 1000, 86_400_000
	le := binary.LittleEndian
	if width := verbatimWidth(values.DataType()); width > 0 {
		return append(dst, columnar.VerbatimBytes(values, width, i, i+1)...)
	}
	switch a := values.(type) {
	case interface{ Value(int) string }:
		return append(le.AppendUint32(dst, uint32(len(a.Value(i)))), a.Value(i)...)
	case interface{ Value(int) []byte }:
		return append(le.AppendUint32(dst, uint32(len(a.Value(i)))), a.Value(i)...)
	case *array.Boolean:
		if a.Value(i) {
			return append(dst, 1)
		}
		return append(dst, 0)
	case *array.Int8:
		return le.AppendUint32(dst, uint32(a.Value(i)))
	case *array.Int16:
		return le.AppendUint32(dst, uint32(a.Value(i)))
	case *array.Uint8:
		return le.AppendUint32(dst, uint32(a.Value(i)))
	case *array.Uint16:
		return le.AppendUint32(dst, uint32(a.Value(i)))
	case *array.Date64:
		return le.AppendUint32(dst, uint32(a.Value(i)/millisPerDay))
	case *array.Timestamp: // Parquet has no seconds
		return le.AppendUint64(dst, uint64(a.Value(i)*millisPerSecond))
	case *array.Time32:
		if a.DataType().(*arrow.Time32Type).Unit == arrow.Second {
			return le.AppendUint32(dst, uint32(a.Value(i)*millisPerSecond))
		}
		return le.AppendUint32(dst, uint32(a.Value(i)))
	}
	// parquetLeaf admits nothing else but decimals, which are big-endian here.
	littleEndian := columnar.VerbatimBytes(values, values.DataType().(arrow.FixedWidthDataType).Bytes(), i, i+1)
	for b := typeLength - 1; b >= 0; b-- {
		dst = append(dst, littleEndian[b])
	}
	return dst
}

// nextByteArray splits the first of some plainly encoded byte arrays from the rest.
func nextByteArray(plain []byte) (value, rest []byte) {
	end := 4 + binary.LittleEndian.Uint32(plain)
	return plain[4:end], plain[end:]
}

// packBooleans turns a byte for each value into a bit for each, in place.
func packBooleans(values []byte) []byte {
	for i, value := range values {
		if i%8 == 0 {
			values[i/8] = 0
		}
		values[i/8] |= value << (i % 8)
	}
	return values[:(len(values)+7)/8]
}

// runEncoder writes Parquet's hybrid encoding using its run-length form alone.
// Levels come in long runs, and zstd removes what redundancy is left.
type runEncoder struct {
	valueBytes int
	encoded    []byte
	value, run int
}

func newRunEncoder(largest int) runEncoder {
	return runEncoder{valueBytes: (bits.Len(uint(largest)) + 7) / 8}
}

func (e *runEncoder) add(value, count int) {
	if count == 0 {
		return
	}
	if value != e.value {
		e.endRun()
		e.value = value
	}
	e.run += count
}

func (e *runEncoder) endRun() {
	if e.run == 0 {
		return
	}
	e.encoded = binary.AppendUvarint(e.encoded, uint64(e.run)<<1)
	for b := range e.valueBytes {
		e.encoded = append(e.encoded, byte(e.value>>(8*b)))
	}
	e.run = 0
}

// appendLevels moves the values to dst as one section of a data page. Levels
// that can only be zero have no section.
func (e *runEncoder) appendLevels(dst []byte) []byte {
	e.endRun()
	encoded := e.encoded
	e.encoded = encoded[:0]
	if e.valueBytes == 0 {
		return dst
	}
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(encoded))), encoded...)
}
