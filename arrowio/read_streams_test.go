package arrowio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"jfa-pipe/internal/fault"
)

type flusher interface {
	io.WriteCloser
	Flush() error
}

type unwrapped struct{ io.Writer }

func (unwrapped) Flush() error { return nil }
func (unwrapped) Close() error { return nil }

func wrappings(t *testing.T) map[string]func(io.Writer) flusher {
	return map[string]func(io.Writer) flusher{
		"plain": func(w io.Writer) flusher { return unwrapped{w} },
		"gzip":  func(w io.Writer) flusher { return gzip.NewWriter(w) },
		"zstd": func(w io.Writer) flusher {
			z, err := zstd.NewWriter(w)
			must(t, err)
			return z
		},
	}
}

// A reader that waited for more than it was sent would hang here.
func TestAPipeIsAnsweredBatchByBatch(t *testing.T) {
	for name, wrap := range wrappings(t) {
		in, out, err := os.Pipe()
		must(t, err)
		wrapped := wrap(out)
		w := NewStreamWriter(wrapped)
		send := func(i int) {
			must(t, errors.Join(w.Write(col("v", floats, fmt.Sprintf("[[%d]]", i+1))), wrapped.Flush()))
		}
		send(0)
		r, err := Open(t.Context(), []string{"-"}, Options{Stdin: in})
		must(t, err)
		for i := range 3 {
			b, err := r.Next()
			must(t, err)
			if got := describeBatch(b, r.Features()); !slices.Equal(got, []string{fmt.Sprintf("%d 0=%d", i, i+1)}) {
				t.Errorf("%s: batch %d is %v", name, i, got)
			}
			send(i + 1)
		}
		must(t, errors.Join(w.Close(), wrapped.Close(), out.Close()))
		_, err = r.Next()
		must(t, err)
		if _, err := r.Next(); !errors.Is(err, io.EOF) {
			t.Errorf("%s: the end is %v", name, err)
		}
		must(t, errors.Join(r.Close(), in.Close()))
	}
}

func TestAnEmptyBatchIsPassedOnOnlyWhenStreaming(t *testing.T) {
	for grouped, want := range map[bool]int{true: 0, false: 1} {
		var stream bytes.Buffer
		empty, full := recordOf(t, []Column{col("v", floats, `[]`)}), recordOf(t, []Column{col("v", floats, `[[1]]`)})
		w := ipc.NewWriter(&stream, ipc.WithSchema(full.Schema()))
		must(t, errors.Join(w.Write(empty), w.Write(full), w.Close()))
		r, err := Open(t.Context(), []string{"-"}, Options{Stdin: &stream, Grouped: grouped})
		must(t, err)
		if b, err := r.Next(); err != nil || b.X.Rows != want || b.ID.Len() != want {
			t.Errorf("grouped %v: got %+v, %v", grouped, b, err)
		}
		must(t, r.Close())
	}
}

func TestCancellingEndsABlockedRead(t *testing.T) {
	in, out := io.Pipe()
	defer func() { must(t, out.Close()) }()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = out.Write([]byte("\xff")) // returns once the reader is waiting for the rest
		cancel()
	}()
	if _, err := Open(ctx, []string{"-"}, Options{Stdin: in}); !errors.Is(err, context.Canceled) || fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
}

func sampleTable() []Column {
	return []Column{
		col("id", &arrow.DictionaryType{IndexType: i32, ValueType: str}, `["a","b","c","d"]`),
		col("v", arrow.MapOf(str, f32), `[[{"key":"x","value":1}],null,[],[{"key":"y","value":2}]]`),
		col("tags", arrow.ListOf(arrow.ListOf(str)), `[[["p"],[]],null,[null],[["q","r"]]]`),
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for format, write := range formats {
		for name, wrap := range wrappings(t) {
			if name != "plain" && format != "stream" {
				continue
			}
			var file bytes.Buffer
			w := wrap(&file)
			_, err := w.Write(write(t, sampleTable()...))
			must(t, errors.Join(err, w.Close()))
			for size := range file.Len() + 1 {
				got, err := readInputs(t, Options{Stdin: bytes.NewReader(file.Bytes()[:size])}, "-")
				if size == file.Len() {
					wantSamples(t, got, err, "a x=1; b; c; d y=2")
				} else if !fault.IsInput(err) {
					t.Fatalf("%s %s cut to %d bytes: got %v, %v", name, format, size, got, err)
				}
			}
		}
	}
}

func TestDamageNeverCostsRows(t *testing.T) {
	for format, write := range formats {
		data := write(t, sampleTable()...)
		for at := range data {
			damaged := bytes.Clone(data)
			damaged[at] ^= 1 << (at * 5 % 8)
			got, err := readInputs(t, Options{Stdin: bytes.NewReader(damaged), Keep: []string{"tags"}}, "-")
			if err != nil && !fault.IsInput(err) || err == nil && len(got.samples) != 4 {
				t.Errorf("%s, byte %d: got %v, %v", format, at, got, err)
			}
		}
	}
}

func TestPageChecksumsAreVerified(t *testing.T) {
	data, err := os.ReadFile("../testdata/encodings-v1.parquet")
	must(t, err)
	data[100] ^= 1
	_, err = readInputs(t, Options{Stdin: bytes.NewReader(data), Features: []string{"plain"}}, "-")
	wantRefusal(t, err, `column "plain"`, "checksum")
	// The damage is in a column that this reading does not touch.
	_, err = readInputs(t, Options{Stdin: bytes.NewReader(data), Features: []string{"split"}}, "-")
	must(t, err)
}

func TestJoinedStreams(t *testing.T) {
	stream := asStream(t, col("v", floats, `[[1]]`))
	got, err := readInputs(t, Options{Stdin: bytes.NewReader(slices.Concat(stream, stream))}, "-")
	wantSamples(t, got, err, "0 0=1; 1 0=1")
	_, err = readInputs(t, Options{Stdin: io.MultiReader(bytes.NewReader(stream), strings.NewReader("done\n"))}, "-")
	wantRefusal(t, err, "followed by data")
}

func FuzzRead(f *testing.F) {
	for _, write := range formats {
		f.Add(write(f, sampleTable()...))
		f.Add(write(f, longTable([]triplet{{1, 2, 3}, {2, 2, 0.1}})...))
		f.Add(write(f, col("v", sparkVector, `[{"type":0,"size":3,"indices":[2],"values":[7]},{"type":1,"values":[1,0,3]}]`)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := readInputs(t, Options{Stdin: bytes.NewReader(data), Threads: 1}, "-")
		if err != nil && (!fault.IsInput(err) || errors.Is(err, io.EOF)) {
			t.Errorf("got %v", err)
		}
	})
}
