package lowrank

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/sparse"
)

func TestSVDMatchesAnExactOne(t *testing.T) {
	const rows, cols, rank = 700, 40, 5
	rng := rand.New(rand.NewPCG(1, 2))
	values, exact := make([]float32, rows*cols), mat.NewDense(rows, cols, nil)
	for i := range values {
		values[i] = float32(rng.NormFloat64() * math.Pow(0.7, float64(i%cols)))
		exact.Set(i/cols, i%cols, float64(values[i]))
	}
	csr, err := sparse.FromDense(rows, cols, values)
	if err != nil {
		t.Fatal(err)
	}
	x, err := sparse.NewMatrix(csr)
	if err != nil {
		t.Fatal(err)
	}
	got, err := SVD(context.Background(), x, rank, 3, 2, rng)
	if err != nil {
		t.Fatal(err)
	}
	var svd mat.SVD
	svd.Factorize(exact, mat.SVDNone)
	for f, want := range svd.Values(nil)[:rank] {
		if value := got.Values[f] * x.Unit(); math.Abs(value-want) > 1e-3*want {
			t.Errorf("singular value %d is %v, want %v", f, value, want)
		}
	}
}

func TestGramSchmidtKeepsOrderAndDropsDependentColumns(t *testing.T) {
	const rows, width, dependent = 1100, 32, 9
	rng := rand.New(rand.NewPCG(3, 4))
	tall := NewTall(rows, width, 2)
	for i := range rows {
		row := tall.Row(i)
		for f := range row {
			row[f] = rng.Float32() * float32(1+f)
		}
		row[dependent] = row[2] - row[5]
	}
	before := slices.Clone(tall.Data)
	tall.GramSchmidt()
	dot := func(a []float32, f int, b []float32, g int) (sum float64) {
		for i := range rows {
			sum += float64(a[i*width+f]) * float64(b[i*width+g])
		}
		return sum
	}
	for f := range width {
		for g := range f + 1 {
			want := 0.0
			if f == g && f != dependent {
				want = 1
			}
			if got := dot(tall.Data, f, tall.Data, g); math.Abs(got-want) > 1e-4 {
				t.Errorf("columns %d and %d have the product %v", f, g, got)
			}
			if along := dot(tall.Data, f, before, g) / math.Sqrt(dot(before, g, before, g)); g < f && math.Abs(along) > 1e-4 {
				t.Errorf("column %d keeps %v of the old column %d", f, along, g)
			}
		}
	}
}
