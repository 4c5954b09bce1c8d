package novelty

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/sparse"
)

func termsOf(t *testing.T, x *sparse.CSR, labels []int32, clusters int) *terms {
	m, err := sparse.NewMatrix(x)
	if err != nil {
		t.Fatal(err)
	}
	usage, err := countUsage(t.Context(), m, labels, clusters)
	if err != nil {
		t.Fatal(err)
	}
	return newTerms(usage, clusters, x.Cols, x.Rows)
}

// The reference counts everything again without the row.
func TestUnseenScoresAreThoseOfACountWithoutTheRow(t *testing.T) {
	const rows, cols, clusters = 600, 3000, 3
	rng, dense, labels := rand.New(rand.NewPCG(1, 2)), make([]float32, rows*cols), make([]int32, rows)
	for i := range rows {
		labels[i] = int32(i * clusters / rows)
		for range 20 {
			dense[i*cols+(int(math.Pow(cols, rng.Float64()))+100*int(labels[i]))%cols] = 1
		}
	}
	x, _ := sparse.FromDense(rows, cols, dense)
	unseen := termsOf(t, x, labels, clusters).unseenScorer(Pruning{})
	for i := 0; i < rows; i += 50 {
		rest := slices.Clone(dense)
		clear(rest[i*cols:][:cols])
		others, _ := sparse.FromDense(rows, cols, rest)
		without := termsOf(t, others, labels, clusters)
		indices, _ := x.Row(i)
		known := slices.DeleteFunc(slices.Clone(indices), func(j int32) bool { return without.users[j] == 0 })
		unknown := len(indices) - len(known)

		got, share := unseen(labels[i], indices, 0)
		if want := without.surprise(labels[i], known, int32(unknown)); math.Abs(float64(got-want)) > 0.01 || share != float32(unknown)/float32(len(indices)) {
			t.Errorf("row %d: surprise %v and %v unknown, want %v and %d of %d", i, got, share, want, unknown, len(indices))
		}
	}
}
