package synth

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func snr(noisy, clean mat.Matrix) float64 {
	var noise mat.Dense
	noise.Sub(noisy, clean)
	return 20 * math.Log10(mat.Norm(clean, 2)/mat.Norm(&noise, 2))
}

func TestMatrixModelsHaveTheirSNRs(t *testing.T) {
	for name, generate := range map[string]func(Model) *Planted{"nmf": NMF, "volmin": VolMin} {
		for reading, wantLatent := range map[Reading]float64{Power: 3, Amplitude: 6} {
			m := Model{Samples: 140, Features: 20, Rank: 7, Clusters: 7, DataSNR: 12, LatentSNR: 3, Reading: reading, Seed: 1}
			p := generate(m)
			var product mat.Dense
			product.Mul(p.H, p.W.T())
			if got := snr(p.X, &product); math.Abs(got-12) > 1e-9 {
				t.Errorf("%s: data SNR %g, want 12", name, got)
			}
			axes := mat.NewDense(m.Samples, m.Rank, nil)
			for i, label := range p.Labels {
				axes.Set(i, int(label), 1)
			}
			if got := snr(p.H, axes); math.Abs(got-wantLatent) > 1e-6 {
				t.Errorf("%s, %v: latent SNR %g, want %g", name, reading, got, wantLatent)
			}
			if mat.Min(p.H) < 0 {
				t.Errorf("%s: H has a negative entry", name)
			}
		}
	}
}

func TestVolMinRowsLieOnTheSimplex(t *testing.T) {
	p := VolMin(PaperModel(2))
	for i := range p.Labels {
		if sum := floats.Sum(p.H.RawRowView(i)); math.Abs(sum-1) > 1e-12 {
			t.Fatalf("row %d sums to %g", i, sum)
		}
	}
}

func TestOutliersAreAllOnesRows(t *testing.T) {
	p := NMF(PaperModel(3))
	count := 0
	for i, outlier := range p.Outlier {
		row := p.X.RawRowView(i)
		if ones := floats.Min(row) == 1 && floats.Max(row) == 1; ones != outlier {
			t.Fatalf("row %d: all ones %v, outlier %v", i, ones, outlier)
		}
		if outlier {
			count++
		}
	}
	if count != 30 {
		t.Errorf("%d outliers, want 30", count)
	}
}

func TestNoiselessSubspacesAreBlockDiagonal(t *testing.T) {
	m := PaperSubspaceModel(4)
	m.LatentSNR = math.Inf(1)
	p := Subspace(m)
	for i, label := range p.Labels {
		for f, v := range p.H.RawRowView(i) {
			if (v > 0) != (f/2 == int(label)) {
				t.Fatalf("H[%d][%d] = %g in cluster %d", i, f, v, label)
			}
		}
	}
}

func TestTensorIsItsFactorsApartFromOutlierSlabs(t *testing.T) {
	m := TensorModel{Dims: [3]int{6, 5, 7}, Rank: 3, DataSNR: math.Inf(1), LatentSNR: 25, OutlierSlabs: 2, Seed: 5}
	p := Tensor(m)
	replaced := map[int32]int{}
	for e, v := range p.X.Values {
		want := 0.0
		for f := range m.Rank {
			term := 1.0
			for mode, factor := range p.Factors {
				term *= factor.At(int(p.X.Index[mode][e]), f)
			}
			want += term
		}
		if math.Abs(float64(v)-want) > 1e-6 {
			replaced[p.X.Index[2][e]]++
		}
	}
	if len(replaced) != 2 {
		t.Errorf("cells off the model, by slab: %v; want two slabs", replaced)
	}
}

func TestSparseTensorEventsMostlyStayInAGroup(t *testing.T) {
	dims := [3]int{103, 50, 9}
	x, labels := SparseTensor(dims, 20000, 4, 6)
	together := 0
	for e := range x.Values {
		if labels[x.Index[0][e]] == x.Index[1][e]%4 {
			together++
		}
	}
	for mode, size := range dims {
		if last := slices.Max(x.Index[mode]); int(last) != size-1 {
			t.Errorf("mode %d reaches %d of %d", mode, last, size)
		}
	}
	if share := float64(together) / 20000; share < 0.75 || share > 0.83 {
		t.Errorf("share within a group %g, want about 0.79", share)
	}
}

func TestMatchedMSE(t *testing.T) {
	truth := mat.NewDense(3, 3, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1})
	for name, c := range map[string]struct {
		estimate []float64
		want     float64
	}{
		"permuted, scaled and negated": {[]float64{0, -2, 0, 0, 0, 5, 3, 0, 0}, 0},
		"one column at 45 degrees":     {[]float64{1, 1, 0, 0, 1, 0, 0, 0, 1}, (2 - math.Sqrt2) / 3},
		"one zero column":              {[]float64{1, 0, 0, 0, 1, 0, 0, 0, 0}, 2.0 / 3},
		"one column thrice":            {[]float64{1, 1, 1, 0, 0, 0, 0, 0, 0}, 4.0 / 3},
	} {
		if got := MatchedMSE(truth, mat.NewDense(3, 3, c.estimate)); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}

func TestAliasTableFollowsItsWeights(t *testing.T) {
	weights := []float64{0.5, 0.05, 0.3, 0.15}
	table, rng := newAliasTable(sequence(0, 4), weights), newRand(7)
	shares := make([]float64, 4)
	for range 100000 {
		shares[table.draw(rng.Uint64())] += 1e-5
	}
	if !floats.EqualApprox(shares, weights, 0.01) {
		t.Errorf("shares %v, want %v", shares, weights)
	}
}

func TestVocabularyIsDistinct(t *testing.T) {
	for _, topic := range namedTopics {
		if n := len(strings.Fields(topic.words)); n != headWords {
			t.Errorf("%s has %d words", topic.name, n)
		}
	}
	seen := map[string]bool{}
	for _, term := range vocabulary(30, 300000) {
		if seen[term] {
			t.Errorf("%q appears twice", term)
		}
		seen[term] = true
	}
}

func TestDocumentsDoNotDependOnTheirBatch(t *testing.T) {
	c := NewCorpus(CorpusModel{Topics: 30, Length: 40, Seed: 8})
	all, labels := c.Documents(0, 50)
	for i := range 50 {
		one, label := c.Documents(i, 1)
		indices, values := all.Row(i)
		if label[0] != labels[i] || !reflect.DeepEqual(one.Indices, indices) || !reflect.DeepEqual(one.Values, values) {
			t.Fatalf("document %d differs", i)
		}
		if len(indices) != 40 || !slices.IsSorted(indices) || slices.Min(values) < 1 {
			t.Fatalf("document %d: %v %v", i, indices, values)
		}
	}
}

func TestCorpusTopicsOverlapAndFollowTheirSizes(t *testing.T) {
	const topics, documents = 4, 4000
	c := NewCorpus(CorpusModel{Topics: topics, Length: 60, Skewed: true, Seed: 9})
	x, labels := c.Documents(0, documents)
	sizes, recognised := make([]float64, topics), 0.0
	for i, label := range labels {
		sizes[label]++
		votes := make([]float64, topics)
		indices, counts := x.Row(i)
		for e, term := range indices {
			if head := int(term) - len(commonWords); head >= 0 && head < topics*headWords {
				votes[head/headWords] += float64(counts[e])
			}
		}
		if floats.MaxIdx(votes) == int(label) {
			recognised += 1.0 / documents
		}
	}
	if ratio := sizes[0] / sizes[3]; ratio < 3.4 || ratio > 4.7 {
		t.Errorf("sizes %v, want a ratio of 4", sizes)
	}
	if recognised < 0.75 || recognised > 0.97 {
		t.Errorf("head words give away %.2f of the labels; want most but not all", recognised)
	}
}

func BenchmarkDocuments(b *testing.B) {
	c := NewCorpus(CorpusModel{Topics: 20, Length: 100})
	for b.Loop() {
		c.Documents(0, 10000)
	}
}
