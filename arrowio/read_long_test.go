package arrowio

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio/internal/format"
)

type triplet struct {
	doc, term int64
	count     float64
}

func longTable(entries []triplet) []Column {
	var docs, terms []string
	var labels []int64
	var counts []float64
	for _, e := range entries {
		docs, terms = append(docs, fmt.Sprint("d", e.doc)), append(terms, fmt.Sprint("t", e.term))
		labels, counts = append(labels, e.doc%3), append(counts, e.count)
	}
	return []Column{Strings("doc", docs), Strings("term", terms), Numbers("count", counts), Numbers("label", labels)}
}

// naiveSamples adds the entries up in maps.
func naiveSamples(entries []triplet) (samples []string) {
	var order []int64
	sums := map[int64]map[string]float64{}
	for _, e := range entries {
		if sums[e.doc] == nil {
			order, sums[e.doc] = append(order, e.doc), map[string]float64{}
		}
		sums[e.doc][fmt.Sprint(" t", e.term, "=")] += e.count
	}
	for _, doc := range order {
		sample := fmt.Sprintf("d%d[%d]", doc, doc%3)
		for _, term := range slices.Sorted(maps.Keys(sums[doc])) {
			if sum := float32(sums[doc][term]); sum != 0 {
				sample += fmt.Sprint(term, sum)
			}
		}
		samples = append(samples, sample)
	}
	return samples
}

func TestLongInputEqualsANaiveSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	entries := make([]triplet, 2*format.BatchRows+100)
	for i := range entries {
		entries[i] = triplet{rng.Int64N(2100), rng.Int64N(30), float64(rng.IntN(9)-2) / float64(1+2*rng.IntN(2))}
	}
	check := func(opts ...Options) {
		t.Helper()
		path, want := put(t, t.TempDir(), "x", asParquet(t, longTable(entries)...)), naiveSamples(entries)
		for _, o := range opts {
			o.Truth = "label"
			if got, err := readInputs(t, o, path); err != nil || !slices.Equal(got.samples, want) {
				t.Errorf("%+v: the samples differ; %v", o, err)
			}
		}
	}
	scratch := t.TempDir()
	check(Options{}, Options{GatherBytes: 1, TempDir: scratch}, Options{GatherBytes: 1 << 20, TempDir: scratch, Threads: 1})
	if left, err := os.ReadDir(scratch); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
	slices.SortStableFunc(entries, func(a, b triplet) int { return int(b.doc - a.doc) })
	check(Options{Grouped: true})

	_, err := readTable(t, Options{GatherBytes: 1, TempDir: scratch + "/absent"}, longTable(entries[:9])...)
	if err == nil || !strings.Contains(err.Error(), "temporary folder") {
		t.Errorf("a budget of one byte must spill, but got %v", err)
	}
}

func TestUnwantedFeaturesTakeNoMemory(t *testing.T) {
	const spareFeatures = 131_072 // as Options.Wanted promises
	entries := make([]triplet, spareFeatures+100)
	for i := range entries {
		entries[i] = triplet{int64(i / 100), int64(i), 1}
	}
	last := fmt.Sprint("t", len(entries)-1)
	got, err := readTable(t, Options{Grouped: true, Wanted: func(_ int64, name string) bool { return name == last }}, longTable(entries)...)
	must(t, err)
	if f := got.features; f.Len() != spareFeatures+1 || f.Names[spareFeatures] != last || !strings.Contains(got.warnings, "ignored 99 values") {
		t.Errorf("%d features, warnings %q", f.Len(), got.warnings)
	}
}

func BenchmarkRead(b *testing.B) {
	const docs, length = 20_000, 50
	rng := rand.New(rand.NewPCG(1, 2))
	offsets, indices, counts, rows := []int64{0}, []int32{}, []float32{}, []int32{}
	for doc := range docs {
		for j := range length {
			indices, counts = append(indices, int32(j*400+rng.IntN(400))), append(counts, float32(1+rng.IntN(4)))
			rows = append(rows, int32(doc))
		}
		offsets = append(offsets, int64(len(indices)))
	}
	for name, columns := range map[string][]Column{
		"lists": {NumberLists("indices", offsets, indices), NumberLists("values", offsets, counts)},
		"dense": {NumberLists("v", offsets, counts)},
		"long":  {Numbers("row", rows), Numbers("col", indices), Numbers("value", counts)},
	} {
		path := put(b, b.TempDir(), "x", asParquet(b, columns...))
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				r, err := Open(b.Context(), []string{path}, Options{})
				must(b, err)
				for err == nil {
					_, err = r.Next()
				}
				if must(b, r.Close()); !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(counts)), "ns/entry")
		})
	}
}
