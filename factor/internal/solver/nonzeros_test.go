package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/internal/kernel"
)

func TestProductsByNonzerosMatchTheDenseOnes(t *testing.T) {
	const rank = leastSparseRank + 10
	rng, w := rand.New(rand.NewPCG(1, 1)), newWorkspaces(1, rank).of(0)
	w.rows = newRows(rank)
	for range len(w.h) / 20 {
		w.h[rng.IntN(len(w.h))] = rng.Float32()
	}
	kernel.FromPanel(w.flat, w.stride, w.h, rank, nil)
	if !w.nonzeros.list(w.flat, w.stride, rank) {
		t.Fatal("the rows do not count as sparse")
	}
	got, want := kernel.Alloc(w.stride*w.stride), kernel.Alloc(w.stride*w.stride)
	w.nonzeros.addGram(got, w.flat, w.stride, rank)
	kernel.Mirror(got, w.stride, rank)
	kernel.Gram(want, w.flat, w.stride, rank, kernel.Lanes)
	for at, v := range want {
		if math.Abs(float64(got[at]-v)) > 1e-5 {
			t.Fatalf("entry %d of the Gram matrix is %v, want %v", at, got[at], v)
		}
	}

	sys := &system{rank: rank, stride: w.stride}
	w.applySymmetric(sys, w.temp, want)
	if sys.apply(w.rhs, want, w.h, false); !slices.Equal(w.temp, w.rhs) {
		t.Error("the product differs")
	}
}
