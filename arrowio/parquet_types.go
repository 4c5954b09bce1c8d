package arrowio

import (
	"bufio"
	"bytes"
	"encoding/base64"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"jfa-pipe/arrowio/internal/pq"
)

// A shape is a Parquet node read as an Arrow leaf, struct or list.
type shape struct {
	name string
	// present is the definition level from which a value is not null.
	present byte
	// leaf is set for a leaf and repeated for a list, whose only child is its element.
	leaf, repeated *pq.Node
	isMap          bool
	children       []*shape
}

func shapeOf(n *pq.Node) *shape {
	if n.Repeated { // old writers leave out the list's wrapping
		return &shape{name: n.Name, present: n.Def - 1, repeated: n, children: []*shape{elementShape(n)}}
	}
	if (n.Logical != pq.List && n.Logical != pq.Map) || len(n.Children) != 1 || !n.Children[0].Repeated {
		return elementShape(n)
	}
	repeated := n.Children[0]
	list := &shape{name: n.Name, present: n.Def, repeated: repeated, children: []*shape{elementShape(repeated)}}
	// The format's rules for old files: these names mean a list of one-field structs.
	if len(repeated.Children) == 1 && repeated.Name != "array" && repeated.Name != n.Name+"_tuple" {
		list.children[0] = shapeOf(repeated.Children[0])
	}
	list.isMap = n.Logical == pq.Map && len(repeated.Children) == 2 && !repeated.Children[0].Optional
	return list
}

// elementShape describes one occurrence of n.
func elementShape(n *pq.Node) *shape {
	s := &shape{name: n.Name, present: n.Def}
	if n.Leaf >= 0 {
		s.leaf = n
	}
	for _, child := range n.Children {
		s.children = append(s.children, shapeOf(child))
	}
	return s
}

func (s *shape) leaves() (leaves []*pq.Node) {
	if s.leaf != nil {
		return []*pq.Node{s.leaf}
	}
	for _, child := range s.children {
		leaves = append(leaves, child.leaves()...)
	}
	return leaves
}

func (s *shape) dataType() arrow.DataType {
	if s.leaf != nil {
		return leafType(s.leaf)
	}
	types := make([]arrow.DataType, len(s.children))
	for i, child := range s.children {
		types[i] = child.dataType()
	}
	return s.compose(types)
}

// compose returns the type of a list or struct whose children have the given types.
func (s *shape) compose(types []arrow.DataType) arrow.DataType {
	if s.isMap {
		pair := types[0].(*arrow.StructType)
		return arrow.MapOf(pair.Field(0).Type, pair.Field(1).Type)
	}
	if s.repeated != nil {
		return arrow.ListOf(types[0])
	}
	fields := make([]arrow.Field, len(types))
	for i, t := range types {
		fields[i] = arrow.Field{Name: s.children[i].name, Type: t, Nullable: true}
	}
	return arrow.StructOf(fields...)
}

var (
	timeUnits     = map[int]arrow.TimeUnit{pq.Millis: arrow.Millisecond, pq.Micros: arrow.Microsecond, pq.Nanos: arrow.Nanosecond}
	signedTypes   = map[int]arrow.DataType{8: &arrow.Int8Type{}, 16: &arrow.Int16Type{}, 32: &arrow.Int32Type{}, 64: &arrow.Int64Type{}}
	unsignedTypes = map[int]arrow.DataType{8: &arrow.Uint8Type{}, 16: &arrow.Uint16Type{}, 32: &arrow.Uint32Type{}, 64: &arrow.Uint64Type{}}
)

// leafType falls back on the physical type where the annotation is unknown or does not fit it.
func leafType(n *pq.Node) arrow.DataType {
	unit, timed := timeUnits[n.Unit]
	is32, is64 := n.Physical == pq.Int32, n.Physical == pq.Int64
	switch {
	case n.Logical == pq.Null:
		return arrow.Null
	case n.Logical == pq.Decimal && (is32 || is64 || n.Physical >= pq.ByteArray) && n.Precision > 0 && n.Scale >= 0 && n.Scale <= 76:
		if n.Precision <= 38 {
			return &arrow.Decimal128Type{Precision: int32(n.Precision), Scale: int32(n.Scale)}
		}
		return &arrow.Decimal256Type{Precision: int32(n.Precision), Scale: int32(n.Scale)}
	case n.Logical == pq.Integer && signedTypes[n.Bits] != nil && (is32 && n.Bits < 64 || is64 && n.Bits == 64):
		if n.Signed {
			return signedTypes[n.Bits]
		}
		return unsignedTypes[n.Bits]
	case n.Logical == pq.Date && is32:
		return arrow.FixedWidthTypes.Date32
	case n.Logical == pq.Time && is32:
		return arrow.FixedWidthTypes.Time32ms
	case n.Logical == pq.Time && is64 && timed && unit != arrow.Millisecond:
		return &arrow.Time64Type{Unit: unit}
	case n.Logical == pq.Timestamp && is64 && timed && n.UTC:
		return &arrow.TimestampType{Unit: unit, TimeZone: "UTC"}
	case n.Logical == pq.Timestamp && is64 && timed:
		return &arrow.TimestampType{Unit: unit}
	case n.Logical == pq.Float16 && n.Physical == pq.FixedBytes && n.Width == 2:
		return arrow.FixedWidthTypes.Float16
	case n.Physical == pq.ByteArray && (n.Logical == pq.String || n.Logical == pq.Enum || n.Logical == pq.JSON):
		return arrow.BinaryTypes.String
	case n.Physical == pq.FixedBytes:
		return &arrow.FixedSizeBinaryType{ByteWidth: n.Width}
	}
	return physicalTypes[n.Physical]
}

var physicalTypes = map[pq.Physical]arrow.DataType{
	pq.Boolean: arrow.FixedWidthTypes.Boolean, pq.Int32: arrow.PrimitiveTypes.Int32, pq.Int64: arrow.PrimitiveTypes.Int64,
	pq.Int96: &arrow.TimestampType{Unit: arrow.Nanosecond}, pq.Float: arrow.PrimitiveTypes.Float32,
	pq.Double: arrow.PrimitiveTypes.Float64, pq.ByteArray: arrow.BinaryTypes.Binary,
}

// field restores from the writer's Arrow schema what Parquet's types cannot say.
func (s *shape) field(written *arrow.Schema) arrow.Field {
	f := arrow.Field{Name: s.name, Type: s.dataType(), Nullable: true}
	if s.leaf == nil {
		return f
	}
	if extension := map[pq.Logical]string{pq.UUID: "arrow.uuid", pq.JSON: "arrow.json"}[s.leaf.Logical]; extension != "" {
		f.Metadata = arrow.NewMetadata([]string{ipc.ExtensionTypeKeyName, ipc.ExtensionMetadataKeyName}, []string{extension, ""})
	}
	if written == nil || len(written.FieldIndices(s.name)) != 1 {
		return f
	}
	switch was := written.Field(written.FieldIndices(s.name)[0]).Type.(type) {
	case *arrow.TimestampType:
		if stamp, ok := f.Type.(*arrow.TimestampType); ok && was.TimeZone != "" {
			f.Type = &arrow.TimestampType{Unit: stamp.Unit, TimeZone: was.TimeZone}
		}
	case *arrow.DurationType:
		if f.Type.ID() == arrow.INT64 {
			f.Type = was
		}
	case *arrow.LargeStringType, *arrow.LargeBinaryType:
		if isText(f.Type) && isUTF8(f.Type) == isUTF8(was) {
			f.Type = was
		}
	case *arrow.DictionaryType:
		if isText(f.Type) {
			f.Type = &arrow.DictionaryType{IndexType: was.IndexType, ValueType: f.Type}
		}
	}
	return f
}

// writtenSchema returns nil if the footer holds no usable Arrow schema.
func writtenSchema(file *pq.File) *arrow.Schema {
	message, err := base64.StdEncoding.DecodeString(file.Metadata["ARROW:schema"])
	if err != nil || len(message) == 0 {
		return nil
	}
	t, err := openArrowStream(bufio.NewReader(bytes.NewReader(message)), false)
	if err != nil {
		return nil
	}
	return t.schema()
}
