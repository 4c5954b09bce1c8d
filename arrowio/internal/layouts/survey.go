package layouts

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/tables"
)

// A Survey is what the parts' schemas tell before any row is read.
type Survey struct {
	// Source is the first part that has rows. columns are its own, with types
	// widened to hold those of the later parts.
	Source  files.Part
	Columns []tables.Column
	Names   columnNames
	// Rows and values, which is per column, are -1 where a part does not tell.
	Rows   int64
	Values []int64
	// PageBytes is the most that a part's decoder holds for each column.
	PageBytes []int64
	// everywhere marks the columns that all parts have.
	everywhere []bool
	// Merged is set when several parts have rows.
	Merged bool
}

func NewSurvey(t *tables.Table) *Survey {
	v := &Survey{Source: t.Part, Columns: slices.Clone(t.Columns), Names: indexColumns(t.Columns), Rows: t.Rows()}
	for i := range t.Columns {
		v.Values, v.everywhere = append(v.Values, t.ValuesOf(i)), append(v.everywhere, true)
		v.PageBytes = append(v.PageBytes, t.PageBytesOf(i))
	}
	return v
}

// Merge passes over types that conflict, which matters only if the column is used.
func (v *Survey) Merge(t *tables.Table) {
	if v.Rows += t.Rows(); t.Rows() < 0 || v.Rows < t.Rows() {
		v.Rows = -1
	}
	names := indexColumns(t.Columns)
	v.Merged = true
	for i := range v.Columns {
		c := &v.Columns[i]
		found := names.Find(c.Name)
		if len(found) != 1 {
			v.everywhere[i] = false
			continue
		}
		other := t.Columns[found[0]]
		v.Values[i] += t.ValuesOf(found[0])
		v.PageBytes[i] = max(v.PageBytes[i], t.PageBytesOf(found[0]))
		c.RowNumber = c.RowNumber && other.RowNumber
		if mine, theirs := FormOf(c.Type), FormOf(other.Type); mine.blank && theirs.Name != "" && theirs.Name != formNull && mine.agrees(theirs) {
			c.Type = other.Type
		} else if common := columnar.CommonType(c.Type, other.Type); common != nil {
			c.Type = common
		}
		if coded, ok := c.Type.(*arrow.DictionaryType); ok { // together, the parts may have many more categories
			c.Type = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: coded.ValueType, Ordered: coded.Ordered}
		}
	}
}
