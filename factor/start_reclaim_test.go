package factor

import (
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/sparse"
)

func TestASmallClusterYieldsOnlyToAPlainlyDoubleOne(t *testing.T) {
	for gap, want := range map[float32][]int{0: {20, 400}, 6: {200, 220}} {
		// 400 rows around ±gap/2, and 20 rows far off to the side.
		rng, values := rand.New(rand.NewPCG(1, 2)), make([]float32, 420*2)
		for i := range 420 {
			x, y := 20+gap*float32(i%2)+0.7*float32(rng.NormFloat64()), 20+0.7*float32(rng.NormFloat64())
			if i >= 400 {
				x, y = 17, 27
			}
			values[2*i], values[2*i+1] = x, y
		}
		x := must(sparse.NewMatrix(must(sparse.FromDense(420, 2, values))(t)))(t)
		s := newState(must(newProblem(matrixData{x}, x.Unit(), Options{Method: JVKM, Clusters: 2, Rank: 2}))(t))
		s.setFactor(0, values, 2)
		s.setLabels(s.primary(), func(i int) int32 { return int32(i / 400) })
		if err := s.reclaimSmallCluster(t.Context(), s.primary(), rng); err != nil {
			t.Fatal(err)
		}
		if sizes := slices.Sorted(slices.Values(prior.Sizes(s.primary().labels, 2))); !slices.Equal(sizes, want) {
			t.Errorf("halves %v apart: sizes %v, want %v", gap, sizes, want)
		}
	}
}
