package topics

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/cluster/prior"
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

func partitionOf(t *testing.T, threads int, x *sparse.CSR, k int) []int32 {
	t.Helper()
	labels, err := Partition(context.Background(), threads, x, k, seeded(1))
	if err != nil {
		t.Fatal(err)
	}
	return labels
}

var skewed = []theme{{0, 200}, {0, 150}, {0, 150}, {0, 100}, {1, 40}, {2, 30}, {3, 20}}

func TestGroupsOfAnySizeAreFound(t *testing.T) {
	balanced := []theme{{0, 100}, {1, 100}, {2, 100}, {3, 100}}
	for name, c := range map[string]struct {
		themes    []theme
		stopWords int
	}{"balanced": {balanced, 0}, "one large topic of four themes": {skewed, 0}, "stop words": {balanced, 60}} {
		x, truth := corpus(t, c.themes, c.stopWords)
		if accuracy := cluster.Accuracy(truth, partitionOf(t, 2, x, 4)); accuracy < 0.98 {
			t.Errorf("%s: accuracy %.3f", name, accuracy)
		}
	}
}

func TestThreadsAndRowLengthsDoNotMatter(t *testing.T) {
	x, _ := corpus(t, skewed, 20)
	want := partitionOf(t, 1, x, 9)
	for i := range x.Rows {
		_, values := x.Row(i)
		for e := range values {
			values[e] *= []float32{1e-30, 1e-6, 3, 1e30}[i%4]
		}
	}
	if got := partitionOf(t, 3, x, 9); !slices.Equal(got, want) {
		t.Errorf("the labels agree to %.4f", cluster.Accuracy(want, got))
	}
}

func TestAwkwardRowsGiveAllGroupsOrNone(t *testing.T) {
	rng := seeded(3)
	answered := 0
	for range 200 {
		rows, cols, k := 1+rng.IntN(90), 1+rng.IntN(100), 1+rng.IntN(8)
		values, terms := make([]float32, rows*cols), 1+rng.IntN(3)
		for i := range rows * terms { // few terms make many twins, and rows that share nothing
			values[i/terms*cols+rng.IntN(cols)] = 1
		}
		x, err := sparse.FromDense(rows, cols, values)
		if err != nil {
			t.Fatal(err)
		}
		if labels := partitionOf(t, 2, x, k); labels != nil {
			answered++
			if sizes := prior.Sizes(labels, k); len(labels) != rows || slices.Contains(sizes, 0) {
				t.Fatalf("%d x %d, k %d: sizes %v", rows, cols, k, sizes)
			}
		}
	}
	if answered < 100 {
		t.Errorf("only %d matrices were partitioned", answered)
	}
}

func TestManyTwinsStayTogether(t *testing.T) {
	truth, values := make([]int32, 600), make([]float32, 600*3)
	for i := range truth {
		truth[i] = int32(i % 3)
		values[i*3+i%3] = 1
	}
	x, err := sparse.FromDense(600, 3, values)
	if err != nil {
		t.Fatal(err)
	}
	if accuracy := cluster.Accuracy(truth, partitionOf(t, 2, x, 3)); accuracy != 1 {
		t.Errorf("accuracy %.3f", accuracy)
	}
}

// naiveSimilarity is the Bhattacharyya coefficient of two rows.
func naiveSimilarity(x *sparse.CSR, a, b int) (sum float64) {
	shares := func(i int) map[int32]float64 {
		indices, values := x.Row(i)
		row, total := map[int32]float64{}, 0.0
		for _, v := range values {
			total += float64(v)
		}
		for e, j := range indices {
			row[j] = float64(values[e]) / total
		}
		return row
	}
	other := shares(b)
	for j, share := range shares(a) {
		sum += math.Sqrt(share * other[j])
	}
	return sum
}

func TestTheGraphHoldsTheNearestNeighbours(t *testing.T) {
	const count = 6
	x, _ := corpus(t, []theme{{0, 40}, {1, 35}}, 10)
	graph, err := neighbourGraph(context.Background(), 2, newDocuments(x), count, seeded(1))
	if err != nil {
		t.Fatal(err)
	}
	if edges := len(graph.Indices); edges != 2*count*x.Rows {
		t.Errorf("%d edges", edges)
	}
	for i := range x.Rows {
		similarities := make([]float64, x.Rows)
		for j := range similarities {
			if j != i {
				similarities[j] = naiveSimilarity(x, i, j)
			}
		}
		firstLeftOut := slices.Sorted(slices.Values(similarities))[x.Rows-1-count]
		linked, _ := graph.Row(i)
		for j, s := range similarities {
			if s > firstLeftOut*(1+2*fade) && !slices.Contains(linked, int32(j)) {
				t.Errorf("row %d lacks its neighbour %d", i, j)
			}
		}
	}
}

func TestSilhouetteMatchesItsDefinition(t *testing.T) {
	x, truth := corpus(t, []theme{{0, 20}, {1, 12}, {2, 7}}, 10)
	groups := partition{truth, 3}
	var own, rival float64
	for i, label := range truth {
		means, sizes := make([]float64, 3), groups.sizes()
		sizes[label]--
		for j, other := range truth {
			if j != i {
				means[other] += naiveSimilarity(x, i, j) / sizes[other]
			}
		}
		own += means[label]
		means[label] = 0
		rival += slices.Max(means)
	}
	similarities, stride := newDocuments(x).similarities(groups)
	got := silhouette(similarities, stride, partition{[]int32{0, 1, 2}, 3}, groups)
	if want := 1 - rival/own; math.Abs(got-want) > 1e-5 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSampleSizeIsBounded(t *testing.T) {
	for _, c := range []struct{ rows, length, k, want int }{
		{500, 50, 5, 500}, {10_000, 50, 5, baseSample}, {10_000_000, 100, 20, maxSample}, {10_000, 4096, 5, 512},
	} {
		if got := SampleSize(c.rows, int64(c.rows)*int64(c.length), c.k); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestCancellation(t *testing.T) {
	x, _ := corpus(t, skewed, 0)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := Partition(ctx, 2, x, 4, seeded(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
