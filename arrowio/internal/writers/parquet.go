package writers

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/parallel"
)

const (
	// Rows are encoded a segment at a time, which keeps a row-major matrix in
	// cache while its columns are gathered.
	segmentRows = 4096
	// A row group ends with the first segment that reaches either limit.
	rowGroupBytes = 16 << 20
	rowGroupRows  = 1 << 20

	parquetFileMark = "PAR1"
)

var (
	errWriterClosed = errors.New("the writer is closed")
	errNoBatch      = errors.New("no batch was written, so the columns are unknown")
)

// WriteParquet writes the columns to w as one zstd-compressed Parquet file.
func WriteParquet(w io.Writer, threads int, columns ...columnar.Column) error {
	writer := NewParquetWriter(w, threads)
	if err := writer.Write(columns...); err != nil {
		return err
	}
	return writer.Close()
}

// A ParquetWriter writes a zstd-compressed Parquet file batch by batch, holding
// one row group at a time. The bytes do not depend on the number of threads.
// After an error every call returns that error.
type ParquetWriter struct {
	sink    *outputSink
	threads int
	err     error

	schema    *arrow.Schema
	footer    *footer
	leaves    []*leafWriter
	groupRows int
}

// NewParquetWriter returns a writer to w, which it never closes.
func NewParquetWriter(w io.Writer, threads int) *ParquetWriter {
	return &ParquetWriter{sink: newOutputSink(w), threads: max(threads, 1)}
}

// Write appends a batch, whose storage the caller may then reuse. The first
// batch, which may be empty, fixes the names and types of the columns.
func (w *ParquetWriter) Write(columns ...columnar.Column) error {
	if w.err == nil {
		w.err = w.write(columns)
	}
	return w.err
}

// Close writes the last row group and the footer.
func (w *ParquetWriter) Close() error {
	if w.err != nil {
		return w.err
	}
	w.err = errWriterClosed
	if w.schema == nil {
		return errNoBatch
	}
	if err := w.endRowGroup(); err != nil {
		return err
	}
	footer, err := w.footer.encode()
	if err != nil {
		return err
	}
	w.sink.put(footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(parquetFileMark))
	return w.sink.Flush()
}

func (w *ParquetWriter) write(columns []columnar.Column) error {
	rows, err := columnar.RowCount(columns)
	if err != nil {
		return err
	}
	if w.schema == nil {
		if err := w.start(columns); err != nil {
			return err
		}
	}
	if err := checkSameSchema(w.schema, columns); err != nil {
		return err
	}
	for from := 0; from < rows; {
		to := min(rows, from+segmentRows-w.groupRows%segmentRows)
		if err := w.addSegment(columns, from, to); err != nil {
			return err
		}
		from = to
	}
	return nil
}

func (w *ParquetWriter) start(columns []columnar.Column) (err error) {
	if w.schema, err = outputSchema(columns); err != nil {
		return err
	}
	for _, c := range columns {
		if err := CheckWritable(c); err != nil {
			return err
		}
	}
	nodes, ways, err := parquetNodes(w.schema.Fields(), false)
	if err != nil {
		return err
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)
	if err != nil {
		return err
	}
	fileSchema := schema.NewSchema(root)
	for i, way := range ways {
		column := way[0].child
		w.leaves = append(w.leaves, newLeafWriter(column, w.schema.Field(column), way[1:], fileSchema.Column(i)))
	}
	if w.footer, err = newFooter(fileSchema, w.schema); err != nil {
		return err
	}
	w.sink.put([]byte(parquetFileMark))
	return nil
}

func (w *ParquetWriter) addSegment(columns []columnar.Column, from, to int) error {
	threads := w.threads
	if to-from <= pageStepRows {
		threads = 1
	}
	errs := make([]error, len(w.leaves))
	parallel.For(threads, len(w.leaves), func(_, i int) {
		errs[i] = w.leaves[i].add(columns[w.leaves[i].column].Slice(from, to), w.groupRows)
	})
	size := 0
	for i, leaf := range w.leaves {
		if errs[i] != nil {
			return fault.Input("cannot write column %q: %v", columns[leaf.column].Name(), errs[i])
		}
		size += leaf.size()
	}
	w.groupRows += to - from
	if w.groupRows%segmentRows == 0 && (size >= rowGroupBytes || w.groupRows >= rowGroupRows) {
		return w.endRowGroup()
	}
	return nil
}

func (w *ParquetWriter) endRowGroup() error {
	if w.groupRows == 0 {
		return nil
	}
	parallel.For(w.threads, len(w.leaves), func(_, i int) { w.leaves[i].endChunk() })
	group := rowGroup{rows: w.groupRows}
	for _, leaf := range w.leaves {
		group.chunks = append(group.chunks, leaf.moveChunk(w.sink))
	}
	w.footer.groups, w.groupRows = append(w.footer.groups, group), 0
	return w.sink.Flush()
}

// outputSink counts bytes and remembers the first write error, which Flush
// returns even if the library dropped it.
type outputSink struct {
	buffer  *bufio.Writer
	written int64
}

func newOutputSink(w io.Writer) *outputSink {
	return &outputSink{buffer: bufio.NewWriterSize(w, 128<<10)}
}

func (s *outputSink) Write(p []byte) (int, error) {
	n, err := s.buffer.Write(p)
	s.written += int64(n)
	return n, err
}

// put leaves any error to Flush.
func (s *outputSink) put(pieces ...[]byte) {
	for _, piece := range pieces {
		_, _ = s.Write(piece)
	}
}

func (s *outputSink) Flush() error { return s.buffer.Flush() }
