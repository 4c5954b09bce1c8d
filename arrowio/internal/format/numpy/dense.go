package numpy

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
)

// The name of a file's only array.
const featuresName, textName = "features", "text"

// denseTable has a column for each array.
type denseTable struct {
	schema  *arrow.Schema
	arrays  []*ndarray
	choices []format.Choice
	done    int64
}

// OpenArray reads a .npy file.
func OpenArray(file *io.SectionReader) (format.Decoder, error) {
	a, err := openArray(io.NewSectionReader(file, 0, file.Size()), file.Size(), nil)
	if err != nil {
		return nil, err
	}
	return newDenseTable([]string{""}, []*ndarray{a})
}

func newDenseTable(names []string, arrays []*ndarray) (format.Decoder, error) {
	var fields []arrow.Field
	for i, a := range arrays {
		field := arrow.Field{Name: names[i], Type: a.kind}
		isText := columnar.IsText(a.kind)
		switch {
		case len(arrays) > 1 && (a.rows != arrays[0].rows || len(a.shape) == 0):
			return nil, fmt.Errorf("the arrays %q and %q have the shapes %v and %v; save only arrays with one row for each sample",
				names[0], names[max(1, i)], arrays[0].shape, arrays[max(1, i)].shape)
		case len(a.shape) == 0 || a.width == 0:
			return nil, errors.New("the array has no rows of values; save a matrix with one row for each sample")
		case len(arrays) == 1 && isText:
			field.Name = textName
		case len(arrays) == 1:
			field = arrow.Field{Name: featuresName, Type: arrow.FixedSizeListOf(int32(a.width), a.kind)}
		case a.width > 1:
			field.Type = arrow.FixedSizeListOf(int32(a.width), a.kind)
		}
		fields = append(fields, field)
	}
	return &denseTable{schema: arrow.NewSchema(fields, nil), arrays: arrays}, nil
}

func (t *denseTable) Schema() *arrow.Schema { return t.schema }

func (t *denseTable) Rows() int64 { return t.arrays[0].rows }

func (t *denseTable) Values(column int) int64 { return t.Rows() * t.arrays[column].width }

func (t *denseTable) Choose(columns []format.Choice) { t.choices = columns }

func (t *denseTable) Next(context.Context) ([]arrow.Array, int, error) {
	const batchBytes = 8 * format.BatchValues
	rowBytes := int64(1)
	for _, c := range t.choices {
		a := t.arrays[c.Column]
		if rowBytes += a.width * max(8, a.size); t.done == t.Rows() {
			if err := a.finish(); err != nil {
				return nil, 0, err
			}
		}
	}
	rows := min(t.Rows()-t.done, format.BatchRows, max(1, batchBytes/rowBytes))
	if rows == 0 {
		return nil, 0, io.EOF
	}
	arrays, taken := make([]arrow.Array, len(t.choices)), map[int]arrow.Array{}
	for u, c := range t.choices {
		if taken[c.Column] == nil { // a column can be chosen twice
			column, err := t.take(c.Column, rows)
			if err != nil {
				return nil, 0, err
			}
			taken[c.Column] = column
		}
		if arrays[u] = taken[c.Column]; c.Lasting {
			t.arrays[c.Column].raw = nil
		}
	}
	t.done += rows
	return arrays, int(rows), nil
}

func (t *denseTable) take(column int, rows int64) (arrow.Array, error) {
	a, kind := t.arrays[column], t.schema.Field(column).Type
	values, err := a.take(rows * a.width)
	if err != nil || kind.ID() != arrow.FIXED_SIZE_LIST {
		return values, err
	}
	return array.MakeFromData(array.NewData(kind, int(rows), []*memory.Buffer{nil}, []arrow.ArrayData{values.Data()}, 0, 0)), nil
}
