package writers

import (
	"encoding/json"
	"fmt"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

const (
	sparkKey          = "org.apache.spark.sql.parquet.row.metadata"
	maxSparkPrecision = 38
)

// sparkSchema returns "" if Spark has a type for every leaf. Otherwise Spark would refuse
// the whole file, unless the footer tells it to read those leaves as they are stored.
func sparkSchema(file *schema.Schema) string {
	for i := range file.NumColumns() {
		if leaf := file.Column(i); sparkLeaf(leaf.LogicalType(), leaf.PhysicalType()) == "" {
			text, _ := json.Marshal(sparkType(file.Root())) // maps, strings and booleans cannot fail
			return string(text)
		}
	}
	return ""
}

func sparkType(node schema.Node) any {
	type object = map[string]any
	if leaf, ok := node.(*schema.PrimitiveNode); ok {
		if name := sparkLeaf(leaf.LogicalType(), leaf.PhysicalType()); name != "" {
			return name
		}
		return sparkStorage[leaf.PhysicalType()]
	}
	group := node.(*schema.GroupNode)
	switch group.LogicalType().(type) {
	case schema.ListLogicalType:
		return object{"type": "array", "elementType": sparkType(group.Field(0).(*schema.GroupNode).Field(0)), "containsNull": true}
	case schema.MapLogicalType:
		pair := group.Field(0).(*schema.GroupNode)
		return object{"type": "map", "keyType": sparkType(pair.Field(0)), "valueType": sparkType(pair.Field(1)), "valueContainsNull": true}
	}
	fields := make([]object, group.NumFields())
	for i := range fields {
		fields[i] = object{"name": group.Field(i).Name(), "type": sparkType(group.Field(i)), "nullable": true, "metadata": object{}}
	}
	return object{"type": "struct", "fields": fields}
}

var (
	sparkStorage = map[parquet.Type]string{
		parquet.Types.Boolean: "boolean", parquet.Types.Int32: "integer", parquet.Types.Int64: "long", parquet.Types.Float: "float",
		parquet.Types.Double: "double", parquet.Types.ByteArray: "binary", parquet.Types.FixedLenByteArray: "binary",
	}
	sparkIntegers = map[int]string{8: "byte", 16: "short", 32: "integer", 64: "long", 128: "decimal(20,0)"}
)

// sparkLeaf returns the type that Spark would infer, or "" if it has none.
func sparkLeaf(logical schema.LogicalType, physical parquet.Type) string {
	switch t := logical.(type) {
	case schema.NoLogicalType, schema.NullLogicalType:
		return sparkStorage[physical]
	case schema.StringLogicalType, schema.JSONLogicalType:
		return "string"
	case schema.DateLogicalType:
		return "date"
	case *schema.IntLogicalType:
		if t.IsSigned() {
			return sparkIntegers[int(t.BitWidth())]
		}
		return sparkIntegers[2*int(t.BitWidth())]
	case *schema.DecimalLogicalType:
		if t.Precision() <= maxSparkPrecision {
			return fmt.Sprintf("decimal(%d,%d)", t.Precision(), t.Scale())
		}
	case *schema.TimestampLogicalType:
		switch {
		case t.TimeUnit() == schema.TimeUnitNanos:
		case t.IsAdjustedToUTC():
			return "timestamp"
		default:
			return "timestamp_ntz"
		}
	}
	return ""
}
