package factor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/sparse"
)

func TestSumsEqualANaiveProduct(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	const rows, cols = 150, 12
	x := &sparse.CSR{Rows: rows, Cols: cols, Offsets: []int64{0}}
	for i := range rows {
		for j := range cols {
			x.Indices, x.Values = append(x.Indices, int32(j)), append(x.Values, 0.1*rng.Float32()+0.5*float32(1-min((i+j)%3, 1)))
		}
		x.Offsets = append(x.Offsets, int64(len(x.Values)))
	}
	ok := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, method := range []Method{JNKS, JVKM} {
		var builder sparse.Builder
		ok(builder.Append(x))
		matrix, _, err := builder.Finish(t.Context(), sparse.FinishOptions{})
		ok(err)
		result, err := Fit(t.Context(), matrix, Options{Method: method, Clusters: 3, Rank: 4})
		ok(err)
		summer, err := NewSummer(result.Model, 1)
		ok(err)
		labels, err := summer.AddRows(t.Context(), x)
		if ok(err); matrix.Unit() != 1 || !slices.Equal(labels, result.Labels) {
			t.Fatalf("%s: the labels differ, or the unit is %v", method, matrix.Unit())
		}
		for at, got := range summer.Product {
			var want float64
			for i := range rows {
				want += float64(x.Values[i*cols+at/4]) * result.Scale[i] * float64(result.H.Row(i)[at%4])
			}
			if math.Abs(got-want) > 1e-4*(1+math.Abs(want)) {
				t.Fatalf("%s: entry %d of the product is %v, want %v", method, at, got, want)
			}
		}
		it, err := result.Model.Iterate(t.Context(), &summer.Sums, 1)
		if ok(err); math.Abs(it.Cost.Total()-result.Cost.Total()) > 1e-3*result.Cost.Total() {
			t.Errorf("%s: the sums cost %v, and the fit %v", method, it.Cost, result.Cost)
		}
	}
}
