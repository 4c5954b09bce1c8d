package factor

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/factor/internal/naive"
	"jfa-pipe/sparse"
)

// ownTerms gives each of k groups its own few terms among common ones. Every hundredth row is empty.
func ownTerms(rows, k, own, common int) (*sparse.CSR, []int32) {
	const commonTerms, termsPerGroup = 200, 8
	rng, truth := rand.New(rand.NewPCG(1, 2)), make([]int32, rows)
	x := &sparse.CSR{Rows: rows, Cols: commonTerms + k*termsPerGroup, Offsets: []int64{0}}
	for i := range rows {
		var row []int32
		if truth[i] = -1; i%100 != 99 {
			truth[i] = int32(i % k)
			for range common {
				row = append(row, rng.Int32N(commonTerms))
			}
			for range own {
				row = append(row, commonTerms+truth[i]*termsPerGroup+rng.Int32N(termsPerGroup))
			}
		}
		x.Indices = append(x.Indices, slices.Compact(slices.Sorted(slices.Values(row)))...)
		x.Offsets = append(x.Offsets, int64(len(x.Indices)))
	}
	x.Values = slices.Repeat([]float32{1}, len(x.Indices))
	return x, truth
}

func wantRepeatedByALabeller(t *testing.T, r *Result, x *sparse.CSR) {
	t.Helper()
	again := must(must(NewLabeller(r.Model, 1))(t).Label(t.Context(), x, 1))(t)
	if !reflect.DeepEqual(again, must(r.Samples(0, x.Rows))(t)) {
		t.Error("a Labeller does not repeat the fit")
	}
}

func TestALargeMatrixIsIteratedOnASubsetAndPlacedWhole(t *testing.T) {
	x, truth := ownTerms(270_000, 7, 4, 2)
	for i := range 50 { // terms of one row each, of which the subset misses about half
		x.Indices[x.Offsets[100*i+1]-1] = int32(x.Cols + i)
	}
	x.Cols += 50
	matrix, opts := must(sparse.NewMatrix(x))(t), Options{Clusters: 7, Threads: 2}
	if rows := IteratedRows(sparse.Stats{Rows: x.Rows, NNZ: matrix.NNZ()}, opts); rows > x.Rows/2 {
		t.Fatalf("%d rows are iterated", rows)
	}
	held := must(Fit(t.Context(), matrix, opts))(t)
	if accuracy := cluster.Accuracy(truth, held.Labels); accuracy < 0.99 {
		t.Errorf("the accuracy is %.3f", accuracy)
	}
	wantRepeatedByALabeller(t, held, x)
	for j := x.Cols - 50; j < x.Cols; j++ {
		if slices.Max(held.Model.Factors[0].Row(j)) == 0 {
			t.Fatalf("W has not learnt term %d", j)
		}
	}
	if last := held.Trace[len(held.Trace)-1].Cost.Total(); math.Abs(last/held.Cost.Total()-1) > 0.1 {
		t.Errorf("the trace ends at %g, and the cost is %g", last, held.Cost.Total())
	}

	opts.SpillDir, opts.Threads = t.TempDir(), 3
	spilled := must(Fit(t.Context(), matrix, opts))(t)
	if spilled.H.Data != nil || !slices.Equal(spilled.Labels, held.Labels) || spilled.Cost != held.Cost {
		t.Error("the spilled fit holds H, or differs")
	}
	for _, part := range [][2]int{{0, x.Rows}, {63, 65}, {x.Rows - 1, x.Rows}} {
		if !reflect.DeepEqual(must(spilled.Samples(part[0], part[1]))(t), must(held.Samples(part[0], part[1]))(t)) {
			t.Errorf("spilling changed the samples %v", part)
		}
	}
	if err := spilled.Close(); err != nil {
		t.Error(err)
	}
}

func TestManyClustersOfDocumentsAreFound(t *testing.T) {
	const k = 303
	x, truth := ownTerms(6*k, k, 8, 6)
	var phases []string
	r := fitCSR(t, x, Options{Clusters: k, Phase: func(name string, _ float64) { phases = append(phases, name) }})
	if accuracy := cluster.Accuracy(truth, r.Labels); accuracy < 0.97 || !slices.Contains(r.Model.Settings.Constraints, RoughRows) {
		t.Errorf("the accuracy is %.3f under %v", accuracy, r.Model.Settings.Constraints)
	}
	wantRepeatedByALabeller(t, r, x)
	if slices.Index(phases, placing) < 5 {
		t.Errorf("the start hardly reports its progress: %v", phases)
	}
}

func TestARegularSimplexPlacesRowsAsDescentDoes(t *testing.T) {
	const k, rows, cols = 48, 960, 64
	rng, truth := rand.New(rand.NewPCG(3, 4)), make([]int32, rows)
	data := naive.Data{Dims: [3]int{rows, cols, 1}, Values: make([]float64, rows*cols)}
	for at := range data.Values {
		centre := rand.New(rand.NewPCG(uint64(at/cols%k), uint64(at%cols))).NormFloat64()
		truth[at/cols], data.Values[at] = int32(at/cols%k), float64(float32(centre+0.5*rng.NormFloat64()))
	}
	x := must(data.CSR())(t)
	r := fitCSR(t, x, Options{Method: JVKM, Clusters: k, Rank: 36})
	if accuracy := cluster.Accuracy(truth, r.Labels); accuracy < 0.99 || !slices.Contains(r.Model.Settings.Constraints, RegularSimplex) {
		t.Fatalf("the accuracy is %.3f under %v", accuracy, r.Model.Settings.Constraints)
	}
	wantRepeatedByALabeller(t, r, x)
	if got, want := r.Cost.Total(), r.naiveCost(data).Total(); math.Abs(got/want-1) > 1e-3 {
		t.Errorf("the cost is %g, and in float64 %g", got, want)
	}

	for i := range x.Values[:len(x.Values)/2] { // These rows then lie outside the simplex.
		x.Values[i] *= 4
	}
	closed := must(must(NewLabeller(r.Model, 1))(t).Label(t.Context(), x, 1))(t)
	r.Model.Settings.Constraints = nil
	descended := must(must(NewLabeller(r.Model, 1))(t).Label(t.Context(), x, 1))(t)
	if !slices.Equal(closed.Labels, descended.Labels) || !slices.Contains(closed.H.Data, 0) {
		t.Error("the labels differ, or no row is on the border")
	}
	for at, v := range closed.H.Data {
		if math.Abs(float64(v-descended.H.Data[at])) > 1e-3 {
			t.Fatalf("H[%d] is %v, and by descent %v", at, v, descended.H.Data[at])
		}
	}
}
