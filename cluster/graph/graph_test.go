package graph

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"jfa-pipe/cluster"
)

func gaussian(rows, dim int, seed uint64) Points {
	p, rng := NewPoints(rows, dim), rand.New(rand.NewPCG(seed, 0))
	for i := range rows {
		for f := range dim {
			p.Row(i)[f] = float32(rng.NormFloat64())
		}
	}
	return p
}

// sheets draws points near k flat sheets that are far wider than their centres are apart.
func sheets(k, size, dim int, seed uint64) (Points, []int32) {
	const directions = 3
	p, truth := gaussian(k*size, dim, seed), make([]int32, k*size)
	frames, rng := gaussian(k*(directions+1), dim, seed+1), rand.New(rand.NewPCG(seed, 1))
	for i := range truth {
		truth[i] = int32(i % k)
		row, first := p.Row(i), i%k*(directions+1)
		for f, centre := range frames.Row(first) {
			row[f] = 0.05*row[f] + 0.4*centre
		}
		for d := range directions {
			along := 2*rng.Float32() - 1
			for f, v := range frames.Row(first + 1 + d) {
				row[f] += along * v
			}
		}
	}
	return p, truth
}

func partition(t *testing.T, threads int, p Points, k int) []int32 {
	t.Helper()
	labels, err := Partition(t.Context(), threads, p, k)
	if err != nil {
		t.Fatal(err)
	}
	for c, rows := range members(labels, k) {
		if len(rows) == 0 {
			t.Fatalf("%d points: cluster %d of %d is empty", p.Rows, c, k)
		}
	}
	return labels
}

func TestNearestMatchesSorting(t *testing.T) {
	for _, shape := range [][3]int{{2, 1, 1}, {65, 17, 64}, {300, 5, 7}, {513, 32, 11}} {
		p, count := gaussian(shape[0], shape[1], 1), shape[2]
		found, err := Nearest(t.Context(), 3, p, count)
		if err != nil {
			t.Fatal(err)
		}
		for i := range p.Rows {
			distances := make([]float64, p.Rows)
			for j := range distances {
				for f, v := range p.Row(j) {
					d := float64(v) - float64(p.Row(i)[f])
					distances[j] += d * d
				}
			}
			order := identity(p.Rows)
			slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(distances[a], distances[b]) })
			for at, n := range found[i*count:][:count] {
				want := distances[order[at+1]]
				if math.Abs(distances[n.Index]-want) > 1e-4*want || math.Abs(float64(n.Distance)-want) > 1e-4*want {
					t.Fatalf("shape %v: neighbour %d of point %d is %v, want %d at %g", shape, at, i, n, order[at+1], want)
				}
			}
		}
	}
}

func TestNeighboursAreSymmetricAndWeighTwoAPoint(t *testing.T) {
	g, err := Neighbours(t.Context(), 2, gaussian(200, 6, 2), 5)
	if err != nil {
		t.Fatal(err)
	}
	dense := mat.NewDense(200, 200, nil)
	for i := range g.Nodes() {
		targets, weights := g.edges(i)
		for e, j := range targets {
			dense.Set(i, int(j), float64(weights[e]))
		}
	}
	if !mat.Equal(dense, dense.T()) || mat.Trace(dense) != 0 || math.Abs(mat.Sum(dense)-400) > 1e-3 {
		t.Errorf("trace %g and sum %g, want a symmetric matrix with 0 and 400", mat.Trace(dense), mat.Sum(dense))
	}
}

// naiveCost prices the points that inside picks, from the definition.
func naiveCost(j *judge, p Points, g *Graph, inside func(i int32) bool) float64 {
	var values []float64
	var cut, volume float64
	for _, i := range identity(p.Rows) {
		if !inside(i) {
			continue
		}
		for _, v := range p.Row(int(i)) {
			values = append(values, float64(v))
		}
		targets, weights := g.edges(int(i))
		for e, other := range targets {
			if volume += float64(weights[e]); !inside(other) {
				cut += float64(weights[e])
			}
		}
	}
	n := len(values) / p.Dim
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(n, p.Dim, values), nil)
	covariance.ScaleSym(float64(n-1)/float64(n)/j.epsilon, &covariance)
	for f := range p.Dim {
		covariance.SetSym(f, f, covariance.At(f, f)+1)
	}
	logDet, _ := mat.LogDet(&covariance)
	return float64(n)/2*logDet + j.weight*cut/volume
}

func TestAssembledCostsMatchTheDefinition(t *testing.T) {
	p := Embed(gaussian(400, 7, 3), EmbedDim)
	g, err := Neighbours(t.Context(), 1, p, 8)
	if err != nil {
		t.Fatal(err)
	}
	labels, pieces := g.pieces(30)
	j := newJudge(p, g, labels, pieces, 4)
	groups, err := j.assemble(t.Context(), 4)
	if err != nil || pieces != 30 || len(groups) != 4 {
		t.Fatalf("%d pieces, %d groups, error %v", pieces, len(groups), err)
	}
	owners := j.owners(groups)
	for at, group := range groups {
		want := naiveCost(j, p, g, func(i int32) bool { return int(owners[labels[i]]) == at })
		if math.Abs(group.cost-want) > 1e-5*want {
			t.Errorf("group %d costs %g, want %g", at, group.cost, want)
		}
	}
}

func TestTradeLowersTheNormalizedCut(t *testing.T) {
	g, err := Neighbours(t.Context(), 1, gaussian(300, 3, 4), 6)
	if err != nil {
		t.Fatal(err)
	}
	labels := identity(300)
	for i := range labels {
		labels[i] %= 5
	}
	cut := func() (sum float64) {
		coarse := g.contract(labels, 5)
		for part, volume := range coarse.volumes() {
			targets, weights := coarse.edges(part)
			sum += 1 - float64(weights[slices.Index(targets, int32(part))])/volume
		}
		return sum
	}
	before := cut()
	if g.trade(labels, 5); cut() > before/2 {
		t.Errorf("the cut went from %g to %g", before, cut())
	}
}

func TestPartitionFindsSheets(t *testing.T) {
	for _, c := range []struct{ k, size, dim int }{{2, 150, 8}, {6, 150, 40}, {40, 30, 50}} {
		p, truth := sheets(c.k, c.size, c.dim, 5)
		if got := cluster.Accuracy(truth, partition(t, 2, p, c.k)); got < 0.95 {
			t.Errorf("%+v: accuracy %.3f", c, got)
		}
	}
}

func TestPartitionIgnoresThreadsScaleAndPosition(t *testing.T) {
	p, _ := sheets(5, 120, 20, 6)
	want := partition(t, 1, p, 5)
	for _, scale := range []float32{1, 1e-6, 1e6} {
		moved := NewPoints(p.Rows, p.Dim)
		for i := range p.Rows {
			for f, v := range p.Row(i) {
				moved.Row(i)[f] = scale * (v + 1)
			}
		}
		if !slices.Equal(partition(t, 4, moved, 5), want) {
			t.Errorf("scale %g changed the labels", scale)
		}
	}
}

func TestPartitionFillsEveryClusterOfAwkwardData(t *testing.T) {
	for _, c := range []struct{ rows, distinct, dim, k int }{
		{1, 1, 1, 1}, {2, 2, 1, 2}, {3, 3, 40, 2}, {9, 9, 2, 9}, {50, 1, 3, 4}, {60, 2, 3, 5}, {900, 60, 20, 3}, {100, 100, 1, 7},
	} {
		p, kinds := NewPoints(c.rows, c.dim), gaussian(c.distinct, c.dim, 7)
		for i := range c.rows {
			copy(p.Row(i), kinds.Row(i%c.distinct))
		}
		partition(t, 2, p, c.k)
	}
}

func TestPartitionStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Partition(ctx, 2, gaussian(100, 4, 8), 3); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSampleIsBoundedEvenAndSkipsEmptyRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	if got := Sample([]int32{0, -1, 2}, 2, rng); !slices.Equal(got, []int{0, 2}) {
		t.Errorf("got %v", got)
	}
	rows := Sample(make([]int32, 100000), 10, rng)
	if middle := rows[len(rows)/2]; len(slices.Compact(rows)) != sampleRows || middle < 48000 || middle > 52000 {
		t.Errorf("%d rows with median %d", len(rows), middle)
	}
}

func BenchmarkPartition(b *testing.B) {
	p, _ := sheets(10, 1000, 60, 9)
	for b.Loop() {
		if _, err := Partition(b.Context(), 1, p, 10); err != nil {
			b.Fatal(err)
		}
	}
}
