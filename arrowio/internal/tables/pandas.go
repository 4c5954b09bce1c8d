package tables

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"

	"github.com/apache/arrow/go/v17/arrow"
)

// UnnamedIndex starts the name under which pandas stores an index that has none.
const UnnamedIndex = "__index_level_"

// standIn matches the names that pandas, dask and their kin give to an index that has none.
var standIn = regexp.MustCompile(`^__(index_level_|(\w+_)?index(_\d+)?__$)`)

// IsUnnamedIndex goes by the name alone, which outlives the metadata when another tool copies a table.
func IsUnnamedIndex(name string) bool {
	return strings.HasPrefix(name, "__") && standIn.MatchString(name)
}

// pandasColumn is what pandas notes about a column. Its dtype is in numpy_type, or from fastparquet in pandas_type.
type pandasColumn struct {
	Field      any `json:"field_name"`
	NumpyType  any `json:"numpy_type"`
	PandasType any `json:"pandas_type"`
}

var nullableDtype = regexp.MustCompile(`^(U?Int\d+|Float\d+|boolean|string(\[\w+\])?)$`)

// markDtypes marks the columns whose dtype pandas would not infer from their Arrow type.
func (t *Table) markDtypes(described []pandasColumn) {
	families := map[string]string{}
	for _, c := range described {
		name, _ := c.Field.(string)
		dtype, _ := c.NumpyType.(string)
		logical, _ := c.PandasType.(string)
		switch {
		case nullableDtype.MatchString(dtype) || logical != "string" && nullableDtype.MatchString(logical):
			families[name] = columnar.Nullable
		case strings.HasSuffix(dtype, "[pyarrow]"):
			families[name] = columnar.ArrowBacked
		}
	}
	for i, c := range t.Columns {
		if family := families[c.Name]; family != "" {
			t.Columns[i].Field = columnar.Marked(c.Field, columnar.PandasMark, family)
		}
	}
}

// rangeIndex is a pandas index that exists only in a table's metadata.
type rangeIndex struct {
	Kind              string
	Name              any
	Start, Stop, Step int64
}

func (r rangeIndex) length() int64 {
	if r.Step < 0 {
		return max(0, (r.Start-r.Stop-r.Step-1)/-r.Step)
	}
	return max(0, (r.Stop-r.Start+r.Step-1)/r.Step)
}

// addPandasIndex marks the index columns, and adds the column that a range stands for.
func (t *Table) addPandasIndex() {
	var description struct {
		Index   []json.RawMessage `json:"index_columns"`
		Columns []pandasColumn
	}
	text, _ := t.Schema().Metadata().GetValue("pandas")
	if json.Unmarshal([]byte(text), &description) != nil {
		description.Index, description.Columns = nil, nil
	}
	t.markDtypes(description.Columns)
	stored := map[string]bool{}
	for _, level := range description.Index {
		var name string
		var span rangeIndex
		switch {
		case json.Unmarshal(level, &name) == nil:
			stored[name] = true
		case json.Unmarshal(level, &span) == nil && span.Kind == "range" && span.Step != 0:
			t.addRange(span)
		}
	}
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Index = c.Index || stored[c.Name] || IsUnnamedIndex(c.Name)
	}
}

func (t *Table) addRange(span rangeIndex) {
	// A table that was filtered after it left pandas keeps a stale range, which pandas ignores too.
	name, named := span.Name.(string)
	rowNumber := !named && span.Start == 0 && span.Step == 1
	if rows := t.Rows(); rows >= 0 && rows != span.length() {
		// Slices of a frame, read in order, still count its rows; partitions do not.
		if rows > 0 && (!rowNumber || len(t.Keys) > 0) && !t.has(name) {
			t.lostIndex = "the pandas index"
			if named {
				t.lostIndex += fmt.Sprintf(" %q", name)
			}
		}
		return
	}
	if !named {
		name = UnnamedIndex + "0__"
	}
	if t.has(name) {
		return
	}
	t.RangeRows = span.length()
	t.Columns = append(t.Columns, Column{
		Field:     arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Int64},
		Index:     true,
		RowNumber: rowNumber,
		Generate: func(first int64, rows int) arrow.Array {
			return progression(span.Start+span.Step*first, span.Step, rows)
		},
	})
}

// Losses returns warnings about what the part could not give, once it is read.
// numbered says that the samples' ids are row numbers.
func (t *Table) Losses(numbered bool) (warnings []string) {
	if lossy, ok := t.Decoder.(format.Lossy); ok {
		warnings = lossy.Losses()
	}
	if numbered && t.lostIndex != "" {
		warnings = append(warnings, t.lostIndex+" is lost, as a RangeIndex is not stored when a table is partitioned or filtered, "+
			"so the ids are row numbers in the order of the folders and files; write the frame with index=True, or name a column with --id")
	}
	return warnings
}
