package arrowio

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/decimal128"
	"github.com/apache/arrow/go/v17/arrow/decimal256"
)

// nullBits is the NaN that stands for a null among decoded numbers, so that one
// comparison finds every value that needs a second look.
const nullBits = 0x7ff8_6e75_6c6c_0001

func isNull(v float64) bool { return math.Float64bits(v) == nullBits }

type plainNumber interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

func convert[From, To plainNumber](dst []To, data arrow.ArrayData) {
	src := fixedValues[From](data)
	dst = dst[:len(src)]
	for i, v := range src {
		dst[i] = To(v)
	}
}

// convertPlain serves integers, float32 and float64, and reads times as integers.
func convertPlain[To plainNumber](dst []To, data arrow.ArrayData) {
	switch data.DataType().ID() {
	case arrow.INT8:
		convert[int8](dst, data)
	case arrow.INT16:
		convert[int16](dst, data)
	case arrow.INT32, arrow.DATE32, arrow.TIME32:
		convert[int32](dst, data)
	case arrow.UINT8:
		convert[uint8](dst, data)
	case arrow.UINT16:
		convert[uint16](dst, data)
	case arrow.UINT32:
		convert[uint32](dst, data)
	case arrow.UINT64:
		convert[uint64](dst, data)
	case arrow.FLOAT32:
		convert[float32](dst, data)
	case arrow.FLOAT64:
		convert[float64](dst, data)
	default:
		convert[int64](dst, data)
	}
}

// integers widens integers or times, in scratch if that has room.
func integers(data arrow.ArrayData, scratch []int64) []int64 {
	scratch = resized(scratch, data.Len())
	convertPlain(scratch, data)
	return scratch
}

// numbers widens an array of any numeric type, in scratch if that has room.
func numbers(a arrow.Array, scratch []float64) []float64 {
	dst, null := resized(scratch, a.Len()), math.Float64frombits(nullBits)
	switch a := a.(type) {
	case *array.Null:
		for i := range dst {
			dst[i] = null
		}
		return dst
	case *array.Dictionary:
		table := numbers(a.Dictionary(), nil)
		for i := range dst {
			if a.IsValid(i) {
				dst[i] = table[a.GetValueIndex(i)]
			}
		}
	case *array.Boolean:
		for i := range dst {
			if dst[i] = 0; a.Value(i) {
				dst[i] = 1
			}
		}
	case *array.Float16:
		for i, half := range fixedValues[uint16](a.Data()) {
			dst[i] = fromHalf(half)
		}
	case *array.Decimal128:
		scale := int(a.DataType().(arrow.DecimalType).GetScale())
		for i, v := range fixedValues[decimal128.Num](a.Data()) {
			// Dividing rounds correctly where float64 holds both numbers exactly.
			if low := int64(v.LowBits()); v.HighBits() == low>>63 && low >= -1<<53 && low <= 1<<53 && scale >= 0 && scale <= 22 {
				dst[i] = float64(low) / math.Pow10(scale)
			} else {
				dst[i] = fromDecimal(v.BigInt(), scale)
			}
		}
	case *array.Decimal256:
		scale := int(a.DataType().(arrow.DecimalType).GetScale())
		for i, v := range fixedValues[decimal256.Num](a.Data()) {
			dst[i] = fromDecimal(v.BigInt(), scale)
		}
	default:
		convertPlain(dst, a.Data())
	}
	if a.NullN() > 0 {
		for i := range dst {
			if a.IsNull(i) {
				dst[i] = null
			}
		}
	}
	return dst
}

func fromDecimal(digits *big.Int, scale int) float64 {
	f, _ := strconv.ParseFloat(digits.String()+"e"+strconv.Itoa(-scale), 64) // out of range gives infinity
	return f
}

// fromHalf is written out because the library misreads subnormal halves.
func fromHalf(half uint16) float64 {
	exponent, fraction := int(half>>10&31), float64(half&1023)
	var v float64
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 31:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		v = math.NaN()
	}
	if half>>15 == 1 {
		return -v
	}
	return v
}

// checkValues refuses what float32 cannot hold, and turns nulls into zeros if
// that is what they mean. It returns the position of the value that it refused.
func checkValues(values []float64, nullAsZero bool) (int, error) {
	for i, v := range values {
		switch {
		case math.Abs(v) <= math.MaxFloat32:
		case isNull(v) && nullAsZero:
			values[i] = 0
		case isNull(v):
			return i, errors.New("a value is null; pass --null-as-zero if null means zero, or fill it in")
		case math.IsNaN(v):
			return i, errors.New("a value is NaN; replace it, or drop the row")
		case math.IsInf(v, 0):
			return i, errors.New("a value is infinite; replace it, or drop the row")
		case math.IsInf(float64(float32(v)), 0):
			return i, fmt.Errorf("the value %g is beyond the range of float32 (3.4e38); rescale the data", v)
		}
	}
	return 0, nil
}
