package audit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// cell gives a matrix's values row by row.
type cell func(rng *rand.Rand, i, j int) float64

func matrix(t *testing.T, rows, cols int, value cell) *sparse.CSR {
	t.Helper()
	rng, values := rand.New(rand.NewPCG(3, 4)), make([]float32, rows*cols)
	for e := range values {
		values[e] = float32(value(rng, e/cols, e%cols))
	}
	x, err := sparse.FromDense(rows, cols, values)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func unit(t *testing.T, x *sparse.CSR) *sparse.CSR {
	t.Helper()
	if _, err := x.Weight(false, sparse.L2); err != nil {
		t.Fatal(err)
	}
	return x
}

func gaussian(rng *rand.Rand, _, _ int) float64 { return rng.NormFloat64() }
func uniform(rng *rand.Rand, _, _ int) float64  { return rng.Float64() }
func flag(rng *rand.Rand, _, _ int) float64     { return float64(rng.IntN(2)) }

// words draws Zipf counts for documents whose lengths span a factor of 50.
func words(rng *rand.Rand, i, j int) (n float64) {
	mean := 2 * math.Pow(50, float64(i%97)/97) / float64(j+1)
	for at := rng.ExpFloat64(); at < mean; at += rng.ExpFloat64() {
		n++
	}
	return n
}

func labelled(rows int, label func(i int) int) []int32 {
	labels := make([]int32, rows)
	for i := range labels {
		labels[i] = int32(label(i))
	}
	return labels
}

func TestNoiseIsNotRelated(t *testing.T) {
	for name, x := range map[string]*sparse.CSR{
		"gaussian":       matrix(t, 1000, 20, gaussian),
		"wide":           matrix(t, 100, 1000, gaussian),
		"thinned":        matrix(t, 64, 20000, flag),
		"one column":     matrix(t, 100, 1, gaussian),
		"constant":       matrix(t, 100, 30, func(*rand.Rand, int, int) float64 { return 2 }),
		"unit length":    unit(t, matrix(t, 2000, 5, uniform)),
		"words":          matrix(t, 600, 800, words),
		"unit words":     unit(t, matrix(t, 600, 800, words)),
		"mostly empty":   matrix(t, 2000, 8, func(rng *rand.Rand, _, _ int) float64 { return float64(rng.IntN(20) / 19) }),
		"skewed, offset": matrix(t, 1000, 30, func(rng *rand.Rand, _, j int) float64 { return 100 + math.Exp(float64(j%4)*rng.NormFloat64()) }),
	} {
		if Related(x) {
			t.Errorf("%s: noise passes for related columns", name)
		}
	}
}

func TestClustersAreRelated(t *testing.T) {
	documents := func(topics, length, rows int) *sparse.CSR {
		x, _ := synth.NewCorpus(synth.CorpusModel{Topics: topics, Length: length, Terms: 3000, Seed: 1}).Documents(0, rows)
		if err := new(sparse.Weights).Apply(x); err != nil {
			t.Fatal(err)
		}
		return x
	}
	for name, x := range map[string]*sparse.CSR{
		"few documents":   documents(3, 60, 60),
		"many topics":     documents(60, 40, 2000),
		"short":           documents(5, 10, 2000),
		"sorted by class": matrix(t, 200, 4, func(rng *rand.Rand, i, _ int) float64 { return float64(i/100*3) + rng.NormFloat64() }),
		"faint":           matrix(t, 600, 100, func(rng *rand.Rand, i, j int) float64 { return float64((i+j)%3)/3 + rng.NormFloat64() }),
	} {
		if !Related(x) || !Overlaps(x) {
			t.Errorf("%s: related %v, overlaps %v", name, Related(x), Overlaps(x))
		}
	}
}

func TestRowsWithTheirOwnColumnsDoNotOverlap(t *testing.T) {
	x := matrix(t, 100, 200, func(_ *rand.Rand, i, j int) float64 { return float64(1 - min((j/2-i)*(j/2-i), 1)) })
	if Overlaps(x) || Related(x) {
		t.Errorf("overlaps %v, related %v", Overlaps(x), Related(x))
	}
}

func TestPartedNeedsAGap(t *testing.T) {
	square := matrix(t, 400, 2, func(rng *rand.Rand, i, j int) float64 { return float64(i>>j&1*7) + rng.NormFloat64() })
	bimodal := matrix(t, 400, 20, func(rng *rand.Rand, i, j int) float64 { return float64(i%2*7*(1-min(j, 1))) + rng.NormFloat64() })
	if !Parted(square, labelled(400, func(i int) int { return i % 4 }), 4) || !Parted(bimodal, labelled(400, func(i int) int { return i % 2 }), 2) {
		t.Error("blobs in independent columns are not parted")
	}
	if !Parted(square, labelled(400, func(i int) int { return i / 100 }), 4) {
		t.Error("poor clusters hide a narrow table's blobs")
	}
	for name, x := range map[string]*sparse.CSR{"uniform": matrix(t, 400, 2, uniform), "gaussian": matrix(t, 400, 20, gaussian), "flags": matrix(t, 400, 6, flag)} {
		first := column(x, 0)
		if Parted(x, labelled(400, func(i int) int { return int(min(max(2*first[i], 0), 1)) }), 2) {
			t.Errorf("%s: a cut through noise passes for a gap", name)
		}
	}
}

func TestDominant(t *testing.T) {
	spreads := func(of ...float64) *sparse.CSR {
		return matrix(t, 300, len(of), func(rng *rand.Rand, _, j int) float64 { return of[j] * rng.Float64() })
	}
	constant := matrix(t, 300, 6, func(rng *rand.Rand, _, j int) float64 { return float64(j/5*2024) + rng.Float64() })
	wild := matrix(t, 300, 6, func(rng *rand.Rand, i, j int) float64 { return float64(i/298*(j/5))*1e6 + rng.Float64() })
	for name, c := range map[string]struct {
		x         *sparse.CSR
		weighting sparse.Weighting
		want      []int
	}{
		"even":                 {spreads(1, 2, 3, 4, 5), sparse.None, nil},
		"large":                {spreads(1, 1, 100, 1, 1), sparse.None, []int{2}},
		"large, scaled rows":   {spreads(1, 1, 100, 1, 1), sparse.L2, []int{2}},
		"large, rescaled":      {spreads(1, 1, 100, 1, 1), sparse.Rescaled, nil},
		"two large":            {spreads(1, 900, 1, 1, 1, 1, 1, 1200), sparse.Centred, []int{7, 1}},
		"narrow":               {spreads(20, 1), sparse.None, nil},
		"narrow and extreme":   {spreads(1000, 1), sparse.None, []int{0}},
		"alone":                {spreads(1000), sparse.None, nil},
		"offset":               {constant, sparse.None, nil},
		"offset, scaled rows":  {constant, sparse.L2, []int{5}},
		"just two wild values": {wild, sparse.None, nil},
	} {
		weights, err := c.x.Clone().Weight(false, c.weighting)
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := Dominant(c.x, weights); !slices.Equal(got, c.want) {
			t.Errorf("%s: got columns %v, want %v", name, got, c.want)
		}
	}
}

func TestCounter(t *testing.T) {
	const rows = 300
	place := func(i int) int { return i * 7 % rows }
	for name, c := range map[string]struct {
		value func(i int) float64
		label func(i int) int
		want  bool
	}{
		"ascending ids": {func(i int) float64 { return float64(500 + 13*i) }, func(i int) int { return i / 100 }, true},
		"shuffled ids":  {func(i int) float64 { return float64(place(i)) }, func(i int) int { return place(i) / 100 }, true},
		"times":         {func(i int) float64 { return 1.7e12 + 1e8*float64(place(i)) }, func(i int) int { return place(i) / 100 }, true},
		"ignored":       {func(i int) float64 { return float64(i) }, func(i int) int { return i % 3 }, false},
		"prices":        {func(i int) float64 { return float64(40 * place(i)) }, func(i int) int { return place(i) / 100 }, false},
		"sorted grades": {func(i int) float64 { return float64(i / 30) }, func(i int) int { return i / 100 }, false},
	} {
		x := matrix(t, rows, 3, func(rng *rand.Rand, i, j int) float64 { return []float64{rng.Float64(), c.value(i), 1}[j] })
		if j, found := Counter(x, rows, labelled(rows, c.label), 3); found != c.want || found && j != 1 {
			t.Errorf("%s: got column %d, %v", name, j, found)
		}
	}
}

func TestTiny(t *testing.T) {
	for _, c := range []struct{ sizes, want []int }{
		{[]int{100, 100, 100}, nil},
		{[]int{3, 2, 1}, nil},
		{[]int{250, 120, 60, 20, 9, 4, 2}, nil},
		{[]int{9000, 200}, nil},
		{[]int{3, 0, 2}, []int{1}},
		{[]int{100, 5, 100, 1}, []int{1, 3}},
		{[]int{500000, 400000, 900, 200, 40}, []int{4}},
		{slices.Concat([]int{1}, slices.Repeat([]int{2}, 20)), []int{0}},
	} {
		if got := Tiny(c.sizes); !slices.Equal(got, c.want) {
			t.Errorf("sizes %v: got %v, want %v", c.sizes, got, c.want)
		}
	}
}
