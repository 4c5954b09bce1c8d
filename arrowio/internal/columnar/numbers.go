package columnar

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

func IsNullNumber(v float64) bool { return math.Float64bits(v) == nullBits }

type plainNumber interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

func Convert[From, To plainNumber](dst []To, data arrow.ArrayData) {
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
		Convert[int8](dst, data)
	case arrow.INT16:
		Convert[int16](dst, data)
	case arrow.INT32, arrow.DATE32, arrow.TIME32:
		Convert[int32](dst, data)
	case arrow.UINT8:
		Convert[uint8](dst, data)
	case arrow.UINT16:
		Convert[uint16](dst, data)
	case arrow.UINT32:
		Convert[uint32](dst, data)
	case arrow.UINT64:
		Convert[uint64](dst, data)
	case arrow.FLOAT32:
		Convert[float32](dst, data)
	case arrow.FLOAT64:
		Convert[float64](dst, data)
	default:
		Convert[int64](dst, data)
	}
}

// Integers widens integers or times, in scratch if that has room.
func Integers(data arrow.ArrayData, scratch []int64) []int64 {
	scratch = Resized(scratch, data.Len())
	convertPlain(scratch, data)
	return scratch
}

// Floats widens an array of any numeric type, in scratch if that has room.
func Floats(a arrow.Array, scratch []float64) []float64 {
	dst, null := Resized(scratch, a.Len()), math.Float64frombits(nullBits)
	switch a := a.(type) {
	case *array.Null:
		for i := range dst {
			dst[i] = null
		}
		return dst
	case *array.Dictionary:
		table := Floats(a.Dictionary(), nil)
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

// CheckValues refuses what float32 cannot hold, and turns nulls into zeros if
// that is what they mean. It returns the position of the value that it refused.
func CheckValues(values []float64, nullAsZero bool) (int, error) {
	for i, v := range values {
		if v <= math.MaxFloat32 && v >= -math.MaxFloat32 {
			continue
		}
		switch {
		case IsNullNumber(v) && nullAsZero:
			values[i] = 0
		case IsNullNumber(v):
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
