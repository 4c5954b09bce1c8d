package start

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"jfa-pipe/cluster"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/sparse"
)

// naiveCosine is the Bhattacharyya coefficient of two rows.
func naiveCosine(x *sparse.CSR, a, b int) (sum float64) {
	shares := func(i int) map[int32]float64 {
		indices, values := x.Row(i)
		row, total := map[int32]float64{}, 0.0
		for _, v := range values {
			total += float64(v)
		}
		for e, j := range indices {
			row[j] = float64(values[e]) / total
		}
		return row
	}
	other := shares(b)
	for j, share := range shares(a) {
		sum += math.Sqrt(share * other[j])
	}
	return sum
}

// meansByGroup is the mean of a measure between row i and the other rows of each group.
func meansByGroup(p partition, i int, measure func(i, j int) float64) []float64 {
	means, sizes := make([]float64, p.count), p.sizes()
	sizes[p.labels[i]]--
	for j, g := range p.labels {
		if j != i {
			means[g] += measure(i, j) / sizes[g]
		}
	}
	return means
}

func TestSilhouettesMatchTheirDefinition(t *testing.T) {
	x, labels := corpus(t, []theme{{0, 30}, {0, 10}, {1, 20}, {2, 5}}, 10)
	dense, _ := blobs(t, []int{40, 20, 5}, 4, 1)
	p, points := partition{labels, 3}, sampleOf(t, 1, dense, 3).points
	var ofDocuments, ofPoints float64
	for i, own := range labels {
		cosines := meansByGroup(p, i, func(i, j int) float64 { return naiveCosine(x, i, j) })
		a := cosines[own]
		b := slices.Max(slices.Delete(cosines, int(own), int(own)+1))
		ofDocuments += (a - b) / max(a, b) / float64(len(labels))

		distances := meansByGroup(p, i, func(i, j int) (square float64) {
			for f, v := range points.Row(i) {
				square += math.Pow(float64(v-points.Row(j)[f]), 2)
			}
			return square
		})
		a = distances[own]
		b = slices.Min(slices.Delete(distances, int(own), int(own)+1))
		ofPoints += (b - a) / max(a, b) / float64(len(labels))
	}
	if got := newDocuments(x).silhouette(p, new([]float32)); math.Abs(got-ofDocuments) > 1e-5 {
		t.Errorf("documents: %v, want %v", got, ofDocuments)
	}
	if got := pointSilhouette(points, p); math.Abs(got-ofPoints) > 1e-5 {
		t.Errorf("points: %v, want %v", got, ofPoints)
	}
}

func TestMergeMatchesASearchOfAllPairs(t *testing.T) {
	const count, k = 40, 5
	rng, sums := seeded(2), pairSums{square(count), make([]float64, count)}
	for a := range count {
		sums.weights[a] = 1 + 9*rng.Float64()
		for b := range a {
			sums.pairs[a][b] = rng.Float64()
			sums.pairs[b][a] = sums.pairs[a][b]
		}
	}
	got := merge(count, k, sums.clone().averageLinkage())
	want := make([]int32, count)
	for a := range want {
		want[a] = int32(a)
	}
	for range count - k {
		keep, drop := want[0], want[0]
		for _, a := range want {
			for _, b := range want {
				if a != b && (keep == drop || sums.mean(int(a), int(b)) > sums.mean(int(keep), int(drop))) {
					keep, drop = a, b
				}
			}
		}
		sums.join(int(keep), int(drop))
		for piece := range want {
			if want[piece] == drop {
				want[piece] = keep
			}
		}
	}
	if cluster.Accuracy(want, got) != 1 {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestConsensusOutvotesEachPartitionsOwnErrors(t *testing.T) {
	const rows, k = 2000, 5
	rng, truth := seeded(4), make([]int32, rows)
	for i := range truth {
		truth[i] = int32(i * k / rows)
	}
	var ranked []partition
	for n := range int32(12) {
		labels := make([]int32, rows)
		for i, class := range truth {
			if labels[i] = (class + n) % k; rng.IntN(4) == 0 {
				labels[i] = rng.Int32N(k)
			}
		}
		ranked = append(ranked, partition{labels, k})
	}
	if alone, together := cluster.Accuracy(truth, ranked[0].labels), cluster.Accuracy(truth, consensus(ranked, k)); alone > 0.83 || together < 0.96 {
		t.Errorf("accuracy %.3f alone and %.3f together", alone, together)
	}
}

func TestLogSpreadIsALogDeterminant(t *testing.T) {
	const rows, dim, epsilon = 30, 4, 0.3
	rng, x := seeded(6), mat.NewDense(rows, dim, nil)
	x.Apply(func(_, f int, _ float64) float64 { return float64(f) + rng.NormFloat64() }, x)
	moments := make([]float64, (dim+1)*(dim+2)/2)
	for i := range rows {
		point := append([]float64{1}, x.RawRowView(i)...)
		for f, u := range point {
			for g, v := range point[:f+1] {
				moments[f*(f+1)/2+g] += u * v
			}
		}
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, x, nil)
	covariance.ScaleSym((rows-1.0)/rows/epsilon, &covariance)
	for f := range dim {
		covariance.SetSym(f, f, covariance.At(f, f)+1)
	}
	logDet, _ := mat.LogDet(&covariance)
	if got := logSpread(moments, dim, epsilon); math.Abs(got-rows/2*logDet) > 1e-9 {
		t.Errorf("%v, want %v", got, rows/2*logDet)
	}
}

func TestQuickLogIsClose(t *testing.T) {
	for x := float32(1e-12); x < 1e9; x *= 1.013 {
		if got, want := float64(quickLog(x)), math.Log(float64(x)); math.Abs(got-want) > 1e-4 {
			t.Fatalf("the logarithm of %v is %v, not %v", x, want, got)
		}
	}
}

func TestShapeFromSingularValues(t *testing.T) {
	for _, c := range []struct {
		singular  []float64
		rank, dim int
	}{
		{[]float64{10, 5, 4, 3, 0.1, 0.09, 0.08}, 4, 2},
		{[]float64{10, 5, 4, 0, 0}, 3, 1},
		{[]float64{10, 3, 1}, 0, 1},                  // falling all the way, with no floor
		{[]float64{10, 9, 3, 2.9, 2.8, 2.7}, 0, 4},   // the floor holds too much
		{[]float64{10, 0.1, 0.09, 0.08, 0.07}, 0, 3}, // one component is only the offset
	} {
		s := spectrum{Result: &lowrank.Result{Values: c.singular}}
		for _, value := range c.singular {
			s.squaredNorm += value * value
		}
		if rank, dim := s.evidentRank(), s.widestDim(); rank != c.rank || dim != c.dim {
			t.Errorf("%v: rank %d and dimension %d, want %d and %d", c.singular, rank, dim, c.rank, c.dim)
		}
	}
}
