package start

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/sparse"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

// theme is some documents that draw on their topic's terms and on terms of their own.
type theme struct{ topic, documents int }

// corpus gives each document a random number, up to stopWords, of terms that all themes share.
func corpus(t *testing.T, themes []theme, stopWords int) (*sparse.CSR, []int32) {
	t.Helper()
	const block, blocks = 60, 32
	rng := seeded(7)
	var counts []float32
	var labels []int32
	for n, th := range themes {
		for range th.documents {
			row := make([]float32, block*blocks)
			for range 10 {
				row[(1+th.topic)*block+rng.IntN(block)]++
				row[(blocks/2+n)*block+rng.IntN(block)]++
				row[rng.IntN(len(row))]++
			}
			for range rng.IntN(stopWords + 1) {
				row[rng.IntN(block/3)]++
			}
			counts, labels = append(counts, row...), append(labels, int32(th.topic))
		}
	}
	x, err := sparse.FromDense(len(labels), block*blocks, counts)
	if err != nil {
		t.Fatal(err)
	}
	return x, labels
}

// blobs are Gaussians of the given sizes, with centres about apart deviations from the origin in each dimension.
func blobs(t *testing.T, sizes []int, dim int, apart float64) (*sparse.CSR, []int32) {
	rng := seeded(5)
	var values []float32
	var truth []int32
	for k, size := range sizes {
		centre := make([]float64, dim)
		for f := range centre {
			centre[f] = apart * rng.NormFloat64()
		}
		for i := range size * dim {
			values = append(values, float32(centre[i%dim]+rng.NormFloat64()))
		}
		truth = append(truth, slices.Repeat([]int32{int32(k)}, size)...)
	}
	return must(sparse.FromDense(len(truth), dim, values))(t), truth
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func request(k, threads int) Request {
	return Request{Form: solver.Form{Ways: 2, Clustered: []int{0}}, Clusters: k, Rank: k, Threads: threads, Rng: seeded(1)}
}

func sampleOf(t *testing.T, threads int, x *sparse.CSR, k int) *sample {
	t.Helper()
	return must(drawSample(t.Context(), must(sparse.NewMatrix(x))(t), request(k, threads)))(t)
}

func accuracyOf(t *testing.T, x *sparse.CSR, truth []int32) float64 {
	t.Helper()
	s := sampleOf(t, 2, x, int(slices.Max(truth))+1)
	return cluster.Accuracy(pick(truth, s.rows), must(s.partition(t.Context()))(t))
}

var skewed = []theme{{0, 200}, {0, 150}, {0, 150}, {0, 100}, {1, 40}, {2, 30}, {3, 20}}

func TestTopicsOfAnySizeAreFound(t *testing.T) {
	balanced := []theme{{0, 100}, {1, 100}, {2, 100}, {3, 100}}
	for name, c := range map[string]struct {
		themes    []theme
		stopWords int
	}{"balanced": {balanced, 0}, "one large topic of four themes": {skewed, 0}, "stop words": {balanced, 60}} {
		x, truth := corpus(t, c.themes, c.stopWords)
		if accuracy := accuracyOf(t, x, truth); accuracy < 0.98 {
			t.Errorf("%s: accuracy %.3f", name, accuracy)
		}
	}
}

func TestBlobsOfAnySizeAreFound(t *testing.T) {
	for _, sizes := range [][]int{{150, 150, 150, 150}, {1200, 150, 60, 25}, slices.Repeat([]int{6}, 60)} {
		for _, dim := range []int{10, 80} {
			x, truth := blobs(t, sizes, dim, 4)
			if accuracy := accuracyOf(t, x, truth); accuracy < 0.97 {
				t.Errorf("%d blobs from %d rows down, in %d dimensions: accuracy %.3f", len(sizes), sizes[0], dim, accuracy)
			}
		}
	}
}

func TestThreadsDoNotMatter(t *testing.T) {
	text, _ := corpus(t, skewed, 20)
	points, _ := blobs(t, []int{300, 300, 100}, 20, 0.5)
	for _, x := range []*sparse.CSR{text, points} {
		want := must(sampleOf(t, 1, x, 9).partition(t.Context()))(t)
		if got := must(sampleOf(t, 3, x, 9).partition(t.Context()))(t); !slices.Equal(got, want) {
			t.Errorf("the labels agree to %.4f", cluster.Accuracy(want, got))
		}
	}
}

func TestAwkwardRowsAreAllLabelled(t *testing.T) {
	rng := seeded(3)
	for range 200 {
		k := 1 + rng.IntN(8)
		rows, cols := k+rng.IntN(90), k+rng.IntN(100)
		values, terms := make([]float32, rows*cols), 1+rng.IntN(3)
		for i := range rows * terms { // few terms make many twins, and rows that share nothing
			values[i/terms*cols+rng.IntN(cols)] = 1
		}
		x := must(sparse.NewMatrix(must(sparse.FromDense(rows, cols, values))(t)))(t)
		s := must(Matrix(t.Context(), x, request(k, 2)))(t)
		labelled := 0
		for _, size := range prior.Sizes(s.Primary().Labels, k) {
			labelled += size
		}
		if labelled+s.LeftOut != rows || labelled < k {
			t.Fatalf("%d x %d, k %d: %d rows are labelled and %d left out", rows, cols, k, labelled, s.LeftOut)
		}
	}
}

func TestDataThatConsistOfCopiesKeepThem(t *testing.T) {
	truth, values := make([]int32, 600), make([]float32, 600*30)
	for i := range truth {
		truth[i] = int32(i % 3)
		values[i*30+i%3] = 1
	}
	x := must(sparse.FromDense(600, 30, values))(t)
	if s := sampleOf(t, 2, x, 3); len(s.leftOut) > 0 || accuracyOf(t, x, truth) != 1 {
		t.Errorf("%d rows are left out, and the accuracy is %.3f", len(s.leftOut), accuracyOf(t, x, truth))
	}
}

func TestCopiesAreFoundOutsideTheSample(t *testing.T) {
	const rows, copies = maxSample + 2000, 300
	x, _ := blobs(t, []int{rows / 2, rows / 2}, 6, 3)
	for i := range copies {
		_, values := x.Row(7 * i)
		copy(values, []float32{9, -9, 9, -9, 9, -9})
	}
	leftOut := sampleOf(t, 2, x, 2).leftOut
	if len(leftOut) < copies-1 || slices.ContainsFunc(leftOut, func(i int) bool { return i%7 != 0 || i >= 7*copies }) {
		t.Errorf("%d rows are left out, want the %d copies", len(leftOut), copies)
	}
}

func TestTheSampleIsBoundedAndSurvivesMoreRows(t *testing.T) {
	for _, length := range []int64{5, 100, 20000} {
		stats := sparse.Stats{Rows: 1e7, UsedCols: 1e6, NNZ: 1e7 * length}
		if size := sampleSize(stats, 10); size > maxSample || int64(size)*length > sampleEntries || size < 10*rowsPerCluster {
			t.Errorf("%d rows of length %d", size, length)
		}
	}
	all := func(int) bool { return true }
	before, after := draw(where(5000, all), 1000, seeded(1)), draw(where(5010, all), 1000, seeded(1))
	if lost := slices.DeleteFunc(before, func(i int) bool { return slices.Contains(after, i) }); len(after) != 1000 || len(lost) > 10 {
		t.Errorf("%d rows were drawn, and %d left the sample", len(after), len(lost))
	}
	if middle := after[500]; middle < 2300 || middle > 2700 {
		t.Errorf("the middle of the sample is row %d", middle)
	}
}

func TestCancellation(t *testing.T) {
	x, _ := corpus(t, skewed, 0)
	ctx, cancel := context.WithCancel(t.Context())
	s := sampleOf(t, 2, x, 4)
	cancel()
	if _, err := s.partition(ctx); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
