package numpy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
)

var errSparse = errors.New("the arrays of the sparse matrix do not fit together; save it again with scipy.sparse.save_npz")

// members are the arrays of an archive.
type members map[string]*ndarray

// has reports whether the named arrays are there, and hold integers.
func (m members) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return m[name] == nil || !columnar.IsInteger(m[name].kind) })
}

// sparseRows gives a matrix row by row.
type sparseRows interface {
	// length returns the number of entries in the next row.
	length() (int64, error)
	// entries returns the next n.
	entries(n int64) (indices []int64, values []float64, err error)
	finish() error
}

// sparseTable shows a matrix as vectors that have a size, so that its width is kept.
type sparseTable struct {
	rows, width, stored int64
	// start is called once, as it may have to read everything.
	start  func(context.Context) (sparseRows, error)
	source sparseRows
	chosen int
	done   int64
}

var sparseType = arrow.StructOf(
	arrow.Field{Name: "size", Type: arrow.PrimitiveTypes.Int64},
	arrow.Field{Name: "indices", Type: arrow.ListOf(arrow.PrimitiveTypes.Int64)},
	arrow.Field{Name: "values", Type: arrow.ListOf(arrow.PrimitiveTypes.Float64)})

func openSparse(m members) (format.Decoder, error) {
	data, kind := m["data"], m["format"]
	if kind == nil || !columnar.IsText(kind.kind) || kind.rows != 1 || !columnar.IsNumber(data.kind) {
		return nil, errSparse
	}
	if n := m["shape"].rows * m["shape"].width; n != 2 {
		return nil, fmt.Errorf("the sparse array has %d dimensions; reshape it to two, with one row for each sample", n)
	}
	name, err := kind.take(1)
	if err != nil {
		return nil, err
	}
	shape, err := m["shape"].integers(2, nil)
	if err = errors.Join(err, m["shape"].finish(), kind.finish()); err != nil {
		return nil, err
	}
	if min(shape[0], shape[1]) < 0 || max(shape[0], shape[1]) > 1<<53 {
		return nil, errSparse
	}
	t := &sparseTable{rows: shape[0], width: shape[1], stored: data.rows * data.width}
	if name.ValueStr(0) == "csr" {
		t.start = func(context.Context) (sparseRows, error) { return newCompressed(m, t.rows, 1) }
		return t, nil
	}
	walk := walks[name.ValueStr(0)]
	if walk == nil {
		return nil, fmt.Errorf("the sparse format %q is not read; convert the matrix with .tocsr()", name.ValueStr(0))
	}
	t.start = func(ctx context.Context) (sparseRows, error) { return gather(ctx, m, t, walk) }
	return t, nil
}

func (t *sparseTable) Schema() *arrow.Schema {
	return arrow.NewSchema([]arrow.Field{{Name: featuresName, Type: sparseType}}, nil)
}

func (t *sparseTable) Rows() int64 { return t.rows }

func (t *sparseTable) Values(int) int64 { return t.stored }

func (t *sparseTable) Choose(columns []format.Choice) { t.chosen = len(columns) }

func (t *sparseTable) Next(ctx context.Context) (_ []arrow.Array, rows int, err error) {
	if t.source == nil {
		if t.source, err = t.start(ctx); err != nil {
			return nil, 0, err
		}
	}
	if t.done == t.rows {
		if err := t.source.finish(); err != nil {
			return nil, 0, err
		}
		return nil, 0, io.EOF
	}
	ends := []int32{0}
	for ; t.done < t.rows && rows < format.BatchRows && ends[rows] < format.BatchValues; rows, t.done = rows+1, t.done+1 {
		n, err := t.source.length()
		if err != nil {
			return nil, 0, err
		}
		if n > maxRowValues {
			return nil, 0, fmt.Errorf("row %d has over %d values, which is the limit", t.done, maxRowValues)
		}
		ends = append(ends, ends[rows]+int32(n))
	}
	indices, values, err := t.source.entries(int64(ends[rows]))
	if err != nil {
		return nil, 0, err
	}
	return slices.Repeat([]arrow.Array{t.vectors(ends, indices, values)}, t.chosen), rows, nil
}

func (t *sparseTable) vectors(ends []int32, indices []int64, values []float64) arrow.Array {
	rows := len(ends) - 1
	list := func(kind arrow.DataType, items []byte) arrow.ArrayData {
		buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(ends))}
		return array.NewData(arrow.ListOf(kind), rows, buffers, []arrow.ArrayData{columnar.FlatData(kind, len(indices), columnar.Validity{}, items)}, 0, 0)
	}
	fields := []arrow.ArrayData{
		columnar.FlatData(arrow.PrimitiveTypes.Int64, rows, columnar.Validity{}, arrow.GetBytes(slices.Repeat([]int64{t.width}, rows))),
		list(arrow.PrimitiveTypes.Int64, arrow.GetBytes(indices)),
		list(arrow.PrimitiveTypes.Float64, arrow.GetBytes(values)),
	}
	return array.MakeFromData(array.NewData(sparseType, rows, []*memory.Buffer{nil}, fields, 0, 0))
}

// compressed streams the rows of CSR, which are also the columns of CSC and the rows of blocks of BSR.
type compressed struct {
	starts, indices, data *ndarray
	// block is the number of values for each index.
	block int64
	// ends holds those of starts that have been read but not used, and unread counts the rest.
	ends        []int64
	unread, end int64
}

func newCompressed(m members, rows, block int64) (*compressed, error) {
	c := &compressed{starts: m["indptr"], indices: m["indices"], data: m["data"], block: block, unread: rows + 1}
	if !m.has("indptr", "indices") || c.starts.rows != rows+1 || c.indices.rows != c.data.rows || c.starts.width != 1 || c.indices.width != 1 || c.data.width != block {
		return nil, errSparse
	}
	first, err := c.length()
	if err == nil && first != 0 {
		err = errSparse
	}
	return c, err
}

func (c *compressed) length() (n int64, err error) {
	if len(c.ends) == 0 {
		if c.ends, err = c.starts.integers(min(c.unread, format.BatchRows), nil); err != nil {
			return 0, err
		}
		c.unread -= int64(len(c.ends))
	}
	if c.ends[0] < c.end || c.ends[0] > c.data.rows {
		return 0, errSparse
	}
	n, c.end, c.ends = c.ends[0]-c.end, c.ends[0], c.ends[1:]
	return n, nil
}

func (c *compressed) entries(n int64) ([]int64, []float64, error) {
	indices, err := c.indices.integers(n, nil)
	if err != nil {
		return nil, nil, err
	}
	values, err := c.data.take(n * c.block)
	if err != nil {
		return nil, nil, err
	}
	return indices, columnar.Floats(values, nil), nil
}

func (c *compressed) finish() error { return finishAll(c.starts, c.indices, c.data) }

func finishAll(arrays ...*ndarray) error {
	for _, a := range arrays {
		if err := a.finish(); err != nil {
			return err
		}
	}
	return nil
}
