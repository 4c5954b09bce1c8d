package arrowio

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/internal/store/s3test"
)

func TestOnlyTheColumnsInUseLeaveTheBucket(t *testing.T) {
	const rows, width = 4000, 100
	rng := rand.New(rand.NewPCG(1, 2))
	values := make([]float32, rows*width)
	for i := range values {
		values[i] = rng.Float32()
	}
	offsets := make([]int64, rows+1)
	for i := range offsets {
		offsets[i] = int64(i * width)
	}
	columns := []Column{NumberLists("before", offsets, values)}
	for j := range width {
		columns = append(columns, Strided(fmt.Sprint("x", j), values[j:], width, rows))
	}
	data := asParquet(t, append(columns, NumberLists("after", offsets, values), NumberLists("last", offsets, values))...)
	bucket := s3test.New(t)
	opts := Options{Features: []string{"x*"}}
	want, err := readInputs(t, opts, put(t, t.TempDir(), "x", data))
	must(t, err)
	got, err := readInputs(t, opts, bucket.Put("x", data))
	if must(t, err); !slices.Equal(got.samples, want.samples) {
		t.Error("the samples differ")
	}
	requests, fetched := bucket.Requests(), 0
	for _, r := range requests {
		fetched += r.Bytes
	}
	if fetched > len(data)/3 || len(requests) > 20 {
		t.Errorf("%d requests for %d of %d bytes", len(requests), fetched, len(data))
	}
}

func TestBucketsHoldFoldersTablesAndVocabularies(t *testing.T) {
	bucket := s3test.New(t)
	for name, data := range overwrittenDeltaTable(t) {
		bucket.Put("delta/"+name, data)
	}
	for name, data := range map[string][]byte{"p=a b/0": oneRow(t, 1), "p=c/0": oneRow(t, 2), "p=c/": nil, "_SUCCESS": nil, "p=c/.0.crc": {1}} {
		bucket.Put("hive/"+name, data)
	}
	bucket.Put("hive-old/0", oneRow(t, 3))
	vocab := bucket.Put("vocab.txt", []byte("name\n"))
	for inputs, want := range map[string]string{
		"hive hive/ hive/** hive/p=*/? hiv[e]": "0[a b] name=1; 1[c] name=2",
		"delta delta/*/*.parquet":              "0[a b] name=2; 1[c] name=3",
	} {
		for input := range strings.FieldsSeq(inputs) {
			got, err := readInputs(t, Options{Keep: []string{"p"}, Vocab: vocab}, "s3://bucket/"+input)
			wantSamples(t, got, err, want)
		}
	}
}
