package writers

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/internal/fault"
)

// CheckWritable returns an error if Parquet has no form for the column's type,
// so that a job can fail before it does its work.
func CheckWritable(c columnar.Column) error {
	if c.IsZero() {
		return nil
	}
	if _, _, err := parquetNode(outputField(c)); err != nil {
		return fault.Input("column %q cannot be written to Parquet: %v; cast it to another type", c.Name(), err)
	}
	return nil
}

// outputField is nullable because a later batch may bring nulls. Of the
// input's metadata it keeps only what belongs to the type.
func outputField(c columnar.Column) arrow.Field {
	source := columnar.FieldOf(c)
	return columnar.WithMeaningOf(arrow.Field{Name: c.Name(), Type: source.Type, Nullable: true}, source)
}

func outputSchema(columns []columnar.Column) (*arrow.Schema, error) {
	fields := make([]arrow.Field, len(columns))
	seen := make(map[string]bool, len(columns))
	for i, c := range columns {
		if seen[c.Name()] {
			return nil, fault.Input("the output would have two columns called %q; rename one in the input", c.Name())
		}
		seen[c.Name()] = true
		fields[i] = outputField(c)
	}
	metadata := pandasMetadata(columns)
	return arrow.NewSchema(fields, &metadata), nil
}

// checkSameSchema holds a later batch to the columns of the first.
func checkSameSchema(first *arrow.Schema, columns []columnar.Column) error {
	if len(columns) != first.NumFields() {
		return fmt.Errorf("a batch has %d columns, but the first had %d", len(columns), first.NumFields())
	}
	for i, c := range columns {
		if want := first.Field(i); c.Name() != want.Name || !arrow.TypeEqual(columnar.FieldOf(c).Type, want.Type) {
			return fault.Input("column %q of type %s follows %q of type %s; give it one type in every input",
				c.Name(), columnar.FieldOf(c).Type, want.Name, want.Type)
		}
	}
	return nil
}

// serializeSchema gives the ARROW:schema footer value, from which readers
// restore what Parquet's types cannot say, such as time zones and categories.
func serializeSchema(s *arrow.Schema) (string, error) {
	var stream bytes.Buffer
	if err := ipc.NewWriter(&stream, ipc.WithSchema(s)).Close(); err != nil {
		return "", err
	}
	const endOfStreamBytes = 8
	return base64.StdEncoding.EncodeToString(stream.Bytes()[:stream.Len()-endOfStreamBytes]), nil
}

// A nesting is one step of the way from a column down to one of its leaves.
type nesting struct {
	nullable bool
	child    int // the field to enter, in a struct
}

// parquetNode translates a field and returns the way to each of its leaves.
func parquetNode(field arrow.Field) (schema.Node, [][]nesting, error) {
	repetition := parquet.Repetitions.Required
	if field.Nullable {
		repetition = parquet.Repetitions.Optional
	}
	switch t := field.Type.(type) {
	case arrow.ExtensionType:
		field.Type = t.StorageType()
		field.Metadata = arrow.NewMetadata([]string{ipc.ExtensionTypeKeyName}, []string{t.ExtensionName()})
		return parquetNode(field)
	case *arrow.DictionaryType:
		field.Type = t.ValueType
		return parquetNode(field)
	case *arrow.StructType:
		children, ways, err := parquetNodes(t.Fields(), field.Nullable)
		if err != nil {
			return nil, nil, err
		}
		node, err := schema.NewGroupNode(field.Name, repetition, children, -1)
		return node, ways, err
	case *arrow.MapType:
		key, value := t.KeyField(), t.ItemField()
		key.Name, key.Nullable, value.Name = "key", false, "value"
		children, ways, err := parquetNodes([]arrow.Field{key, value}, false)
		if err != nil {
			return nil, nil, err
		}
		node, err := schema.MapOf(field.Name, children[0], children[1], repetition, -1)
		return node, prependStep(nesting{nullable: field.Nullable}, ways), err
	case arrow.ListLikeType:
		element := t.ElemField()
		element.Name = "element"
		child, ways, err := parquetNode(element)
		if err != nil {
			return nil, nil, err
		}
		list, err := schema.NewGroupNode("list", parquet.Repetitions.Repeated, schema.FieldList{child}, -1)
		if err != nil {
			return nil, nil, err
		}
		node, err := schema.NewGroupNodeLogical(field.Name, repetition, schema.FieldList{list}, schema.ListLogicalType{}, -1)
		return node, prependStep(nesting{nullable: field.Nullable}, ways), err
	}
	node, err := parquetLeaf(field, repetition)
	return node, [][]nesting{{{nullable: field.Nullable}}}, err
}

func parquetNodes(fields []arrow.Field, parentNullable bool) (nodes schema.FieldList, ways [][]nesting, err error) {
	if len(fields) == 0 {
		return nil, nil, errors.New("a struct has no fields")
	}
	for i, field := range fields {
		node, below, err := parquetNode(field)
		if err != nil {
			return nil, nil, err
		}
		nodes = append(nodes, node)
		ways = append(ways, prependStep(nesting{nullable: parentNullable, child: i}, below)...)
	}
	return nodes, ways, nil
}

func prependStep(step nesting, ways [][]nesting) [][]nesting {
	for i, way := range ways {
		ways[i] = append([]nesting{step}, way...)
	}
	return ways
}

// parquetLeaf is not left to pqarrow, which lacks several types and would
// bring gRPC and a query engine into the binary.
func parquetLeaf(field arrow.Field, repetition parquet.Repetition) (schema.Node, error) {
	leaf := func(logical schema.LogicalType, physical parquet.Type, length int) (schema.Node, error) {
		return schema.NewPrimitiveNodeLogical(field.Name, repetition, logical, physical, length, -1)
	}
	types, plain := parquet.Types, schema.NoLogicalType{}
	extension, mark := columnar.MarkOf(field, ipc.ExtensionTypeKeyName), columnar.MarkOf(field, columnar.ParquetMark)
	if id := field.Type.ID(); arrow.IsInteger(id) {
		bits, physical := field.Type.(arrow.FixedWidthDataType).BitWidth(), types.Int32
		if bits == 64 {
			physical = types.Int64
		}
		return leaf(schema.NewIntLogicalType(int8(bits), arrow.IsSignedInteger(id)), physical, -1)
	}
	switch t := field.Type.(type) {
	case *arrow.NullType:
		return leaf(schema.NullLogicalType{}, types.Int32, -1)
	case *arrow.BooleanType:
		return leaf(plain, types.Boolean, -1)
	case *arrow.Float16Type:
		return leaf(schema.Float16LogicalType{}, types.FixedLenByteArray, 2)
	case *arrow.Float32Type:
		return leaf(plain, types.Float, -1)
	case *arrow.Float64Type:
		return leaf(plain, types.Double, -1)
	case *arrow.StringType, *arrow.LargeStringType, *arrow.StringViewType:
		if extension == "arrow.json" {
			return leaf(schema.JSONLogicalType{}, types.ByteArray, -1)
		}
		return leaf(schema.StringLogicalType{}, types.ByteArray, -1)
	case arrow.BinaryDataType:
		return leaf(plain, types.ByteArray, -1)
	case *arrow.FixedSizeBinaryType:
		if extension == "arrow.uuid" && t.ByteWidth == 16 {
			return leaf(schema.UUIDLogicalType{}, types.FixedLenByteArray, 16)
		}
		if mark == columnar.Interval && t.ByteWidth == 12 {
			return leaf(schema.IntervalLogicalType{}, types.FixedLenByteArray, 12)
		}
		return leaf(plain, types.FixedLenByteArray, t.ByteWidth)
	case arrow.DecimalType:
		precision, scale := t.GetPrecision(), t.GetScale()
		length := int(math.Ceil((float64(precision)*math.Log2(10) + 1) / 8))
		if precision >= 1 && scale >= 0 && scale <= precision && length <= t.(arrow.FixedWidthDataType).Bytes() {
			return leaf(schema.NewDecimalLogicalType(precision, scale), types.FixedLenByteArray, length)
		}
	case *arrow.Date32Type, *arrow.Date64Type:
		return leaf(schema.DateLogicalType{}, types.Int32, -1)
	case *arrow.Time32Type:
		return leaf(schema.NewTimeLogicalType(mark == columnar.UTCTime, parquetUnit(t.Unit)), types.Int32, -1)
	case *arrow.Time64Type:
		return leaf(schema.NewTimeLogicalType(mark == columnar.UTCTime, parquetUnit(t.Unit)), types.Int64, -1)
	case *arrow.TimestampType:
		return leaf(schema.NewTimestampLogicalTypeForce(t.TimeZone != "", parquetUnit(t.Unit)), types.Int64, -1)
	case *arrow.DurationType:
		return leaf(plain, types.Int64, -1)
	}
	return nil, fmt.Errorf("the format has no %s", field.Type)
}

// parquetUnit gives milliseconds for seconds, which appendPlain converts.
func parquetUnit(unit arrow.TimeUnit) schema.TimeUnitType {
	switch unit {
	case arrow.Nanosecond:
		return schema.TimeUnitNanos
	case arrow.Microsecond:
		return schema.TimeUnitMicros
	}
	return schema.TimeUnitMillis
}
