package arrowio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format/parquet/pq"
	"jfa-pipe/internal/fault"
)

func factorTable(rows, rank int) []Column {
	random := rand.New(rand.NewPCG(1, 2))
	stride := rank + 7
	values := make([]float32, rows*stride+rank)
	for i := range values {
		values[i] = max(0, float32(random.NormFloat64()))
	}
	ids := make([]int64, rows)
	for i := range ids {
		ids[i] = int64(i)
	}
	columns := []Column{Numbers("id", ids)}
	for f := range rank {
		columns = append(columns, Strided(fmt.Sprint("f", f), values[f:], stride, rows))
	}
	return columns
}

func sliceTable(columns []Column, from, to int) (sliced []Column) {
	for _, c := range columns {
		sliced = append(sliced, c.Slice(from, to))
	}
	return sliced
}

func parquetBytes(t *testing.T, threads int, columns ...Column) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := WriteParquet(&out, threads, columns...); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func savedBytes(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table.parquet")
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func columnTexts(c Column) (texts []string) {
	for i := range c.Len() {
		texts = append(texts, fmt.Sprint(c.IsNull(i), c.Text(i)))
	}
	return texts
}

// typedColumns has a column of each kind of type, with three rows, one of them null.
func typedColumns(t *testing.T) (columns []Column) {
	t.Helper()
	p, b, f := arrow.PrimitiveTypes, arrow.BinaryTypes, arrow.FixedWidthTypes
	pair := arrow.StructOf(arrow.Field{Name: "a", Type: p.Int32, Nullable: true}, arrow.Field{Name: "b", Type: arrow.ListOf(b.String), Nullable: true})
	for i, c := range []struct {
		t      arrow.DataType
		values string
	}{
		{f.Boolean, `[true, null, false]`},
		{p.Int8, `[-128, null, 127]`},
		{p.Uint16, `[65535, null, 1]`},
		{p.Uint32, `[4294967295, null, 1]`},
		{p.Int64, `[-5, null, 1]`},
		{f.Float16, `[0.5, null, -2]`},
		{p.Float64, `[0.1, null, -1e300]`},
		{b.String, `["é", null, ""]`},
		{b.LargeString, `["a", null, "bc"]`},
		{b.StringView, `["more than twelve bytes", null, "bc"]`},
		{b.Binary, `["AAE=", null, ""]`},
		{&arrow.FixedSizeBinaryType{ByteWidth: 2}, `["AAE=", null, "AgM="]`},
		{&arrow.Decimal128Type{Precision: 9, Scale: 2}, `["-12.5", null, "3"]`},
		{&arrow.Decimal256Type{Precision: 50, Scale: 0}, `["-125", null, "3"]`},
		{f.Date32, `["1969-01-02", null, "2020-02-29"]`},
		{f.Timestamp_ns, `["2020-02-29T01:02:03.000000004", null, "1960-01-01T00:00:00"]`},
		{f.Timestamp_s, `["2020-02-29T01:02:03", null, "1960-01-01T00:00:00"]`},
		{f.Duration_ms, `[5, null, -5]`},
		{arrow.Null, `[null, null, null]`},
		{f.Time64us, `["01:02:03.000004", null, "00:00:00"]`},
		{&arrow.DictionaryType{IndexType: p.Int32, ValueType: b.String}, `["x", null, "y"]`},
		{&arrow.DictionaryType{IndexType: p.Int8, ValueType: p.Int64}, `[7, null, 7]`},
		{arrow.ListOf(p.Int32), `[[1, null], null, []]`},
		{arrow.LargeListOf(arrow.ListOf(p.Float32)), `[[[1, 2], [], null, [3]], null, [[4]]]`},
		{arrow.FixedSizeListOf(2, p.Float32), `[[1, 2], null, [3, 4]]`},
		{pair, `[{"a": 1, "b": ["x", "y"]}, null, {"a": null, "b": []}]`},
		{arrow.MapOf(b.String, p.Int32), `[[{"key": "a", "value": 1}, {"key": "b", "value": null}], null, []]`},
	} {
		values, _, err := array.FromJSON(memory.DefaultAllocator, c.t, strings.NewReader(c.values))
		if err != nil {
			t.Fatal(c.t, err)
		}
		columns = append(columns, newColumn(arrow.Field{Name: fmt.Sprint(c.t.Name(), i), Type: c.t}, values))
	}
	return columns
}

func TestParquetKeepsEveryType(t *testing.T) {
	for _, c := range typedColumns(t) {
		t.Run(c.Name(), func(t *testing.T) {
			c, err := c.Slice(0, 3).Append(c.Slice(1, 3))
			if err != nil {
				t.Fatal(err)
			}
			got, err := ReadColumns(savedBytes(t, parquetBytes(t, 1, c)))
			if err != nil {
				t.Fatal(err)
			}
			if got, want := columnTexts(got[0]), columnTexts(c); !slices.Equal(got, want) {
				t.Errorf("read %q, want %q", got, want)
			}
		})
	}
}

func TestParquetBytesIgnoreThreadsAndBatches(t *testing.T) {
	const rows = 70_000
	few, unique := make([]string, rows), make([]string, rows)
	for i := range rows {
		few[i], unique[i] = fmt.Sprint("kind ", i*i%1000), fmt.Sprint("row ", i)
	}
	table := append(factorTable(rows, 64), Strings("few", few), Strings("unique", unique))
	want := parquetBytes(t, 1, table...)
	var out bytes.Buffer
	w := NewParquetWriter(&out, 4)
	for from, size := 0, 0; from < rows; from, size = from+size, 3*size+1 {
		if err := w.Write(sliceTable(table, from, min(rows, from+size))...); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	file, err := pq.Open(bytes.NewReader(want), int64(len(want)))
	must(t, err)
	if len(file.Groups) < 2 || !bytes.Equal(out.Bytes(), want) {
		t.Fatalf("%d row groups; same bytes: %t", len(file.Groups), bytes.Equal(out.Bytes(), want))
	}

	read, err := ReadColumns(savedBytes(t, want), "f0", "f63")
	if err != nil {
		t.Fatal(err)
	}
	for i, written := range []Column{table[1], table[64]} {
		if got, err := Values[float32](read[i]); err != nil || !slices.Equal(got, columnar.GatherStrided(written.inner(), 0, rows, nil)) {
			t.Errorf("column %s differs; error: %v", written.Name(), err)
		}
	}
}

func TestListsSurviveTheFile(t *testing.T) {
	path := savedBytes(t, parquetBytes(t, 1,
		StringLists("terms", [][]string{{"a", "b"}, nil, {"c"}}),
		NumberLists("indices", []int64{1, 1, 3, 4}, []int32{0, 1, 2, 3})))
	got, err := ReadColumns(path, "indices", "terms")
	if err != nil {
		t.Fatal(err)
	}
	var lists [][]string
	for _, c := range got {
		lists = append(lists, c.TextList(0), c.TextList(1), c.TextList(2))
	}
	if got, want := fmt.Sprint(lists), "[[] [1 2] [3] [a b] [] [c]]"; got != want {
		t.Errorf("read %s, want %s", got, want)
	}
}

func TestEmptyTableKeepsItsColumns(t *testing.T) {
	table := sliceTable(typedColumns(t), 0, 0)
	got, err := ReadColumns(savedBytes(t, parquetBytes(t, 1, table...)))
	if err != nil || len(got) != len(table) || got[0].Len() != 0 {
		t.Errorf("read %d of %d columns; error: %v", len(got), len(table), err)
	}
}

func TestStreamAnswersEachBatch(t *testing.T) {
	table := append(typedColumns(t), factorTable(3, 1)...)
	var pipe bytes.Buffer
	w := NewStreamWriter(&pipe)
	var reader *ipc.Reader
	for _, rows := range [][2]int{{0, 0}, {0, 3}, {1, 3}, {2, 3}, {0, 1}} {
		batch := sliceTable(table, rows[0], rows[1])
		err := w.Write(batch...)
		if err == nil && reader == nil {
			reader, err = ipc.NewReader(&pipe)
		}
		if err != nil || !reader.Next() {
			t.Fatalf("rows %v did not arrive: %v", rows, err)
		}
		for i, want := range batch {
			got := newColumn(reader.Schema().Field(i), reader.Record().Column(i))
			if !arrow.TypeEqual(columnar.FieldOf(got.inner()).Type, columnar.FieldOf(want.inner()).Type) || !slices.Equal(columnTexts(got), columnTexts(want)) {
				t.Errorf("rows %v of %s: read %q, want %q", rows, want.Name(), columnTexts(got), columnTexts(want))
			}
		}
	}
	if err := w.Close(); err != nil || reader.Next() || reader.Err() != nil {
		t.Errorf("the stream did not end cleanly: %v, %v", err, reader.Err())
	}
}

var errDiskFull = errors.New("disk full")

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errDiskFull
	}
	return len(p), nil
}

func TestWriteErrorsSurface(t *testing.T) {
	table := factorTable(20_000, 8)
	for name, write := range map[string]func(io.Writer) error{
		"parquet": func(w io.Writer) error { return WriteParquet(w, 2, table...) },
		"stream": func(w io.Writer) error {
			stream := NewStreamWriter(w)
			_ = stream.Write(table...) // Close must remember the error
			return stream.Close()
		},
	} {
		var whole bytes.Buffer
		if err := write(&whole); err != nil {
			t.Fatal(err)
		}
		for _, room := range []int{0, 200_000, whole.Len() - 9, whole.Len() - 1} {
			if err := write(&fullDisk{room}); !errors.Is(err, errDiskFull) || fault.IsInput(err) {
				t.Errorf("%s with room for %d bytes: %v", name, room, err)
			}
		}
	}
}

func TestUnusableTablesAreRefused(t *testing.T) {
	id := Numbers("id", []int64{1})
	interval := arrow.FixedWidthTypes.MonthDayNanoInterval
	for want, batches := range map[string][][]Column{
		"two columns called":  {{id, id}},
		"has 2 rows":          {{id, Strings("s", []string{"a", "b"})}},
		"one type in every":   {{id}, {Strings("id", []string{"a"})}},
		"columns are unknown": nil,
		"cannot be written":   {{newColumn(arrow.Field{Name: "span", Type: interval})}},
	} {
		w := NewParquetWriter(io.Discard, 1)
		for _, batch := range batches {
			_ = w.Write(batch...) // Close must remember the error
		}
		if err := w.Close(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReadColumnsNeverMisreadsADamagedFile(t *testing.T) {
	table := append(factorTable(40, 1), StringLists("terms", slices.Repeat([][]string{{"a", "b"}}, 40)))
	whole := parquetBytes(t, 1, table...)
	path := savedBytes(t, whole)
	if _, err := ReadColumns(path, "absent"); !fault.IsInput(err) {
		t.Errorf("a missing column gave %v", err)
	}
	// Pages have checksums. The footer has none, so damage there may change values, but not their number.
	footer := len(whole) - 8 - int(binary.LittleEndian.Uint32(whole[len(whole)-8:]))
	for at := 0; at < len(whole); at += 3 {
		flipped := slices.Clone(whole)
		flipped[at] ^= 1 << (at % 8)
		for _, damaged := range [][]byte{flipped, whole[:at]} {
			if err := os.WriteFile(path, damaged, 0o644); err != nil {
				t.Fatal(err)
			}
			switch got, err := ReadColumns(path, "f0", "terms"); {
			case fault.IsInput(err):
			case err != nil || len(damaged) < len(whole) || got[0].Len() != 40 || got[1].Len() != 40:
				t.Errorf("byte %d of %d: got %v, want an input error", at, len(damaged), err)
			case at < footer && !slices.Equal(columnTexts(got[0]), columnTexts(table[1])):
				t.Errorf("byte %d: read other values without an error", at)
			}
		}
	}
}

func BenchmarkWriteParquet(b *testing.B) {
	for _, shape := range [][2]int{{8213 + 18933, 41}, {500_000, 22}} {
		table := factorTable(shape[0], shape[1])
		b.Run(fmt.Sprintf("%dx%d", shape[0], shape[1]), func(b *testing.B) {
			b.SetBytes(int64(4 * shape[0] * shape[1]))
			for b.Loop() {
				if err := WriteParquet(io.Discard, 1, table...); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
