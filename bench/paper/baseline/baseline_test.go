package baseline

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/cluster"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantAccuracy(t *testing.T, truth []int32, result *Result, least float64) {
	t.Helper()
	if got := cluster.Accuracy(truth, result.Labels); got < least {
		t.Errorf("accuracy %.3f, want at least %g", got, least)
	}
}

func wantFactor(t *testing.T, truth, estimate mat.Matrix, mostDecibels float64) {
	t.Helper()
	if got := synth.Decibels(synth.MatchedMSE(truth, estimate)); got > mostDecibels {
		t.Errorf("matched MSE %.1f dB, want at most %g", got, mostDecibels)
	}
}

// masked puts three tight clusters in two features and noise in the others.
func masked(noisyFeatures int, noise float64) (*sparse.CSR, []int32) {
	rng := rand.New(rand.NewPCG(1, 2))
	x, labels := mat.NewDense(300, 2+noisyFeatures, nil), make([]int32, 300)
	for i := range labels {
		labels[i] = int32(i % 3)
		for j := range noisyFeatures {
			x.Set(i, 2+j, noise*rng.NormFloat64())
		}
		sin, cos := math.Sincos(float64(i%3) * 2 * math.Pi / 3)
		x.Set(i, 0, cos+0.05*rng.NormFloat64())
		x.Set(i, 1, sin+0.05*rng.NormFloat64())
	}
	return synth.ToCSR(x), labels
}

func TestKMeansFindsRoundClusters(t *testing.T) {
	x, labels := masked(3, 0.05)
	wantAccuracy(t, labels, must(KMeans(t.Context(), x, Config{Clusters: 3})), 1)
}

func TestRKMFindsClustersInASubspace(t *testing.T) {
	x, labels := masked(40, 0.5)
	wantAccuracy(t, labels, must(RKM(t.Context(), x, Config{Clusters: 3, Rank: 2})), 0.99)
}

// This is Vichi and Kiers's case: the masking features carry more variance
// than the clusters, which misleads K-means.
func TestFKMIgnoresMaskingFeatures(t *testing.T) {
	x, labels := masked(2, 1.2)
	c := Config{Clusters: 3, Rank: 2}
	wantAccuracy(t, labels, must(FKM(t.Context(), x, c)), 1)
	if got := cluster.Accuracy(labels, must(KMeans(t.Context(), x, c)).Labels); got > 0.8 {
		t.Errorf("K-means scores %.2f, so the features mask nothing", got)
	}
}

var cleanModel = synth.Model{Samples: 400, Features: 30, Rank: 4, Clusters: 4, DataSNR: 40, LatentSNR: 12, Seed: 3}

func TestNMFKMRecoversAnIdentifiableModel(t *testing.T) {
	p := synth.NMF(cleanModel)
	result := must(NMFKM(t.Context(), p.CSR(), Config{Clusters: 4, Rank: 4}))
	wantAccuracy(t, p.Labels, result, 1)
	wantFactor(t, p.W, result.Factors[1], -30)
}

func TestVolMinKMRecoversASignedModel(t *testing.T) {
	p := synth.VolMin(cleanModel)
	result := must(VolMinKM(t.Context(), p.CSR(), Config{Clusters: 4, Rank: 4}))
	wantAccuracy(t, p.Labels, result, 1)
	wantFactor(t, p.W, result.Factors[1], -30)
	wantFactor(t, p.H, result.Factors[0], -30)
}

func TestNTFRecoversPlantedFactors(t *testing.T) {
	p := synth.Tensor(synth.TensorModel{Dims: [3]int{21, 15, 12}, Rank: 3, DataSNR: 40, LatentSNR: 25, Seed: 4})
	result := must(NTF(t.Context(), p.X, Config{Clusters: 3, Rank: 3, UnitRows: true}))
	wantAccuracy(t, p.Labels, result, 1)
	for mode, factor := range p.Factors {
		wantFactor(t, factor, result.Factors[mode], -25)
	}
}

func TestCoClusterFindsBlocksAndDropsNoise(t *testing.T) {
	// Two blocks, at indices 0-4 and 5-9 of each mode; 10-13 hold only noise.
	rng := rand.New(rand.NewPCG(5, 6))
	x := &sparse.Tensor{Dims: [3]int{14, 14, 14}}
	for cell := range int32(14 * 14 * 14) {
		i, j, l := cell/196, cell/14%14, cell%14
		value := float32(0.1 * rng.NormFloat64())
		if i < 10 && i/5 == j/5 && j/5 == l/5 {
			value += float32(4 - 2*(i/5))
		}
		x.Index[0], x.Index[1], x.Index[2] = append(x.Index[0], i), append(x.Index[1], j), append(x.Index[2], l)
		x.Values = append(x.Values, value)
	}
	result := CoCluster(x, Config{Rank: 2}, [3]float64{20, 20, 20})
	if want := []int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 1, -1, -1, -1, -1}; !slices.Equal(result.Labels, want) {
		t.Errorf("labels %v, want %v", result.Labels, want)
	}
	for mode, factor := range result.Factors {
		for i := range 14 {
			if member := factor.At(i, 1) > 0; member != (i/5 == 1) {
				t.Errorf("mode %d, index %d: in the second block %v", mode, i, member)
			}
		}
	}
}

func TestSpectralFollowsCurvedClusters(t *testing.T) {
	// Two rings around the same direction, which no hyperplane separates.
	rng := rand.New(rand.NewPCG(7, 8))
	x, labels := mat.NewDense(400, 3, nil), make([]int32, 400)
	for i := range labels {
		labels[i] = int32(i % 2)
		radius := 0.3 + 0.6*float64(i%2) + 0.02*rng.NormFloat64()
		sin, cos := math.Sincos(float64(i) / 400 * 2 * math.Pi)
		x.SetRow(i, []float64{radius * cos, radius * sin, 1})
	}
	wantAccuracy(t, labels, must(Spectral(t.Context(), synth.ToCSR(x), Config{Clusters: 2}, 10)), 1)
}

func TestLCCFFindsTopics(t *testing.T) {
	x, labels := synth.NewCorpus(synth.CorpusModel{Topics: 3, Length: 100, Terms: 2000, Seed: 9}).Documents(0, 300)
	must(x.Weight(true, sparse.None))
	wantAccuracy(t, labels, must(LCCF(t.Context(), x, Config{Clusters: 3, Rank: 3, UnitRows: true}, 5, 100)), 0.85)
}

func TestLCCFUpdatesLowerThePlainCost(t *testing.T) {
	x, _ := synth.NewCorpus(synth.CorpusModel{Topics: 3, Length: 30, Terms: 300, Seed: 9}).Documents(0, 60)
	problem, rng := newConceptProblem(x, 3, 5, 0), Config{}.rand()
	u, v := randomDense(60, 3, rng.Float64), randomDense(60, 3, rng.Float64)
	previous, data := math.Inf(1), densify(x).float64s()
	for range 20 {
		cost := problem.update(u, v, 1)
		var residual mat.Dense
		residual.Product(v.float64s(), u.float64s().T(), data)
		residual.Sub(data, &residual)
		if want := math.Pow(mat.Norm(&residual, 2), 2); math.Abs(cost-want) > 1e-4*want || cost > previous {
			t.Fatalf("cost %g after %g, computed densely %g", cost, previous, want)
		}
		previous = cost
	}
}

// subspaces draws from three random 4-dimensional subspaces of 30 dimensions.
func subspaces() (*sparse.CSR, []int32) {
	rng := rand.New(rand.NewPCG(10, 11))
	weights, labels := newDense(150, 12), make([]int32, 150)
	for i := range labels {
		labels[i] = int32(i % 3)
		for f := range 4 {
			weights.row(i)[i%3*4+f] = float32(rng.NormFloat64())
		}
	}
	x := weights.times(randomDense(12, 30, rng.NormFloat64))
	x.addScaled(0.02, randomDense(150, 30, rng.NormFloat64))
	return synth.ToCSR(x.float64s()), labels
}

func TestSelfExpressionSeparatesSubspaces(t *testing.T) {
	x, labels := subspaces()
	for name, method := range map[string]func(context.Context, *sparse.CSR, Config, float64) (*Result, error){"SSC": SSC, "LS3C": LS3C} {
		t.Run(name, func(t *testing.T) {
			wantAccuracy(t, labels, must(method(t.Context(), x, Config{Clusters: 3, Rank: 12}, 20)), 1)
		})
	}
}

func TestLassoMeetsItsOptimalityConditions(t *testing.T) {
	// With 3 features the active samples become dependent.
	for _, features := range []int{3, 40} {
		const penalty = 0.01
		points := randomDense(80, features, Config{Seed: 12}.rand().NormFloat64)
		points.normaliseRows()
		gram := points.times(points.transposed())
		solver := newLasso(gram, penalty)
		for i := range points.rows {
			coefficients := make([]float64, points.rows)
			for _, e := range solver.solve(i) {
				coefficients[e.to] = float64(e.weight)
			}
			for j, c := range coefficients {
				correlation := gram.at(i, j)
				for k, other := range coefficients {
					correlation -= other * gram.at(k, j)
				}
				switch {
				case j == i && c != 0,
					j != i && math.Abs(correlation) > 1.01*penalty,
					c != 0 && math.Abs(correlation-math.Copysign(penalty, c)) > 0.01*penalty:
					t.Fatalf("%d features, sample %d: coefficient %d is %g with correlation %g", features, i, j, c, correlation)
				}
			}
		}
	}
}

func TestLeadingEigenvectorsMatchADenseSolver(t *testing.T) {
	x, _ := synth.NewCorpus(synth.CorpusModel{Topics: 4, Length: 40, Terms: 500, Seed: 13}).Documents(0, 120)
	graph := neighbourGraph(newOperator(x), 6)
	normaliseGraph(graph)
	_, want, err := densify(graph).eigen()
	if err != nil {
		t.Fatal(err)
	}
	wantFactor(t, want.firstColumns(4).float64s(), must(leadingEigenvectors(graph, 4, Config{}.rand())).float64s(), -40)
}
