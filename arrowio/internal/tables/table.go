package tables

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/store"
)

// A Column is a column that users can name.
type Column struct {
	arrow.Field
	// Generate makes rows of a column that the table does not store.
	Generate         func(first int64, rows int) arrow.Array
	Partition, Index bool
	// RowNumber marks pandas' default index, which says nothing about a row.
	RowNumber bool
}

// A Table is a part whose schema has been read.
type Table struct {
	files.Part
	format.Decoder
	// Columns starts with the table's own, in their order.
	Columns []Column
	// RangeRows is the length of the pandas range index, if there is one.
	RangeRows int64
	file      *store.File // nil for standard input
	// lostIndex describes a range index that does not fit the rows.
	lostIndex string
	closers   []func() error
}

// Options are those of arrowio.Options that opening a part needs.
type Options struct {
	Threads int
	TempDir string
	Stdin   io.Reader
	// Input, Hints and Notes may be left out.
	Input *Input
	Hints format.Hints
	Notes *problem.Notes
}

// Open reads the schema of a part. The caller closes the table.
func Open(ctx context.Context, p files.Part, opts Options) (_ *Table, err error) {
	t := &Table{Part: p}
	defer func() {
		if t.Decoder == nil || err != nil {
			t.Close()
		}
	}()
	opts.Input = cmp.Or(opts.Input, &Input{})
	in := cmp.Or[io.Reader](opts.Stdin, os.Stdin)
	var direct *io.SectionReader
	if p.Path == "-" {
		direct = unreadPart(in)
	} else {
		if t.file, err = store.Open(ctx, p.Entry); err != nil {
			return nil, err
		}
		in, t.closers = t.file, append(t.closers, t.file.Close)
		if !p.Pipe {
			direct = io.NewSectionReader(t.file, 0, p.Size)
		}
	}
	s := &source{ctx: ctx, table: t, opts: opts, in: buffered(in), direct: direct}
	if t.Decoder, err = s.sniff(); err != nil {
		return nil, t.cause(err)
	}
	for _, field := range t.Schema().Fields() {
		t.Columns = append(t.Columns, Column{Field: field})
	}
	t.addPandasIndex()
	t.addImplied()
	return t, nil
}

// Next is the decoder's, but does not let a failure to read pass for damage.
func (t *Table) Next(ctx context.Context) ([]arrow.Array, int, error) {
	arrays, rows, err := t.Decoder.Next(ctx)
	return arrays, rows, t.cause(err)
}

// Line returns the line of a row in the latest batch, or 0 if the format has no lines.
func (t *Table) Line(row int64) int64 {
	if text, ok := t.Decoder.(format.Lined); ok {
		return text.Line(row)
	}
	return 0
}

func (t *Table) cause(err error) error {
	if t.file == nil {
		return err
	}
	return t.file.Cause(err)
}

// unreadPart returns nil unless source is memory or a redirected file.
func unreadPart(source io.Reader) *io.SectionReader {
	switch source := source.(type) {
	case *bytes.Reader:
		return io.NewSectionReader(source, source.Size()-int64(source.Len()), int64(source.Len()))
	case *os.File:
		if info, err := source.Stat(); err == nil && info.Mode().IsRegular() {
			if at, err := source.Seek(0, io.SeekCurrent); err == nil {
				return io.NewSectionReader(source, at, info.Size()-at)
			}
		}
	}
	return nil
}

func (t *Table) has(name string) bool {
	return slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Name == name })
}

func (t *Table) Close() {
	for _, release := range slices.Backward(t.closers) {
		_ = release() // nothing was written that must last
	}
	t.closers = nil
}

func (c Column) IsRange() bool { return c.Index && c.Generate != nil }

func (t *Table) ValuesOf(column int) int64 {
	if t.Columns[column].Generate != nil {
		return t.Rows()
	}
	return t.Values(column)
}

func ColumnNamesOf(columns []Column) (names []string) {
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}

// PageBytesOf estimates what the decoder holds while it reads a column.
func (t *Table) PageBytesOf(column int) int64 {
	decoder := t.Decoder
	if vectors, ok := decoder.(*vectorTable); ok {
		decoder = vectors.Decoder
	}
	if paged, ok := decoder.(format.Paged); ok && t.Columns[column].Generate == nil {
		return paged.PageBytes(column)
	}
	return 0
}
