package parquet

import (
	"context"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/parquet/pq"
	"jfa-pipe/internal/parallel"
)

// parquetTable decodes the leaves of the chosen columns side by side.
type parquetTable struct {
	source  *io.SectionReader
	file    *pq.File
	shapes  []*shape
	fields  *arrow.Schema
	threads int

	choices []format.Choice
	leaves  []*leafReader
	// byLeaf finds a choice's reader for each of its leaves.
	byLeaf []map[*pq.Node]*leafReader

	nextGroup       int
	done, groupLeft int64
	step            int
}

type leafReader struct {
	pages *pq.Column
	node  *pq.Node
	format.Choice
	rows *pq.Rows
	// dictionary is the Arrow form of coded, made once so that its users can recognise it.
	coded      *pq.Values
	dictionary *array.Data
	// rounded is set once an INT96 timestamp has lost its nanoseconds.
	rounded bool
}

func Open(source *io.SectionReader, threads int) (format.Decoder, error) {
	file, err := pq.Open(source, source.Size())
	if err != nil {
		return nil, err
	}
	t := &parquetTable{source: source, file: file, threads: threads}
	written, dialect := writtenSchema(file), dialectOf(file)
	var fields []arrow.Field
	for _, node := range file.Root.Children {
		s := dialect.shapeOf(node)
		t.shapes, fields = append(t.shapes, s), append(fields, s.restoredField(written))
	}
	metadata := arrow.NewMetadata([]string{"pandas"}, []string{file.Metadata["pandas"]})
	t.fields = arrow.NewSchema(fields, &metadata)
	return t, nil
}

func (t *parquetTable) Schema() *arrow.Schema { return t.fields }

func (t *parquetTable) Rows() int64 { return t.file.Rows }

func (t *parquetTable) Values(column int) (most int64) {
	for _, leaf := range t.shapes[column].leaves() {
		var slots int64
		for _, g := range t.file.Groups {
			slots += g.Chunks[leaf.Leaf].Slots
		}
		most = max(most, slots)
	}
	return most
}

func (t *parquetTable) PageBytes(column int) (bytes int64) {
	// Writers end a dictionary, and a page, at about a mebibyte.
	const usualPages, state = 2 << 20, 2560
	for _, leaf := range t.shapes[column].leaves() {
		var largest int64
		for _, g := range t.file.Groups {
			largest = max(largest, g.Chunks[leaf.Leaf].Bytes)
		}
		bytes += min(largest, usualPages) + state
	}
	return bytes
}

func (t *parquetTable) Choose(columns []format.Choice) {
	t.choices = columns
	for _, c := range columns {
		readers := map[*pq.Node]*leafReader{}
		for _, node := range t.shapes[c.Column].leaves() {
			r := &leafReader{pages: t.file.Column(node), node: node, Choice: c}
			r.pages.KeepCodes = !c.Lasting && columnar.IsText(leafType(node))
			t.leaves, readers[node] = append(t.leaves, r), r
		}
		t.byLeaf = append(t.byLeaf, readers)
	}
}

func (t *parquetTable) Losses() (warnings []string) {
	for _, leaf := range t.leaves {
		if leaf.rounded {
			warnings = append(warnings, fmt.Sprintf("column %q holds INT96 timestamps, which are cut to microseconds; "+
				"to keep their nanoseconds, write them as TIMESTAMP(NANOS)", t.shapes[leaf.Column].name))
		}
	}
	return warnings
}

// startGroup sizes the batches by the row group's average row.
func (t *parquetTable) startGroup(g pq.RowGroup) error {
	t.announce(g)
	var values float64
	for _, leaf := range t.leaves {
		if err := leaf.pages.Start(g); err != nil {
			return t.locate(leaf.Column, g.Rows, err)
		}
		chunk := g.Chunks[leaf.node.Leaf]
		values += max(float64(chunk.Slots), float64(chunk.Bytes)/16)
	}
	// Each leaf has a cost for each batch, so a wide table takes larger ones.
	target := float64(min(max(2*format.BatchValues, 256*len(t.leaves)), 6*format.BatchValues))
	t.groupLeft, t.step = g.Rows, int(max(1, min(format.BatchRows, target*float64(g.Rows)/max(values, 1))))
	return nil
}

func (t *parquetTable) locate(column int, rows int64, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("column %q, rows %d to %d: %w", t.shapes[column].name, t.done, t.done+rows-1, err)
}

func (t *parquetTable) Next(ctx context.Context) ([]arrow.Array, int, error) {
	for ; t.groupLeft == 0; t.nextGroup++ {
		if t.nextGroup == len(t.file.Groups) {
			return nil, 0, io.EOF
		}
		if g := t.file.Groups[t.nextGroup]; g.Rows > 0 {
			if err := t.startGroup(g); err != nil {
				return nil, 0, err
			}
		}
	}
	rows := min(t.groupLeft, int64(t.step))
	err := parallel.Try(ctx, t.threads, len(t.leaves), func(_, i int) (err error) {
		leaf := t.leaves[i]
		if leaf.Lasting {
			leaf.pages.Detach()
		}
		leaf.rows, err = leaf.pages.Read(int(rows))
		return t.locate(leaf.Column, rows, err)
	})
	if err != nil {
		return nil, 0, err
	}
	arrays := make([]arrow.Array, len(t.choices))
	err = parallel.Try(ctx, t.threads, len(arrays), func(_, i int) error {
		column := t.choices[i].Column
		data, err := assembler(t.byLeaf[i]).build(t.shapes[column], scope{}, int(rows))
		if err == nil {
			arrays[i] = array.MakeFromData(data)
		}
		return t.locate(column, rows, err)
	})
	t.done, t.groupLeft = t.done+rows, t.groupLeft-rows
	return arrays, int(rows), err
}
