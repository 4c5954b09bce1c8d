package arrowio

import (
	"github.com/apache/arrow/go/v17/arrow"
)

// plainType looks through dictionary encoding.
func plainType(t arrow.DataType) arrow.DataType {
	if coded, ok := t.(*arrow.DictionaryType); ok {
		return coded.ValueType
	}
	return t
}

func isNullType(t arrow.DataType) bool { return plainType(t).ID() == arrow.NULL }

func isInteger(t arrow.DataType) bool { return arrow.IsInteger(plainType(t).ID()) }

func isNumber(t arrow.DataType) bool {
	id := plainType(t).ID()
	return arrow.IsInteger(id) || arrow.IsFloating(id) || arrow.IsDecimal(id) || id == arrow.FLOAT16 || id == arrow.BOOL
}

// isText includes binary, which is how older writers store strings.
func isText(t arrow.DataType) bool {
	_, ok := plainType(t).(arrow.BinaryDataType)
	return ok
}

func isUTF8(t arrow.DataType) bool {
	return isText(t) && plainType(t).(arrow.BinaryDataType).IsUtf8()
}

func isTemporal(t arrow.DataType) bool {
	switch plainType(t).ID() {
	case arrow.DATE32, arrow.DATE64, arrow.TIME32, arrow.TIME64, arrow.TIMESTAMP, arrow.DURATION:
		return true
	}
	return false
}

func isScalar(t arrow.DataType) bool {
	_, fixed := plainType(t).(arrow.FixedWidthDataType)
	return fixed || isText(t) || isNullType(t)
}

func isWideFloat(t arrow.DataType) bool {
	return plainType(t).ID() == arrow.FLOAT32 || plainType(t).ID() == arrow.FLOAT64
}

// commonType returns a type that holds every value of two parts' columns, or
// nil. It is a's own wherever that will do.
func commonType(a, b arrow.DataType) arrow.DataType {
	pa, pb := plainType(a), plainType(b)
	switch {
	case isNullType(b) || arrow.TypeEqual(pa, pb) || isText(a) && isText(b) && (isUTF8(b) || !isUTF8(a)):
		return a
	case isNullType(a) || isText(a) && isText(b):
		return b
	case isWideFloat(a) && isWideFloat(b):
		return arrow.PrimitiveTypes.Float64
	case !isInteger(a) || !isInteger(b):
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
		return signedTypes[max(bits(pa), bits(pb))]
	}
	return unsignedTypes[max(bits(pa), bits(pb))]
}

// holds reports whether a column of type a can take every value of type b.
func holds(a, b arrow.DataType) bool {
	common := commonType(a, b)
	return common != nil && arrow.TypeEqual(plainType(common), plainType(a))
}

// typeName writes a type more briefly than Arrow does.
func typeName(t arrow.DataType) string {
	switch t := plainType(t).(type) {
	case *arrow.MapType:
		return "map<" + typeName(t.KeyType()) + ", " + typeName(t.ItemType()) + ">"
	case arrow.ListLikeType:
		return "list<" + typeName(t.Elem()) + ">"
	case *arrow.StructType:
		var names []string
		for _, f := range t.Fields() {
			names = append(names, f.Name)
		}
		return "struct<" + abridge(names, 5) + ">"
	case arrow.BinaryDataType:
		if t.IsUtf8() {
			return "string"
		}
		return "binary"
	default:
		return printable(t.String())
	}
}
