package columnar

import (
	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/problem"
)

// PlainType looks through dictionary encoding.
func PlainType(t arrow.DataType) arrow.DataType {
	if coded, ok := t.(*arrow.DictionaryType); ok {
		return coded.ValueType
	}
	return t
}

func IsNullType(t arrow.DataType) bool { return PlainType(t).ID() == arrow.NULL }

func IsInteger(t arrow.DataType) bool { return arrow.IsInteger(PlainType(t).ID()) }

func IsNumber(t arrow.DataType) bool {
	id := PlainType(t).ID()
	return arrow.IsInteger(id) || arrow.IsFloating(id) || arrow.IsDecimal(id) || id == arrow.FLOAT16 || id == arrow.BOOL
}

// IsText includes binary, which is how older writers store strings.
func IsText(t arrow.DataType) bool {
	_, ok := PlainType(t).(arrow.BinaryDataType)
	return ok
}

func IsUTF8(t arrow.DataType) bool {
	return IsText(t) && PlainType(t).(arrow.BinaryDataType).IsUtf8()
}

func IsTemporal(t arrow.DataType) bool {
	switch PlainType(t).ID() {
	case arrow.DATE32, arrow.DATE64, arrow.TIME32, arrow.TIME64, arrow.TIMESTAMP, arrow.DURATION:
		return true
	}
	return false
}

func IsScalar(t arrow.DataType) bool {
	_, fixed := PlainType(t).(arrow.FixedWidthDataType)
	return fixed || IsText(t) || IsNullType(t)
}

func IsWideFloat(t arrow.DataType) bool {
	return PlainType(t).ID() == arrow.FLOAT32 || PlainType(t).ID() == arrow.FLOAT64
}

// CommonType returns a type that holds every value of two parts' columns, or
// nil. It is a's own wherever that will do.
func CommonType(a, b arrow.DataType) arrow.DataType {
	pa, pb := PlainType(a), PlainType(b)
	switch {
	case IsNullType(b) || arrow.TypeEqual(pa, pb) || IsText(a) && IsText(b) && (IsUTF8(b) || !IsUTF8(a)):
		return a
	case IsNullType(a) || IsText(a) && IsText(b):
		return b
	case IsWideFloat(a) && IsWideFloat(b):
		return arrow.PrimitiveTypes.Float64
	case !IsInteger(a) || !IsInteger(b):
		return nil
	}
	signed := arrow.IsSignedInteger(pa.ID()) || arrow.IsSignedInteger(pb.ID())
	bits := func(t arrow.DataType) int {
		if signed && arrow.IsUnsignedInteger(t.ID()) {
			return 2 * t.(arrow.FixedWidthDataType).BitWidth()
		}
		return t.(arrow.FixedWidthDataType).BitWidth()
	}
	if signed {
		return SignedTypes[max(bits(pa), bits(pb))]
	}
	return UnsignedTypes[max(bits(pa), bits(pb))]
}

// Holds reports whether a column of type a can take every value of type b.
func Holds(a, b arrow.DataType) bool {
	common := CommonType(a, b)
	return common != nil && arrow.TypeEqual(PlainType(common), PlainType(a))
}

// TypeName writes a type more briefly than Arrow does.
func TypeName(t arrow.DataType) string {
	switch t := PlainType(t).(type) {
	case *arrow.MapType:
		return "map<" + TypeName(t.KeyType()) + ", " + TypeName(t.ItemType()) + ">"
	case arrow.ListLikeType:
		return "list<" + TypeName(t.Elem()) + ">"
	case *arrow.StructType:
		var names []string
		for _, f := range t.Fields() {
			names = append(names, f.Name)
		}
		return "struct<" + problem.Abridge(names, 5) + ">"
	case arrow.BinaryDataType:
		if t.IsUtf8() {
			return "string"
		}
		return "binary"
	default:
		return problem.Printable(t.String())
	}
}

var (
	SignedTypes   = map[int]arrow.DataType{8: &arrow.Int8Type{}, 16: &arrow.Int16Type{}, 32: &arrow.Int32Type{}, 64: &arrow.Int64Type{}}
	UnsignedTypes = map[int]arrow.DataType{8: &arrow.Uint8Type{}, 16: &arrow.Uint16Type{}, 32: &arrow.Uint32Type{}, 64: &arrow.Uint64Type{}}
)
