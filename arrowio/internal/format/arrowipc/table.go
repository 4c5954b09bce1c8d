package arrowipc

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/problem"
)

// arrowTable reads an Arrow IPC stream or file.
type arrowTable struct {
	source *messages
	reader *ipc.Reader
	fields *arrow.Schema
	// stream is nil for a file.
	stream *bufio.Reader
	// live keeps batches whole, so that a peer on a pipe gets one answer for each.
	live    bool
	choices []format.Choice

	arrays            []arrow.Array
	done, total, step int
}

func OpenStream(in *bufio.Reader, live bool) (format.Decoder, error) {
	t := &arrowTable{stream: in, live: live}
	return t, t.start(streamMessages(in))
}

func OpenFile(file *io.SectionReader) (format.Decoder, error) {
	source, err := fileMessages(file)
	if err != nil {
		return nil, err
	}
	t := &arrowTable{}
	return t, t.start(source)
}

func (t *arrowTable) start(source *messages) (err error) {
	t.reader, err = ipc.NewReaderFromMessageReader(source, ipc.WithAllocator(source), ipc.WithEnsureNativeEndian(true))
	if err != nil {
		return arrowError(source, err)
	}
	t.source, t.fields = source, t.reader.Schema()
	if fields := t.fields.Fields(); source.decimals.restore(fields) {
		metadata := t.fields.Metadata()
		t.fields = arrow.NewSchema(fields, &metadata)
	}
	return nil
}

// arrowError prefers the source's own error. The library's may wrap io.EOF, and must not pass for the end.
func arrowError(source *messages, err error) error {
	if source.err != nil && !errors.Is(source.err, io.EOF) {
		return source.err
	}
	return errors.New("the Arrow data is damaged, or uses a feature that is not supported: " + err.Error())
}

func (t *arrowTable) Schema() *arrow.Schema { return t.fields }

func (t *arrowTable) Rows() int64 { return -1 }

func (t *arrowTable) Values(int) int64 { return -1 }

func (t *arrowTable) Choose(columns []format.Choice) { t.choices = columns }

func (t *arrowTable) Next(context.Context) ([]arrow.Array, int, error) {
	for t.done == t.total {
		if err := t.nextBatch(); err != nil {
			return nil, 0, err
		}
		if t.live {
			break // even a batch without rows is owed its answer
		}
	}
	from, to := t.done, min(t.total, t.done+t.step)
	t.done = to
	return columnar.SliceArrays(t.arrays, from, to), to - from, nil
}

func (t *arrowTable) nextBatch() error {
	t.arrays = nil
	for !t.reader.Next() {
		if err := t.reader.Err(); err != nil || !errors.Is(t.source.err, io.EOF) {
			return arrowError(t.source, cmp.Or(err, problem.ErrTruncated))
		}
		if err := t.nextStream(); err != nil {
			return err
		}
	}
	record := t.reader.Record()
	rows, values := record.NumRows(), int64(1)
	if rows < 0 || rows > maxArrowLength {
		return errArrowMetadata
	}
	for _, c := range t.choices {
		column := record.Column(c.Column)
		n, err := validateArray(column.Data(), rows)
		if err = cmp.Or(err, require(int64(column.Len()) == rows)); err != nil {
			return fmt.Errorf("column %q: %w", record.ColumnName(c.Column), err)
		}
		t.arrays, values = append(t.arrays, array.MakeFromData(widenTo(t.fields.Field(c.Column).Type, column.Data()))), values+n
	}
	target, most := float64(max(2*format.BatchValues, 256*len(t.choices))), float64(format.BatchRows)
	if t.live {
		target, most = 1<<24, 1<<22
	}
	t.done, t.total, t.step = 0, int(rows), int(max(1, min(most, target*float64(rows)/float64(values))))
	return nil
}

// nextStream looks past the end marker, where cat may have put another stream
// and where a wrapping keeps its checksum.
func (t *arrowTable) nextStream() error {
	if t.stream == nil {
		return io.EOF
	}
	if _, err := t.stream.Peek(1); errors.Is(err, io.EOF) {
		return io.EOF
	} else if err != nil {
		return problem.Truncated(err)
	}
	first := t.fields
	if err := t.start(streamMessages(t.stream)); err != nil || !first.Equal(t.fields) {
		return errors.New("the Arrow stream is followed by data that is not a stream with the same columns")
	}
	return nil
}
