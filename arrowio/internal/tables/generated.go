package tables

import (
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/files"
)

func partitionColumn(k files.PartitionKey) Column {
	var kind arrow.DataType = arrow.BinaryTypes.String
	if k.Integer {
		kind = arrow.PrimitiveTypes.Int64
	}
	return Column{
		Field:     arrow.Field{Name: k.Name, Type: kind, Nullable: true},
		Partition: true,
		Generate: func(_ int64, rows int) arrow.Array {
			switch {
			case k.Null:
				return array.MakeArrayOfNull(memory.DefaultAllocator, kind, rows)
			case k.Integer:
				n, _ := strconv.ParseInt(k.Value, 10, 64) // checked when the key was found
				return progression(n, 0, rows)
			}
			return columnar.ChunksOf(columnar.Strings("", slices.Repeat([]string{k.Value}, rows)))[0]
		},
	}
}

// progression returns start, start+step, ...
func progression(start, step int64, rows int) arrow.Array {
	values := make([]int64, rows)
	for i := range values {
		values[i] = start + step*int64(i)
	}
	return columnar.FlatArray(arrow.PrimitiveTypes.Int64, rows, columnar.Validity{}, arrow.GetBytes(values))
}

// addImplied adds the columns that the part's place implies.
func (t *Table) addImplied() {
	for _, key := range t.Keys {
		// polars stores the key in the file as well.
		if at := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == key.Name }); at >= 0 {
			t.Columns[at].Partition = key.Splits && couldHold(t.Columns[at].Type, key)
		} else {
			t.Columns = append(t.Columns, partitionColumn(key))
		}
	}
	if t.Declared == nil {
		return
	}
	stored := make(map[string]bool, len(t.Columns))
	for _, c := range t.Columns {
		stored[strings.ToLower(c.Name)] = true
	}
	for _, name := range t.Declared {
		if !stored[strings.ToLower(name)] {
			t.Columns = append(t.Columns, Column{
				Field:    arrow.Field{Name: name, Type: arrow.Null, Nullable: true},
				Generate: func(_ int64, rows int) arrow.Array { return array.NewNull(rows) },
			})
		}
	}
}

// couldHold reports whether a stored column may be the one that a folder is named after.
func couldHold(kind arrow.DataType, key files.PartitionKey) bool {
	if !columnar.IsNumber(kind) || key.Null || key.Value == "NULL" {
		return columnar.IsScalar(kind)
	}
	_, notNumber := strconv.ParseFloat(key.Value, 64)
	_, notBool := strconv.ParseBool(key.Value)
	return notNumber == nil || notBool == nil
}
