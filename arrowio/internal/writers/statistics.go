package writers

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

// maxBoundBytes keeps long strings out of the footer. They are left out and not
// cut short, as some readers answer min() and max() from the bounds.
const maxBoundBytes = 256

// An order is how the format sorts one type, over its plain encoding.
type order struct {
	// extremes finds the least and the greatest of one or more values.
	extremes func(plain []byte) (low, high []byte)
	compare  func(a, b []byte) int
	// countNaNs is set for floats, whose NaNs sort beyond the infinities here.
	countNaNs func(plain []byte) int
}

// orderOf returns the zero order for a type that has none.
func orderOf(leaf *schema.Column) order {
	unsigned := leaf.SortOrder() == schema.SortUNSIGNED
	switch leaf.LogicalType().(type) {
	case schema.IntervalLogicalType, schema.NullLogicalType:
		return order{}
	case schema.Float16LogicalType:
		return floatOrder[int16](0x7c00)
	case *schema.DecimalLogicalType:
		return bytesOrder(leaf.TypeLength(), func(a, b []byte) int {
			return cmp.Or(cmp.Compare(int8(a[0]), int8(b[0])), bytes.Compare(a, b))
		})
	}
	switch physical := leaf.PhysicalType(); {
	case physical == parquet.Types.Boolean:
		return integerOrder[uint8]()
	case physical == parquet.Types.Int32 && unsigned:
		return integerOrder[uint32]()
	case physical == parquet.Types.Int32:
		return integerOrder[int32]()
	case physical == parquet.Types.Int64 && unsigned:
		return integerOrder[uint64]()
	case physical == parquet.Types.Int64:
		return integerOrder[int64]()
	case physical == parquet.Types.Float:
		return floatOrder[int32](0x7f800000)
	case physical == parquet.Types.Double:
		return floatOrder(int64(math.Float64bits(math.Inf(1))))
	case physical == parquet.Types.FixedLenByteArray:
		return bytesOrder(leaf.TypeLength(), bytes.Compare)
	}
	return bytesOrder(0, bytes.Compare)
}

func plainOf[T arrow.FixedWidthType](value T) []byte { return arrow.GetBytes([]T{value}) }

func integerOrder[T uint8 | int32 | uint32 | int64 | uint64]() order {
	return order{
		extremes: func(plain []byte) (low, high []byte) {
			values := arrow.GetData[T](plain)
			return plainOf(slices.Min(values)), plainOf(slices.Max(values))
		},
		compare: func(a, b []byte) int { return cmp.Compare(arrow.GetData[T](a)[0], arrow.GetData[T](b)[0]) },
	}
}

// floatOrder compares floats by their bits, which takes no branch and suits every width.
func floatOrder[T int16 | int32 | int64](infinity T) order {
	return order{
		extremes: func(plain []byte) (low, high []byte) {
			values := arrow.GetData[T](plain)
			least, most := floatKey(values[0]), floatKey(values[0])
			for _, value := range values {
				key := floatKey(value)
				least, most = min(least, key), max(most, key)
			}
			// The format wants a zero to be -0 as the least, and +0 as the greatest. Their keys are -1 and 0.
			if least == 0 {
				least = -1
			}
			if most == -1 {
				most = 0
			}
			return plainOf(floatKey(least)), plainOf(floatKey(most))
		},
		compare: func(a, b []byte) int {
			return cmp.Compare(floatKey(arrow.GetData[T](a)[0]), floatKey(arrow.GetData[T](b)[0]))
		},
		countNaNs: func(plain []byte) (n int) {
			for _, value := range arrow.GetData[T](plain) {
				if key := floatKey(value); key > infinity || key < ^infinity {
					n++
				}
			}
			return n
		},
	}
}

// floatKey turns a float's bits into an integer that sorts as the float does, and back.
func floatKey[T int16 | int32 | int64](bits T) T {
	sign := 8*unsafe.Sizeof(bits) - 1
	return bits ^ (bits>>sign)&^(T(-1)<<sign)
}

// bytesOrder takes values of the given width, or byte arrays if that is 0.
func bytesOrder(width int, compare func(a, b []byte) int) order {
	next := func(plain []byte) (value, rest []byte) { return plain[:width], plain[width:] }
	if width == 0 {
		next = nextByteArray
	}
	return order{compare: compare, extremes: func(plain []byte) (low, high []byte) {
		low, plain = next(plain)
		for high = low; len(plain) > 0; {
			var value []byte
			if value, plain = next(plain); compare(value, high) > 0 {
				high = value
			} else if compare(value, low) < 0 {
				low = value
			}
		}
		return bytes.Clone(low), bytes.Clone(high)
	}}
}

// statistics describes one leaf in one row group.
type statistics struct {
	order       order
	nulls, nans int64
	bounded     bool
	low, high   []byte
}

// add takes in a page.
func (s *statistics) add(plain []byte, nulls int) {
	s.nulls += int64(nulls)
	if len(plain) == 0 || s.order.extremes == nil {
		return
	}
	low, high := s.order.extremes(plain)
	if count := s.order.countNaNs; count != nil && count(low)+count(high) > 0 {
		s.nans += int64(count(plain))
	}
	if !s.bounded || s.order.compare(low, s.low) < 0 {
		s.low = low
	}
	if !s.bounded || s.order.compare(high, s.high) > 0 {
		s.high = high
	}
	s.bounded = true
}

// take returns the row group's statistics, and starts afresh. A NaN voids the
// bounds, since readers that sort it above all numbers would else skip its rows.
func (s *statistics) take() statistics {
	taken := *s
	if s.nans > 0 || max(len(s.low), len(s.high)) > maxBoundBytes {
		taken.bounded, taken.low, taken.high = false, nil, nil
	}
	*s = statistics{order: s.order}
	return taken
}
