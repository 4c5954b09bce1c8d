package prior

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/internal/panel"
)

func randomPoints(rows, rank int) *panel.Matrix {
	rng := rand.New(rand.NewPCG(1, uint64(rank)))
	data := make([]float32, rows*rank)
	for i := range data {
		data[i] = rng.Float32() / float32(1+i%rank)
	}
	return panel.FromRows(data, rows, rank, rank)
}

func TestEmptyClustersAreRepairedAtALowerCost(t *testing.T) {
	for _, dims := range [][]int{nil, {1, 2, 0, 3}} {
		points, labels, p := randomPoints(200, 7), panel.NewLabels(make([]int32, 200)), New(4, 7, dims)
		labels[5] = -1
		before := p.Update(2, points, labels)
		moved := Repair(2, p, points, labels)
		if sizes := Sizes(labels, 4); moved != 3 || !slices.Equal(sizes, []int{196, 1, 1, 1}) || labels[5] != -1 {
			t.Errorf("%v: %d moves gave the sizes %v", dims, moved, sizes)
		}
		if after := Cost(2, p, points, labels); !(after < before) {
			t.Errorf("%v: the cost went from %v to %v", dims, before, after)
		}
	}
}

// Above alwaysExactRank, updates refine the old basis; they must end where a decomposition does.
func TestRefinedSubspacesReachTheExactOnes(t *testing.T) {
	const rank = alwaysExactRank + 9
	points, labels, p := randomPoints(700, rank), panel.NewLabels(make([]int32, 700)), New(3, rank, []int{4, 4, 4})
	PlusPlus(2, 3, points, labels, rand.New(rand.NewPCG(1, 1)))
	cost, err := Lloyd(context.Background(), 2, p, points, labels, 100)
	if err != nil {
		t.Fatal(err)
	}
	for range 30 {
		next := p.Update(2, points, labels)
		if next > cost*(1+1e-5) {
			t.Fatalf("an update raised the cost from %v to %v", cost, next)
		}
		cost = next
	}
	exact := New(3, rank, []int{4, 4, 4}).Update(2, points, labels)
	if measured := Cost(2, p, points, labels); math.Abs(cost-exact) > 1e-3*exact || math.Abs(cost-measured) > 1e-4*exact {
		t.Errorf("refined %v, measured %v, exact %v", cost, measured, exact)
	}
}
