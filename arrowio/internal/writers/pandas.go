package writers

import (
	"encoding/json"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"jfa-pipe/arrowio/internal/columnar"
)

const pandasKey = "pandas"

// pandasMetadata names the dtypes that pandas would not infer, and is empty if there are none.
// Without it, nullable integers come back as floats, which cannot hold them all.
func pandasMetadata(columns []columnar.Column) arrow.Metadata {
	var described []map[string]any
	describe := func(name, logical, dtype string) {
		described = append(described, map[string]any{"name": name, "field_name": name, "pandas_type": logical, "numpy_type": dtype, "metadata": nil})
	}
	needed := false
	for _, c := range columns {
		if logical, dtype := pandasDtype(columnar.FieldOf(c)); dtype != "" {
			describe(c.Name(), logical, dtype)
			needed = true
		} else {
			describeTimes(c.Name(), columnar.FieldOf(c).Type, describe)
		}
	}
	text, err := json.Marshal(map[string]any{"index_columns": []any{}, "column_indexes": []any{}, "columns": described})
	if !needed || err != nil {
		return arrow.Metadata{}
	}
	return arrow.NewMetadata([]string{pandasKey}, []string{string(text)})
}

// describeTimes serves fastparquet, which fails on metadata that leaves out a date or a timestamp.
func describeTimes(name string, t arrow.DataType, describe func(name, logical, dtype string)) {
	switch t := t.(type) {
	case *arrow.Date32Type, *arrow.Date64Type:
		describe(name, "date", "datetime64[ms]")
	case *arrow.TimestampType:
		describe(name, "datetime", "datetime64["+max(t.Unit, arrow.Millisecond).String()+"]")
	case *arrow.StructType:
		for _, field := range t.Fields() {
			describeTimes(name+"."+field.Name, field.Type, describe)
		}
	}
}

// pandasDtype returns no dtype for an unmarked field, or one whose name pandas or fastparquet could not parse.
func pandasDtype(field arrow.Field) (logical, dtype string) {
	t := field.Type
	var nullable string
	switch id := t.ID(); {
	case arrow.IsInteger(id) || id == arrow.FLOAT32 || id == arrow.FLOAT64:
		logical, nullable = t.Name(), strings.NewReplacer("uint", "UInt", "int", "Int", "float", "Float").Replace(t.Name())
	case id == arrow.BOOL:
		logical, nullable = "bool", "boolean"
	case id == arrow.STRING || id == arrow.LARGE_STRING:
		logical, nullable = "unicode", "string"
	default:
		return "", ""
	}
	switch family := columnar.MarkOf(field, columnar.PandasMark); {
	case columnar.MarkOf(field, ipc.ExtensionTypeKeyName) != "":
	case family == columnar.Nullable:
		return logical, nullable
	case family == columnar.ArrowBacked:
		if arrow.IsInteger(t.ID()) || t.ID() == arrow.BOOL {
			logical = nullable // fastparquet looks here for a dtype that can hold nulls
		}
		return logical, t.String() + "[pyarrow]"
	}
	return "", ""
}
