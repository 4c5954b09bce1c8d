package parquet

import (
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format/parquet/pq"
)

// A shape is a Parquet node read as an Arrow leaf, struct or list.
type shape struct {
	name string
	// present is the definition level from which a value is not null.
	present byte
	// leaf is set for a leaf and repeated for a list, whose only child is its element.
	leaf, repeated *pq.Node
	// kind is a leaf's type.
	kind     arrow.DataType
	isMap    bool
	children []*shape
}

// A dialect holds the ways in which a file's writer departs from the format.
type dialect struct {
	// duckDB 1.2.1 calls the repeated group of a fixed-size list "array".
	duckDB bool
	// spark means instants by INT96, where others mean the time on a clock.
	spark bool
}

func dialectOf(file *pq.File) dialect {
	return dialect{duckDB: strings.HasPrefix(file.CreatedBy, "DuckDB"), spark: file.Metadata["org.apache.spark.version"] != ""}
}

func (d dialect) shapeOf(n *pq.Node) *shape {
	if n.Repeated { // old writers leave out the list's wrapping
		return &shape{name: n.Name, present: n.Def - 1, repeated: n, children: []*shape{d.elementShape(n)}}
	}
	return d.elementShape(n)
}

// elementShape describes one occurrence of n.
func (d dialect) elementShape(n *pq.Node) *shape {
	s := &shape{name: n.Name, present: n.Def}
	switch {
	case n.Leaf >= 0:
		if s.leaf, s.kind = n, leafType(n); n.Physical == pq.Int96 && d.spark && s.kind.ID() == arrow.TIMESTAMP {
			s.kind = &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "UTC"}
		}
	case wrapsList(n):
		s.repeated = n.Children[0]
		inside := s.repeated.Children
		// The format's rules for old files: these names mean that the repeated group is itself the element.
		legacy := s.repeated.Name == "array" && !d.duckDB || s.repeated.Name == n.Name+"_tuple"
		if len(inside) == 1 && !legacy {
			s.children = []*shape{d.shapeOf(inside[0])}
		} else {
			s.children = []*shape{d.elementShape(s.repeated)}
		}
		s.isMap = n.Logical == pq.Map && len(inside) == 2 && !inside[0].Optional
	default:
		for _, child := range n.Children {
			s.children = append(s.children, d.shapeOf(child))
		}
	}
	return s
}

func wrapsList(n *pq.Node) bool {
	return (n.Logical == pq.List || n.Logical == pq.Map) && len(n.Children) == 1 && n.Children[0].Repeated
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

func (s *shape) field() arrow.Field {
	if s.leaf != nil {
		return s.fieldOf(s.kind)
	}
	types := make([]arrow.DataType, len(s.children))
	for i, child := range s.children {
		types[i] = child.field().Type
	}
	return s.fieldOf(s.compose(types))
}

// fieldOf marks the Parquet types that Arrow has no type for.
func (s *shape) fieldOf(kind arrow.DataType) arrow.Field {
	f := arrow.Field{Name: s.name, Type: kind, Nullable: true}
	extension := func(name string) arrow.Field {
		return columnar.Marked(columnar.Marked(f, ipc.ExtensionTypeKeyName, name), ipc.ExtensionMetadataKeyName, "")
	}
	switch n := s.leaf; {
	case n == nil:
	case n.Logical == pq.UUID:
		return extension("arrow.uuid")
	case n.Logical == pq.JSON:
		return extension("arrow.json")
	case n.Logical == pq.Interval:
		return columnar.Marked(f, columnar.ParquetMark, columnar.Interval)
	case n.Logical == pq.Time && n.UTC:
		return columnar.Marked(f, columnar.ParquetMark, columnar.UTCTime)
	}
	return f
}

// compose returns the type of a list or struct whose children have the given types.
func (s *shape) compose(types []arrow.DataType) arrow.DataType {
	if s.isMap {
		pair := types[0].(*arrow.StructType)
		return arrow.MapOf(pair.Field(0).Type, pair.Field(1).Type)
	}
	if s.repeated != nil {
		item := s.children[0].fieldOf(types[0])
		item.Name = "item"
		return arrow.ListOfField(item)
	}
	fields := make([]arrow.Field, len(types))
	for i, t := range types {
		fields[i] = s.children[i].fieldOf(t)
	}
	return arrow.StructOf(fields...)
}

var (
	timeUnits = map[int]arrow.TimeUnit{pq.Millis: arrow.Millisecond, pq.Micros: arrow.Microsecond, pq.Nanos: arrow.Nanosecond}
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
	case n.Logical == pq.Integer && columnar.SignedTypes[n.Bits] != nil && (is32 && n.Bits < 64 || is64 && n.Bits == 64):
		if n.Signed {
			return columnar.SignedTypes[n.Bits]
		}
		return columnar.UnsignedTypes[n.Bits]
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
	pq.Int96: &arrow.TimestampType{Unit: arrow.Microsecond}, pq.Float: arrow.PrimitiveTypes.Float32,
	pq.Double: arrow.PrimitiveTypes.Float64, pq.ByteArray: arrow.BinaryTypes.Binary,
}
