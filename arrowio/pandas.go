package arrowio

import (
	"encoding/json"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
)

// unnamedIndex starts the name under which pandas stores an index that has none.
const unnamedIndex = "__index_level_"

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
func (t *openPart) addPandasIndex() {
	var description struct {
		Index []json.RawMessage `json:"index_columns"`
	}
	text, _ := t.schema().Metadata().GetValue("pandas")
	if json.Unmarshal([]byte(text), &description) != nil {
		description.Index = nil
	}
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
	for i := range t.columns {
		c := &t.columns[i]
		c.index = c.index || stored[c.Name] || strings.HasPrefix(c.Name, unnamedIndex)
	}
}

func (t *openPart) addRange(span rangeIndex) {
	// A table that was filtered after it left pandas keeps a stale range, which pandas ignores too.
	if rows := t.rows(); rows >= 0 && rows != span.length() {
		return
	}
	name, named := span.Name.(string)
	if !named {
		name = unnamedIndex + "0__"
	}
	if t.has(name) {
		return
	}
	t.rangeRows = span.length()
	t.columns = append(t.columns, inputColumn{
		Field:     arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Int64},
		index:     true,
		rowNumber: !named && span.Start == 0 && span.Step == 1,
		generate: func(first int64, rows int) arrow.Array {
			return progression(span.Start+span.Step*first, span.Step, rows)
		},
	})
}
