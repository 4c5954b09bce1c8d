package graph

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/cluster"
	"jfa-pipe/sparse"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func gaussian(rows, dim int) Points {
	p, rng := NewPoints(rows, dim), seeded()
	for i := range rows {
		for f := range dim {
			p.Row(i)[f] = float32(rng.NormFloat64())
		}
	}
	return p
}

// rings are concentric, so no straight border tells them apart.
func rings(k, size int) (Points, []int32) {
	p, truth := gaussian(k*size, 2), make([]int32, k*size)
	for i := range truth {
		truth[i] = int32(i % k)
		y, x := math.Sincos(2 * math.Pi * float64(i) / float64(len(truth)))
		row := p.Row(i)
		row[0], row[1] = 0.03*row[0]+float32(x)*float32(1+i%k), 0.03*row[1]+float32(y)*float32(1+i%k)
	}
	return p, truth
}

func graphOf(t *testing.T, p Points, count int) *Graph {
	return must(p.Space().Nearest(t.Context(), 2, count))(t).Link(func(weights []float32, _ []Neighbour) {
		for e := range weights {
			weights[e] = 1
		}
	})
}

func (g *Graph) dense() *mat.Dense {
	dense := mat.NewDense(g.Rows, g.Rows, nil)
	for i := range g.Rows {
		others, weights := g.Row(i)
		for e, j := range others {
			dense.Set(i, int(j), float64(weights[e]))
		}
	}
	return dense
}

func TestNearestMatchesSorting(t *testing.T) {
	for _, shape := range [][3]int{{2, 2, 1}, {65, 17, 64}, {300, 5, 7}, {513, 32, 11}} {
		p, count := gaussian(shape[0], shape[1]), shape[2]
		p.Normalize()
		var cells []float32
		for i := range p.Rows {
			cells = append(cells, p.Row(i)...)
		}
		for _, space := range []Space{p.Space(), UnitRows(must(sparse.FromDense(p.Rows, p.Dim, cells))(t))} {
			for i, list := range must(space.Nearest(t.Context(), 3, count))(t) {
				distances := make([]float64, p.Rows)
				for j := range distances {
					for f, v := range p.Row(j) {
						distances[j] += math.Pow(float64(v)-float64(p.Row(i)[f]), 2)
					}
				}
				for at, want := range slices.Sorted(slices.Values(distances))[1 : count+1] {
					if n := list[at]; math.Abs(distances[n.Index]-want) > 1e-5 || math.Abs(float64(n.Distance)-want) > 1e-5 {
						t.Fatalf("shape %v: neighbour %d of point %d is %v, want the distance %g", shape, at, i, n, want)
					}
				}
			}
		}
	}
}

func TestLinksAreSymmetricAndAddUp(t *testing.T) {
	g := graphOf(t, gaussian(200, 6), 5)
	if dense := g.dense(); !mat.Equal(dense, dense.T()) || mat.Trace(dense) != 0 || mat.Sum(dense) != 2*200*5 {
		t.Errorf("trace %g and sum %g, want a symmetric matrix with 0 and 2000", mat.Trace(dense), mat.Sum(dense))
	}
	nodes := []int{3, 7, 20, 21, 150, 199, int(g.Indices[g.Offsets[3]])}
	selected, whole := g.Select(nodes).dense(), g.dense()
	for a, i := range nodes {
		for b, j := range nodes {
			if selected.At(a, b) != whole.At(i, j) {
				t.Errorf("the edge from %d to %d changed", i, j)
			}
		}
	}
}

func TestSmoothIsAWalk(t *testing.T) {
	p := gaussian(90, 3)
	g := graphOf(t, p, 4)
	walk, want := g.dense(), mat.NewDense(p.Rows, p.Dim, nil)
	walk.Apply(func(i, _ int, v float64) float64 { return v / float64(g.Degrees[i]) }, walk)
	want.Apply(func(i, f int, _ float64) float64 { return float64(p.Row(i)[f]) }, want)
	want.Product(walk, walk, walk, mat.DenseCopyOf(want))
	got := g.Smooth(p, 3)
	for i := range p.Rows {
		for f, v := range got.Row(i) {
			if math.Abs(float64(v)-want.At(i, f)) > 1e-5 {
				t.Fatalf("point %d is %v, want %v", i, got.Row(i), want.RawRowView(i))
			}
		}
	}
}

func TestACutFindsGroupsOnAnyNumberOfThreads(t *testing.T) {
	p, truth := gaussian(600, 8), slices.Repeat([]int32{0, 1, 2}, 200)
	for i, group := range truth {
		p.Row(i)[group] += 10
	}
	g := graphOf(t, p, 10)
	if slices.Min(g.Reach()) != 200 || slices.Min(g.Agreement(truth)) < 0.999 || g.Between(truth, 3)[0][1] != 0 {
		t.Fatal("the groups are not the graph's components")
	}
	var first []int32
	for threads := 1; threads <= 3; threads++ {
		embedding := must(g.Embed(t.Context(), threads, 40, seeded()))(t)
		if first == nil {
			first = must(embedding.Cut(t.Context(), 50, seeded()))(t)
		}
		if !slices.Equal(must(embedding.Cut(t.Context(), 50, seeded()))(t), first) {
			t.Errorf("%d threads give another cut", threads)
		}
		if accuracy := cluster.Accuracy(truth, must(embedding.Cut(t.Context(), 3, seeded()))(t)); accuracy != 1 {
			t.Errorf("accuracy %.3f", accuracy)
		}
	}
}

func TestGrowthEndsAtTheComponents(t *testing.T) {
	p, truth := rings(3, 200)
	levels := graphOf(t, p, 10).Grow([]int{12, 2})
	if slices.Max(levels[0]) != 11 || cluster.Accuracy(truth, levels[1]) != 1 {
		t.Errorf("%d parts, then accuracy %.3f", slices.Max(levels[0])+1, cluster.Accuracy(truth, levels[1]))
	}
}

func TestTradeLowersTheNormalizedCut(t *testing.T) {
	p, truth := rings(3, 200)
	g, labels, rng := graphOf(t, p, 10), slices.Clone(truth), seeded()
	for range 100 {
		labels[rng.IntN(len(labels))] = rng.Int32N(3)
	}
	cut := func() (sum float64) {
		for part, row := range g.Between(labels, 3) {
			sum += 1 - row[part]/(row[0]+row[1]+row[2])
		}
		return sum
	}
	before := cut()
	if g.Trade(labels, 3); before < 0.3 || cut() > 1e-9 {
		t.Errorf("the cut went from %v to %v", before, cut())
	}
}

func TestWorkStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := gaussian(100, 4)
	_, searching := p.Space().Nearest(ctx, 2, 3)
	_, embedding := graphOf(t, p, 3).Embed(ctx, 2, 4, seeded())
	if !errors.Is(searching, context.Canceled) || !errors.Is(embedding, context.Canceled) {
		t.Errorf("%v, and %v", searching, embedding)
	}
}
