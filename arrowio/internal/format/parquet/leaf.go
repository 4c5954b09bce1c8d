package parquet

import (
	"encoding/binary"
	"errors"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/parquet/pq"
)

// data returns the leaf's last values as n items of the given type, with gaps for the nulls.
func (l *leafReader) data(kind arrow.DataType, valid columnar.Validity, n int) (arrow.ArrayData, error) {
	values := &l.rows.Values
	switch {
	case kind.ID() == arrow.NULL:
		return array.NewNull(n).Data(), nil
	case values.Len+len(l.rows.Codes) != n-valid.Nulls:
		return nil, errNesting
	case l.rows.Dictionary != nil:
		if l.coded != l.rows.Dictionary {
			l.coded = l.rows.Dictionary
			l.dictionary = columnar.FlatData(kind, l.coded.Len, columnar.Validity{}, arrow.GetBytes(l.coded.Offsets), l.coded.Data)
		}
		codes := columnar.FlatData(arrow.PrimitiveTypes.Int32, n, valid, valid.Spread(arrow.GetBytes(l.rows.Codes), 4, n))
		coded := &arrow.DictionaryType{IndexType: codes.DataType(), ValueType: kind}
		return array.NewDataWithDictionary(coded, n, codes.Buffers(), valid.Nulls, 0, l.dictionary), nil
	case columnar.IsText(kind):
		return columnar.FlatData(kind, n, valid, arrow.GetBytes(valid.SpreadOffsets(values.Offsets, n)), values.Data), nil
	case kind.ID() == arrow.BOOL:
		return columnar.FlatData(kind, n, valid, columnar.Bitmap(valid.Spread(values.Data, 1, n))), nil
	}

	width, plain := kind.(arrow.FixedWidthDataType).Bytes(), values.Data
	var err error
	switch {
	case n*width > format.MaxBatchValues*8:
		err = errors.New("its values are too wide to read")
	case arrow.IsDecimal(kind.ID()):
		plain, err = widenDecimals(l.node, values, width)
	case l.node.Physical == pq.Int96:
		plain = l.int96Microseconds(plain)
	case width == 1 && l.node.Width == 4:
		plain = narrowInPlace[uint8](plain)
	case width == 2 && l.node.Width == 4:
		plain = narrowInPlace[uint16](plain)
	}
	if err != nil {
		return nil, err
	}
	return columnar.FlatData(kind, n, valid, valid.Spread(plain, width, n)), nil
}

// narrowInPlace undoes Parquet's storing of small integers in 32 bits.
func narrowInPlace[T uint8 | uint16](plain []byte) []byte {
	wide := arrow.GetData[uint32](plain)
	narrow := arrow.GetData[T](plain)[:len(wide)]
	for i, v := range wide {
		narrow[i] = T(v)
	}
	return arrow.GetBytes(narrow)
}

// widenDecimals sign-extends integers, or big-endian bytes, to little-endian ones of the given width.
func widenDecimals(leaf *pq.Node, values *pq.Values, width int) ([]byte, error) {
	wide := make([]byte, values.Len*width)
	for i := range values.Len {
		var stored []byte
		if leaf.Width == 0 {
			stored = values.At(i)
		} else {
			stored = values.Data[i*leaf.Width:][:leaf.Width]
		}
		dst, sign := wide[i*width:][:width], byte(0)
		for j := range max(width, len(stored)) {
			b := sign
			switch {
			case j >= len(stored):
			case leaf.Physical >= pq.ByteArray:
				b = stored[len(stored)-1-j]
			default:
				b = stored[j]
			}
			if j < width {
				dst[j], sign = b, byte(int8(b)>>7)
			} else if b != sign {
				return nil, errors.New("the file is damaged: a decimal exceeds its precision")
			}
		}
	}
	return wide, nil
}

// int96Microseconds reads Spark's timestamps: nanoseconds of the day, then a Julian day.
// 64 bits of nanoseconds would end in 2262, and "no end" is often written as 9999-12-31.
func (l *leafReader) int96Microseconds(plain []byte) []byte {
	const julianEpoch, day, nanosPerMicro = 2440588, 86400e6, 1000
	stamps := make([]int64, len(plain)/12)
	for i := range stamps {
		nanos, days := int64(binary.LittleEndian.Uint64(plain[12*i:])), int32(binary.LittleEndian.Uint32(plain[12*i+8:]))
		stamps[i] = (int64(days)-julianEpoch)*day + nanos/nanosPerMicro
		l.rounded = l.rounded || nanos%nanosPerMicro != 0
	}
	return arrow.GetBytes(stamps)
}
