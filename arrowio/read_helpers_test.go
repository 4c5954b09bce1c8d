package arrowio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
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
	"jfa-pipe/internal/fault"
)

var (
	i32, i64, u64 = arrow.PrimitiveTypes.Int32, arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Uint64
	f32, f64, str = arrow.PrimitiveTypes.Float32, arrow.PrimitiveTypes.Float64, arrow.BinaryTypes.String
	ints, floats  = arrow.ListOf(i32), arrow.ListOf(f64)
)

// col makes a column from JSON.
func col(name string, kind arrow.DataType, values string) Column {
	a, _, err := array.FromJSON(memory.DefaultAllocator, kind, strings.NewReader(values), array.WithUseNumber())
	if err != nil {
		panic(err)
	}
	return newColumn(arrow.Field{Name: name, Type: kind, Nullable: true}, a)
}

func structOf(pairs ...any) arrow.DataType {
	var fields []arrow.Field
	for pair := range slices.Chunk(pairs, 2) {
		fields = append(fields, arrow.Field{Name: pair[0].(string), Type: pair[1].(arrow.DataType), Nullable: true})
	}
	return arrow.StructOf(fields...)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func recordOf(t testing.TB, columns []Column) arrow.Record {
	var fields []arrow.Field
	var arrays []arrow.Array
	for _, c := range columns {
		a, err := columnar.Joined(c.inner())
		must(t, err)
		fields, arrays = append(fields, columnar.FieldOf(c.inner())), append(arrays, a)
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, int64(columns[0].Len()))
}

func asParquet(t testing.TB, columns ...Column) []byte {
	var file bytes.Buffer
	must(t, WriteParquet(&file, 1, columns...))
	return file.Bytes()
}

// asStream cuts the table in two batches.
func asStream(t testing.TB, columns ...Column) []byte {
	var file bytes.Buffer
	w := NewStreamWriter(&file)
	half := columns[0].Len() / 2
	must(t, w.Write(sliceTable(columns, 0, half)...))
	must(t, w.Write(sliceTable(columns, half, columns[0].Len())...))
	must(t, w.Close())
	return file.Bytes()
}

func asArrowFile(t testing.TB, columns ...Column) []byte {
	file, err := os.Create(filepath.Join(t.TempDir(), "x.arrow"))
	must(t, err)
	r := recordOf(t, columns)
	w, err := ipc.NewFileWriter(file, ipc.WithSchema(r.Schema()), ipc.WithLZ4())
	must(t, err)
	must(t, errors.Join(w.Write(r), w.Close(), file.Close()))
	data, err := os.ReadFile(file.Name())
	must(t, err)
	return data
}

var formats = map[string]func(testing.TB, ...Column) []byte{"parquet": asParquet, "stream": asStream, "file": asArrowFile}

func put(t testing.TB, dir, name string, data []byte) string {
	path := filepath.Join(dir, filepath.FromSlash(name))
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, data, 0o644))
	return path
}

// A reading is all that a Reader gave, with each sample as "id[kept] feature=value ...".
type reading struct {
	samples  []string
	layout   Layout
	features Features
	warnings string
}

func (r reading) String() string { return strings.Join(r.samples, "; ") }

func describeBatch(b *Batch, features Features) (samples []string) {
	for i := range b.X.Rows {
		var entries []string
		columns, values := b.X.Row(i)
		for e, column := range columns {
			if features.Names != nil {
				entries = append(entries, fmt.Sprintf(" %s=%v", features.Names[column], values[e]))
			} else {
				entries = append(entries, fmt.Sprintf(" %d=%v", features.Index[column], values[e]))
			}
		}
		slices.Sort(entries)
		sample := b.ID.Text(i)
		for _, c := range append([]Column{b.Truth}, b.Keep...) {
			if !c.IsZero() {
				sample += "[" + c.Text(i) + "]"
			}
		}
		samples = append(samples, sample+strings.Join(entries, ""))
	}
	return samples
}

func readInputs(t testing.TB, opts Options, inputs ...string) (got reading, err error) {
	r, err := Open(t.Context(), inputs, opts)
	if err != nil {
		return got, err
	}
	defer func() { must(t, r.Close()) }()
	if got.layout = r.Layout(); got.layout.Kind == KindTensor {
		_, err = r.Tensor()
		return got, err
	}
	for {
		b, err := r.Next()
		if errors.Is(err, io.EOF) {
			got.features, got.warnings = r.Features(), strings.Join(r.Warnings(), "\n")
			return got, nil
		}
		if err != nil {
			return got, err
		}
		got.samples = append(got.samples, describeBatch(b, r.Features())...)
	}
}

func readTable(t testing.TB, opts Options, columns ...Column) (reading, error) {
	return readInputs(t, opts, put(t, t.TempDir(), "x.parquet", asParquet(t, columns...)))
}

func wantSamples(t *testing.T, got reading, err error, want string) {
	t.Helper()
	if err != nil || got.String() != want {
		t.Errorf("got  %v, %v\nwant %s", got, err, want)
	}
}

func wantRefusal(t *testing.T, err error, pieces ...string) {
	t.Helper()
	if !fault.IsInput(err) {
		t.Errorf("got %v, want an input error with %q", err, pieces)
		return
	}
	for _, piece := range pieces {
		if !strings.Contains(err.Error(), piece) {
			t.Errorf("%q lacks %q", err, piece)
		}
	}
}

func newColumn(field arrow.Field, chunks ...arrow.Array) Column {
	return Column(columnar.New(field, chunks...))
}
