package arrowio

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
)

// A survey is what the parts' schemas tell before any row is read.
type survey struct {
	// source is the first part that has rows. columns are its own, with types
	// widened to hold those of the later parts.
	source  part
	columns []inputColumn
	names   columnNames
	// rows and values, which is per column, are -1 where a part does not tell.
	rows   int64
	values []int64
	// everywhere marks the columns that all parts have.
	everywhere []bool
	// merged is set when several parts have rows.
	merged bool
}

// survey opens every file in turn. It opens a pipe only if that comes first.
func (s *scanner) survey(ctx context.Context) (*survey, error) {
	v := &survey{}
	settled := false
	for i, p := range s.parts {
		s.at, s.bytes, s.hasPipe = i, s.bytes+p.size, s.hasPipe || p.pipe
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if p.pipe && settled {
			v.rows = -1
			continue
		}
		t, empty, err := s.peek(ctx, i)
		switch {
		case err != nil:
			return nil, blame(p.String(), err)
		case !settled && (!empty || i == 0):
			v, settled = newSurvey(t), !empty
		case !empty:
			v.merge(t)
		}
	}
	s.at = 0
	return v, nil
}

// peek reads the schema of part i. The part stays open if it is a pipe or the only one.
func (s *scanner) peek(ctx context.Context, i int) (t *openPart, empty bool, err error) {
	if t, err = openTable(s.parts[i], s.opts); err != nil {
		return nil, false, err
	}
	if t.pipe || len(s.parts) == 1 {
		s.ahead[i] = t
		return t, t.rows() == 0, nil
	}
	defer t.close()
	if t.rows() < 0 && t.size < 1<<20 {
		_, _, err = t.next(ctx)
		return t, errors.Is(err, io.EOF), nil
	}
	return t, t.rows() == 0, nil
}

func newSurvey(t *openPart) *survey {
	v := &survey{source: t.part, columns: slices.Clone(t.columns), names: indexColumns(t.columns), rows: t.rows()}
	for i := range t.columns {
		v.values, v.everywhere = append(v.values, t.valuesOf(i)), append(v.everywhere, true)
	}
	return v
}

func (t *openPart) valuesOf(column int) int64 {
	if t.columns[column].generate != nil {
		return t.rows()
	}
	return t.values(column)
}

// merge passes over types that conflict, which matters only if the column is used.
func (v *survey) merge(t *openPart) {
	if v.rows += t.rows(); t.rows() < 0 || v.rows < t.rows() {
		v.rows = -1
	}
	names := indexColumns(t.columns)
	v.merged = true
	for i := range v.columns {
		c := &v.columns[i]
		found := names.find(c.Name)
		if len(found) != 1 {
			v.everywhere[i] = false
			continue
		}
		other := t.columns[found[0]]
		v.values[i] += t.valuesOf(found[0])
		c.rowNumber = c.rowNumber && other.rowNumber
		if mine, theirs := formOf(c.Type), formOf(other.Type); mine.blank && theirs.name != "" && theirs.name != formNull && mine.agrees(theirs) {
			c.Type = other.Type
		} else if common := commonType(c.Type, other.Type); common != nil {
			c.Type = common
		}
		if coded, ok := c.Type.(*arrow.DictionaryType); ok { // together, the parts may have many more categories
			c.Type = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: coded.ValueType}
		}
	}
}

func (v *survey) describe(parts []part, p *plan) Source {
	source := Source{Rows: v.rows, Entries: -1}
	for _, p := range parts {
		source.Files = append(source.Files, p.path)
	}
	for _, c := range v.columns {
		if !c.rowNumber {
			source.Columns, source.Types = append(source.Columns, c.Name), append(source.Types, typeName(c.Type))
		}
	}
	switch {
	case v.rows < 0:
	case p.layout.Kind == KindWide:
		source.Entries = v.rows * int64(p.features)
	default:
		source.Entries = v.values[v.names.find(p.uses[p.features-1].Name)[0]]
	}
	return source
}
