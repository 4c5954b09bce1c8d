package arrowio

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/pq"
)

// data returns the leaf's last values as n items of its Arrow type, with gaps for the nulls.
func (l *leafReader) data(valid validity, n int) (arrow.ArrayData, error) {
	kind, values := leafType(l.node), &l.rows.Values
	switch {
	case kind.ID() == arrow.NULL:
		return array.NewNull(n).Data(), nil
	case values.Len+len(l.rows.Codes) != n-valid.nulls:
		return nil, errNesting
	case l.rows.Dictionary != nil:
		if l.coded != l.rows.Dictionary {
			l.coded = l.rows.Dictionary
			l.dictionary = flatData(kind, l.coded.Len, validity{}, arrow.GetBytes(l.coded.Offsets), l.coded.Data)
		}
		codes := flatData(arrow.PrimitiveTypes.Int32, n, valid, valid.spread(arrow.GetBytes(l.rows.Codes), 4, n))
		coded := &arrow.DictionaryType{IndexType: codes.DataType(), ValueType: kind}
		return array.NewDataWithDictionary(coded, n, codes.Buffers(), valid.nulls, 0, l.dictionary), nil
	case isText(kind):
		return flatData(kind, n, valid, arrow.GetBytes(valid.spreadOffsets(values.Offsets, n)), values.Data), nil
	case kind.ID() == arrow.BOOL:
		return flatData(kind, n, valid, bitmap(valid.spread(values.Data, 1, n))), nil
	}

	width, plain := kind.(arrow.FixedWidthDataType).Bytes(), values.Data
	var err error
	switch {
	case n*width > maxBatchValues*8:
		err = errors.New("its values are too wide to read")
	case arrow.IsDecimal(kind.ID()):
		plain, err = widenDecimals(l.node, values, width)
	case l.node.Physical == pq.Int96:
		plain, err = int96Nanoseconds(plain)
	case width == 1 && l.node.Width == 4:
		plain = narrowInPlace[uint8](plain)
	case width == 2 && l.node.Width == 4:
		plain = narrowInPlace[uint16](plain)
	}
	if err != nil {
		return nil, err
	}
	return flatData(kind, n, valid, valid.spread(plain, width, n)), nil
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

// int96Nanoseconds reads Spark's timestamps: nanoseconds of the day, then a Julian day.
func int96Nanoseconds(plain []byte) ([]byte, error) {
	const julianEpoch, day = 2440588, 86400e9
	stamps := make([]int64, len(plain)/12)
	for i := range stamps {
		days := int64(binary.LittleEndian.Uint32(plain[12*i+8:])) - julianEpoch
		if max(days, -days) >= math.MaxInt64/int64(day) {
			return nil, errors.New("an INT96 timestamp lies outside the years 1678 to 2261; write it as TIMESTAMP_MICROS")
		}
		stamps[i] = days*day + int64(binary.LittleEndian.Uint64(plain[12*i:]))
	}
	return arrow.GetBytes(stamps), nil
}
