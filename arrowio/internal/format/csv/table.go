package csv

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/literal"
)

// batchBytes of text end a batch.
const batchBytes = 1 << 22

// table makes the second pass.
type table struct {
	*Profile
	file   *io.SectionReader
	hints  format.Hints
	warn   format.Warn
	schema *arrow.Schema
	// places holds each column's place in a record, and pooled its evidence from all parts.
	places []int
	pooled []evidence

	reader  *dataRows
	chosen  []int
	readers []column
	done    int64
	// lines holds the line of each row in the latest batch.
	lines []int64
}

// Open returns a decoder of the file that p came from. all is nil if it is the only part.
func (p *Profile) Open(file *io.SectionReader, all Union, hints format.Hints, warn format.Warn) format.Decoder {
	t := &table{Profile: p, file: file, hints: hints, warn: warn}
	var fields []arrow.Field
	for i, name := range p.columnNames() {
		e := p.columns[i]
		if all[name] != nil {
			e = *all[name]
		}
		// pandas' default index says nothing, and Excel saves empty columns that were once in use.
		rowNumber := i == 0 && name == indexName && !e.has(sawDisorder|sawPadded) && len(p.names) > 1 && p.names[1] != ""
		if rowNumber || (p.names[i] == "" || p.absent) && e.cells() == 0 {
			continue
		}
		fields = append(fields, arrow.Field{Name: name, Type: typeOf(name, e, hints.Role(name)), Nullable: true})
		t.places, t.pooled = append(t.places, i), append(t.pooled, e)
	}
	t.schema = arrow.NewSchema(fields, nil)
	return t
}

func (t *table) Schema() *arrow.Schema { return t.schema }

func (t *table) Rows() int64 { return t.rows }

func (t *table) Values(column int) int64 {
	if _, nested := t.schema.Field(column).Type.(arrow.NestedType); nested {
		return t.columns[t.places[column]].items
	}
	return t.rows
}

// Line returns the line of a row in the latest batch.
func (t *table) Line(row int64) int64 {
	if at := row - t.done + int64(len(t.lines)); at >= 0 && at < int64(len(t.lines)) {
		return t.lines[at]
	}
	return 0
}

func (t *table) Choose(choices []format.Choice) {
	var marks sights
	for _, e := range t.columns {
		if e.numbers == e.cells() {
			marks |= e.sights
		}
	}
	cells := &cellReader{}
	for _, c := range choices {
		t.chosen, t.readers = append(t.chosen, c.Column), append(t.readers, t.newColumn(c.Column, marks, cells))
	}
	for _, warning := range t.warnings {
		t.warn("%s", warning)
	}
	if t.hints.NameLayout(t.schema) {
		return
	}
	for i, place := range t.places {
		name, e := t.schema.Field(i).Name, t.columns[place]
		switch {
		case e.texts == 0 || t.schema.Field(i).Type.ID() != arrow.STRING || !isStrict(name, t.hints.Role(name)):
		case e.mostlyNumbers():
			t.warn("column %q is text and so no numeric feature, as line %d holds %s among its numbers", name, e.textLine, e.firstText)
		case withUnit.MatchString(e.firstText):
			t.warn("column %q is text and so no numeric feature, as line %d holds %s; save it without the unit if it should be one", name, e.textLine, e.firstText)
		}
	}
}

func (t *table) newColumn(i int, marks sights, cells *cellReader) column {
	field, own, pooled := t.schema.Field(i), t.columns[t.places[i]], t.pooled[i]
	switch kind := field.Type; kind.ID() {
	case arrow.NULL:
		return nullColumn{}
	case arrow.BOOL:
		return &fixedColumn[uint8]{kind: kind, parse: parseBool}
	case arrow.INT64:
		return &fixedColumn[int64]{kind: kind, parse: literal.Integer}
	case arrow.UINT64:
		return &fixedColumn[uint64]{kind: kind, parse: parseUnsigned}
	case arrow.FLOAT64:
		return floatColumn(t.decimalMark(own.sights, marks, pooled.sights), cells)
	case arrow.STRING:
		return &textColumn{trim: t.spaced, quotesText: own.cells() > 0 && !own.has(sawBare)}
	}
	return vectorColumn{literal.NewBuilder(pooled.shapeAs(t.hints.Role(field.Name)))}
}

func (t *table) Next(ctx context.Context) ([]arrow.Array, int, error) {
	if err := ctx.Err(); err != nil {
		return nil, 0, err
	}
	if t.reader == nil {
		t.reader = t.dataRows(t.file)
	}
	// Each column costs an array in every batch, so a wide table still gets a fair number of rows.
	const fewestRows = 64
	r, rows := t.reader, 0
	t.lines = t.lines[:0]
	most := int(min(t.rows-t.done, format.BatchRows, int64(max(fewestRows, format.BatchValues/max(1, len(t.chosen))))))
	for size := 0; rows < most && size < batchBytes; rows, size = rows+1, size+len(r.raw) {
		if err := r.next(); errors.Is(err, io.EOF) {
			return nil, 0, errChanged
		} else if err != nil {
			return nil, 0, err
		}
		for u, i := range t.chosen {
			if err := t.readers[u].add(r.fields[t.places[i]], rows, most); err != nil {
				return nil, 0, fmt.Errorf("column %q, row %d (line %d): %w", t.schema.Field(i).Name, t.done+int64(rows), r.line, err)
			}
		}
		t.lines = append(t.lines, r.line)
	}
	if t.done += int64(rows); rows == 0 {
		return nil, 0, io.EOF
	}
	arrays := make([]arrow.Array, len(t.readers))
	for u, c := range t.readers {
		arrays[u] = c.take(rows)
	}
	return arrays, rows, nil
}
