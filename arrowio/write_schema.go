package arrowio

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"jfa-pipe/internal/fault"
)

// CheckWritable returns an error if Parquet has no form for the column's type,
// so that a job can fail before it does its work.
func CheckWritable(c Column) error {
	if c.IsZero() {
		return nil
	}
	if _, _, err := parquetNode(outputField(c)); err != nil {
		return unwritable(c.field, err)
	}
	return nil
}

func unwritable(field arrow.Field, cause error) error {
	return fault.Input("column %q of type %s cannot be written to Parquet (%v); cast it to another type", field.Name, field.Type, cause)
}

// outputField is nullable because a later batch may bring nulls. Of the
// input's metadata it keeps only what belongs to the type.
func outputField(c Column) arrow.Field {
	var keys, values []string
	for _, key := range []string{ipc.ExtensionTypeKeyName, ipc.ExtensionMetadataKeyName} {
		if value, ok := c.field.Metadata.GetValue(key); ok {
			keys, values = append(keys, key), append(values, value)
		}
	}
	return arrow.Field{Name: c.Name(), Type: c.field.Type, Nullable: true, Metadata: arrow.NewMetadata(keys, values)}
}

func outputSchema(columns []Column) (*arrow.Schema, error) {
	fields := make([]arrow.Field, len(columns))
	seen := make(map[string]bool, len(columns))
	for i, c := range columns {
		if seen[c.Name()] {
			return nil, fault.Input("the output would have two columns called %q; rename one in the input", c.Name())
		}
		seen[c.Name()] = true
		fields[i] = outputField(c)
	}
	return arrow.NewSchema(fields, nil), nil
}

// checkSameSchema holds a later batch to the columns of the first.
func checkSameSchema(first *arrow.Schema, columns []Column) error {
	if len(columns) != first.NumFields() {
		return fmt.Errorf("a batch has %d columns, but the first had %d", len(columns), first.NumFields())
	}
	for i, c := range columns {
		if want := first.Field(i); c.Name() != want.Name || !arrow.TypeEqual(c.field.Type, want.Type) {
			return fault.Input("column %q of type %s follows %q of type %s; give it one type in every input",
				c.Name(), c.field.Type, want.Name, want.Type)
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

func parquetLeaf(field arrow.Field, repetition parquet.Repetition) (schema.Node, error) {
	annotated := func(logical schema.LogicalType, physical parquet.Type, length int) (schema.Node, error) {
		return schema.NewPrimitiveNodeLogical(field.Name, repetition, logical, physical, length, -1)
	}
	extension, _ := field.Metadata.GetValue(ipc.ExtensionTypeKeyName)
	// The library's mapping serves all but the types that it lacks or mistakes.
	switch t := field.Type.(type) {
	case *arrow.FixedSizeBinaryType:
		if extension == "arrow.uuid" && t.ByteWidth == 16 {
			return annotated(schema.UUIDLogicalType{}, parquet.Types.FixedLenByteArray, 16)
		}
	case *arrow.StringType, *arrow.LargeStringType, *arrow.StringViewType:
		if extension == "arrow.json" {
			return annotated(schema.JSONLogicalType{}, parquet.Types.ByteArray, -1)
		}
		field.Type = arrow.BinaryTypes.String
	case *arrow.BinaryViewType:
		field.Type = arrow.BinaryTypes.Binary
	case *arrow.DurationType:
		field.Type = arrow.PrimitiveTypes.Int64
	case *arrow.Time32Type:
		return annotated(schema.NewTimeLogicalType(false, schema.TimeUnitMillis), parquet.Types.Int32, -1)
	case *arrow.Time64Type:
		unit := schema.TimeUnitMicros
		if t.Unit == arrow.Nanosecond {
			unit = schema.TimeUnitNanos
		}
		return annotated(schema.NewTimeLogicalType(false, unit), parquet.Types.Int64, -1)
	}
	field.Metadata = arrow.Metadata{}
	converted, err := pqarrow.ToParquet(arrow.NewSchema([]arrow.Field{field}, nil), writerProperties, pqarrow.DefaultWriterProps())
	if err != nil {
		return nil, err
	}
	return converted.Root().Field(0), nil
}
