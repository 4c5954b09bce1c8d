package arrowipc

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/decimal128"
	"github.com/apache/arrow/go/v17/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"

	"jfa-pipe/arrowio/internal/columnar"
)

// Arrow v17 refuses a whole stream over one 32- or 64-bit decimal, used or not.
// So such fields are shown to it as fixed-size binary, and widened afterwards.

// narrowDecimals has an element for each field of a schema, depth first: its
// 128-bit type if it is a narrow decimal, and else nil.
type narrowDecimals []arrow.DataType

// disguiseDecimal rewrites a narrow decimal field in place, and returns its wide type.
func (t flatTable) disguiseDecimal() arrow.DataType {
	const (
		fieldKind, fieldType, fieldDictionary = 2, 3, 4
		kindDecimal, kindFixedBinary          = 7, 15
		// The precision's slot is the byte width's in a fixed-size binary.
		precision, scale, bitWidth = 0, 1, 2
	)
	if t.GetByteSlot(slotOf(fieldKind), 0) != kindDecimal || t.Offset(slotOf(fieldDictionary)) != 0 {
		return nil
	}
	decimal := t.child(fieldType)
	wide := &arrow.Decimal128Type{Precision: decimal.GetInt32Slot(slotOf(precision), 0), Scale: decimal.GetInt32Slot(slotOf(scale), 0)}
	bits := decimal.GetInt32Slot(slotOf(bitWidth), 128)
	if bits != 32 && bits != 64 || !decimal.MutateInt32Slot(slotOf(precision), bits/8) {
		return nil
	}
	t.MutateByte(t.Pos+flatbuffers.UOffsetT(t.Offset(slotOf(fieldKind))), kindFixedBinary)
	return wide
}

// restore gives fields their true types, using up an element for each and for each descendant.
func (d *narrowDecimals) restore(fields []arrow.Field) (changed bool) {
	for i := range fields {
		wide := (*d)[0]
		if *d = (*d)[1:]; wide != nil {
			fields[i].Type, changed = wide, true
		}
		nested, ok := columnar.PlainType(fields[i].Type).(arrow.NestedType)
		if !ok {
			continue
		}
		children := append([]arrow.Field(nil), nested.Fields()...)
		if !d.restore(children) {
			continue
		}
		changed = true
		switch kind := fields[i].Type.(type) {
		case *arrow.StructType:
			fields[i].Type = arrow.StructOf(children...)
		case *arrow.ListType:
			fields[i].Type = arrow.ListOfField(children[0])
		case *arrow.LargeListType:
			fields[i].Type = arrow.LargeListOfField(children[0])
		case *arrow.FixedSizeListType:
			fields[i].Type = arrow.FixedSizeListOfField(kind.Len(), children[0])
		case *arrow.MapType:
			pair := children[0].Type.(*arrow.StructType)
			fields[i].Type = arrow.MapOf(pair.Field(0).Type, pair.Field(1).Type)
		}
	}
	return changed
}

// widenTo returns validated data with the type that restore gave its field.
func widenTo(kind arrow.DataType, data arrow.ArrayData) arrow.ArrayData {
	if arrow.TypeEqual(kind, data.DataType()) {
		return data
	}
	if nested, ok := kind.(arrow.NestedType); ok {
		var children []arrow.ArrayData
		for i, field := range nested.Fields() {
			children = append(children, widenTo(field.Type, data.Children()[i]))
		}
		return array.NewData(kind, data.Len(), data.Buffers(), children, data.NullN(), 0)
	}
	narrow := make([]int64, data.Len())
	if data.DataType().(arrow.FixedWidthDataType).Bytes() == 4 {
		columnar.Convert[int32](narrow, data)
	} else {
		columnar.Convert[int64](narrow, data)
	}
	wide := make([]decimal128.Num, len(narrow))
	for i, v := range narrow {
		wide[i] = decimal128.FromI64(v)
	}
	return array.NewData(kind, len(wide), []*memory.Buffer{data.Buffers()[0], memory.NewBufferBytes(arrow.GetBytes(wide))}, nil, data.NullN(), 0)
}
