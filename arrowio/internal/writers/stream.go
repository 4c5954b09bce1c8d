package writers

import (
	"cmp"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"jfa-pipe/arrowio/internal/columnar"
)

// A StreamWriter writes an Arrow IPC stream and hands each batch on at once.
// After an error every call returns that error.
type StreamWriter struct {
	sink   *outputSink
	schema *arrow.Schema
	stream *ipc.Writer
	err    error
}

// NewStreamWriter returns a writer to w, which it never closes.
func NewStreamWriter(w io.Writer) *StreamWriter {
	return &StreamWriter{sink: newOutputSink(w)}
}

// Write sends a batch, whose storage the caller may then reuse. The first
// batch, which may be empty, fixes the names and types of the columns.
func (w *StreamWriter) Write(columns ...columnar.Column) error {
	if w.err == nil {
		err := w.write(columns)
		w.err = cmp.Or(w.sink.Flush(), err)
	}
	return w.err
}

// Close marks the end of the stream.
func (w *StreamWriter) Close() error {
	if w.err != nil {
		return w.err
	}
	w.err = errWriterClosed
	if w.stream == nil {
		return errNoBatch
	}
	err := w.stream.Close()
	return cmp.Or(w.sink.Flush(), err)
}

func (w *StreamWriter) write(columns []columnar.Column) error {
	rows, err := columnar.RowCount(columns)
	if err != nil {
		return err
	}
	if w.stream == nil {
		if w.schema, err = outputSchema(columns); err != nil {
			return err
		}
		w.stream = ipc.NewWriter(w.sink, ipc.WithSchema(w.schema))
	}
	if err := checkSameSchema(w.schema, columns); err != nil {
		return err
	}
	// A record holds one array a column, so it ends wherever a chunk does.
	ends := []int{rows}
	for _, c := range columns {
		if end := 0; !columnar.IsStrided(c) {
			for _, chunk := range columnar.ChunksOf(c) {
				end += chunk.Len()
				ends = append(ends, end)
			}
		}
	}
	slices.Sort(ends)
	from := 0
	for _, to := range slices.Compact(ends) {
		arrays := make([]arrow.Array, len(columns))
		for i, c := range columns {
			if arrays[i], err = columnar.Joined(c.Slice(from, to)); err != nil {
				return err
			}
		}
		if err := w.stream.Write(array.NewRecord(w.schema, arrays, int64(to-from))); err != nil {
			return err
		}
		from = to
	}
	return nil
}
