package arrowio

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"jfa-pipe/internal/spill"
)

// A batch aims at this many values: enough to spread its overheads, and few
// enough to stay in the processor's caches.
const (
	batchValues = 1 << 17
	batchRows   = 1 << 16
	// maxBatchValues bounds a batch whose rows are far larger than the average.
	maxBatchValues = 1 << 27
)

// A table reads some columns of a Parquet or Arrow IPC source.
type table interface {
	schema() *arrow.Schema
	// rows and values return -1 where only reading would tell.
	rows() int64
	values(column int) int64
	// choose comes once, before next.
	choose(columns []choice)
	// next returns one array for each choice, or io.EOF. An array may have
	// dictionaries that the schema does not show. Only a pipe yields zero rows.
	next(ctx context.Context) (arrays []arrow.Array, rows int, err error)
}

type choice struct {
	column int
	// lasting arrays have exactly the schema's type, and outlive the next call of next.
	lasting bool
}

// An inputColumn is a column that users can name.
type inputColumn struct {
	arrow.Field
	// generate makes rows of a column that the table does not store.
	generate         func(first int64, rows int) arrow.Array
	partition, index bool
	// rowNumber marks pandas' default index, which says nothing about a row.
	rowNumber bool
}

// An openPart is a part whose schema has been read.
type openPart struct {
	part
	table
	// columns starts with the table's own, in their order.
	columns []inputColumn
	// rangeRows is the length of the pandas range index, if there is one.
	rangeRows int64
	closers   []func() error
}

func openTable(p part, opts *Options) (_ *openPart, err error) {
	t := &openPart{part: p}
	defer func() {
		if t.table == nil || err != nil {
			t.close()
		}
	}()
	source := cmp.Or[io.Reader](opts.Stdin, os.Stdin)
	var direct *io.SectionReader
	if p.path == "-" {
		direct = unreadPart(source)
	} else {
		file, err := os.Open(p.path)
		if err != nil {
			return nil, err
		}
		source, t.closers = file, append(t.closers, file.Close)
		if !p.pipe {
			direct = io.NewSectionReader(file, 0, p.size)
		}
	}
	if err := t.sniff(source, direct, opts, 0); err != nil {
		return nil, err
	}
	for _, field := range t.schema().Fields() {
		t.columns = append(t.columns, inputColumn{Field: field})
	}
	t.addPandasIndex()
	for _, key := range p.keys {
		// polars stores the key in the file as well.
		if at := slices.IndexFunc(t.columns, func(c inputColumn) bool { return c.Name == key.name }); at >= 0 {
			t.columns[at].partition = isScalar(t.columns[at].Type)
		} else {
			t.columns = append(t.columns, key.column())
		}
	}
	return t, nil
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

// sniff tells the format by content. direct gives random access to source, where that is possible.
func (t *openPart) sniff(source io.Reader, direct *io.SectionReader, opts *Options, wrappings int) error {
	in := bufio.NewReaderSize(source, 1<<16)
	head, err := in.Peek(8)
	if err != nil && !errors.Is(err, io.EOF) {
		return truncated(err)
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	isParquet, isArrowFile := starts("PAR1") || starts("PARE"), starts(arrowMagic)
	const maxWrappings = 3
	switch {
	case len(head) == 0:
		return errors.New("it is empty (0 bytes); check the step that writes it")
	case isParquet || isArrowFile:
		if direct == nil {
			if direct, err = t.spool(in, opts.TempDir); err != nil {
				return err
			}
		}
		if isParquet {
			t.table, err = openParquet(direct, opts.Threads)
		} else {
			t.table, err = openArrowFile(direct)
		}
		return err
	case starts(arrowContinuation):
		t.table, err = openArrowStream(in, t.pipe)
		return err
	case starts("\x1f\x8b") && wrappings < maxWrappings:
		inner, err := gzip.NewReader(in)
		if err != nil {
			return truncated(err)
		}
		return t.sniff(inner, nil, opts, wrappings+1)
	case (starts("\x28\xb5\x2f\xfd") || len(head) > 3 && string(head[1:4]) == "\x2a\x4d\x18") && wrappings < maxWrappings:
		// Without concurrency the decoder hands over each block as it arrives.
		inner, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1))
		if err != nil {
			return err
		}
		t.closers = append(t.closers, func() error { inner.Close(); return nil })
		return t.sniff(inner, nil, opts, wrappings+1)
	}
	head, _ = in.Peek(in.Buffered()) // cannot fail
	return foreignFormat(t.path, head)
}

// spool copies a stream to a temporary file, for formats whose index comes last.
func (t *openPart) spool(in io.Reader, dir string) (*io.SectionReader, error) {
	file, err := spill.Create(cmp.Or(dir, os.TempDir()))
	if err != nil {
		return nil, err
	}
	t.closers = append(t.closers, file.Close)
	size, err := io.Copy(file, in)
	return io.NewSectionReader(file, 0, size), truncated(err)
}

func (t *openPart) has(name string) bool {
	return slices.ContainsFunc(t.columns, func(c inputColumn) bool { return c.Name == name })
}

func (t *openPart) close() {
	for _, release := range slices.Backward(t.closers) {
		_ = release() // nothing was written that must last
	}
	t.closers = nil
}
