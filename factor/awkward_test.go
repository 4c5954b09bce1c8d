package factor

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/naive"
	"jfa-pipe/internal/fault"
)

func generated(dims [3]int, value func(i, j, l int) float64) naive.Data {
	x := naive.Data{Dims: dims, Values: make([]float64, dims[0]*dims[1]*dims[2])}
	for at := range x.Values {
		x.Values[at] = float64(float32(value(at/(dims[1]*dims[2]), at/dims[2]%dims[1], at%dims[2])))
	}
	return x
}

func slabs(method Method) int {
	if method.Tensor() {
		return 2
	}
	return 1
}

func TestFewerDistinctRowsThanClustersIsAnError(t *testing.T) {
	for _, method := range methods {
		for _, distinct := range []int{1, 3} {
			x := generated([3]int{90, 8, slabs(method)}, func(i, j, l int) float64 { return float64((i%distinct+1)*(j+l+1)%5 + 1) })
			if _, err := fitData(t, x, Options{Method: method, Clusters: 4}); !errors.Is(err, ErrTooFewClusters) || !fault.IsInput(err) {
				t.Errorf("%s on %d distinct rows: %v", method, distinct, err)
			}
		}
	}
}

func TestAsManyDistinctRowsAsClustersAreFound(t *testing.T) {
	for _, method := range []Method{JNKM, JVKM} {
		x := generated([3]int{90, 8, 1}, func(i, j, _ int) float64 { return float64((i%3+1)*(j+1)%5 + 1) })
		truth := slices.Repeat([]int32{0, 1, 2}, 30)
		r := must(fitData(t, x, Options{Method: method, Clusters: 3}))(t)
		want := math.Sqrt(r.naiveCost(x).Fit / naive.Dot(x.Values, x.Values))
		if cluster.Accuracy(truth, r.Labels) != 1 || math.Abs(r.RelativeError-want) > 1e-6 {
			t.Errorf("%s: labels %v, error %v against %v", method, r.Labels, r.RelativeError, want)
		}
	}
}

func TestRankOneMatrixHasOneDirection(t *testing.T) {
	x := generated([3]int{80, 9, 1}, func(i, j, _ int) float64 { return (1 + float64(i)/7) * (1 + float64(j)/3) })
	for _, method := range []Method{JNKM, JNKS} {
		if _, err := fitData(t, x, Options{Method: method, Clusters: 3}); !errors.Is(err, ErrTooFewClusters) {
			t.Errorf("%s: %v", method, err)
		}
		if r := must(fitData(t, x, Options{Method: method, Clusters: 1}))(t); r.RelativeError > 1e-3 {
			t.Errorf("%s: the error is %v", method, r.RelativeError)
		}
	}
}

// Every tiny or extreme problem must end in a sound result or an error that blames the input.
func TestAwkwardShapesAndValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	values := []func() float64{
		rng.Float64,
		rng.NormFloat64,
		func() float64 { return -rng.Float64() },
		func() float64 { return float64(rng.IntN(2)) },
		func() float64 { return float64(rng.IntN(8) / 7) },
		func() float64 { return 1e30 * rng.Float64() },
		func() float64 { return 1e-30 * rng.Float64() },
		func() float64 { return math.Pow(10, 60*rng.Float64()-30) },
	}
	fitted := 0
	for trial := range 600 {
		method, value := methods[trial%len(methods)], values[rng.IntN(len(values))]
		dims := [3]int{[]int{0, 1, 2, 5, 12, 70}[rng.IntN(6)], []int{1, 2, 3, 9}[rng.IntN(4)], slabs(method)}
		x := generated(dims, func(_, _, _ int) float64 { return value() })
		opts := Options{Method: method, Clusters: 1 + rng.IntN(4), Rank: rng.IntN(2) * rng.IntN(5), MaxIter: 20, Threads: 1}
		if trial%5 == 0 {
			opts.Lambda = new(0.0)
		}
		r, err := fitData(t, x, opts)
		if err != nil {
			if !fault.IsInput(err) {
				t.Errorf("trial %d, %v, %+v: %v", trial, dims, opts, err)
			}
			continue
		}
		fitted++
		want := math.Sqrt(r.naiveCost(x).Fit / naive.Dot(x.Values, x.Values))
		if !(math.Abs(r.RelativeError-want) < 1e-3) {
			t.Errorf("trial %d, %v, %+v: the error is %v, not %v", trial, dims, opts, r.RelativeError, want)
		}
		if slices.Contains(prior.Sizes(r.Labels, opts.Clusters), 0) && len(r.Warnings) == 0 {
			t.Errorf("trial %d, %v, %+v: a cluster is empty, with no warning", trial, dims, opts)
		}
	}
	if fitted < 150 {
		t.Errorf("only %d problems were fitted", fitted)
	}
}

func TestClusterSmallerThanItsSubspace(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	x := generated([3]int{62, 30, 1}, func(i, j, _ int) float64 {
		if (i < 2) == (j < 5) {
			return 1 + rng.Float64()
		}
		return 0
	})
	r := must(fitData(t, x, Options{Method: JNKS, Clusters: 2, Rank: 20, SubspaceDims: []int{6}}))(t)
	for _, basis := range r.plain()[0].Bases {
		for a, u := range basis {
			for b, v := range basis[:a+1] {
				if want := float64((b + 1) / (a + 1)); !(math.Abs(naive.Dot(u, v)-want) < 1e-4) {
					t.Fatalf("directions %d and %d have the product %v", a, b, naive.Dot(u, v))
				}
			}
		}
	}
}

func TestAModelThatExplainsNothingIsAnError(t *testing.T) {
	x := generated([3]int{30, 6, 1}, func(i, j, _ int) float64 { return -1 - float64(i*j%7) })
	if _, err := fitData(t, x, Options{Clusters: 2}); !fault.IsInput(err) || !strings.Contains(err.Error(), "explain none") {
		t.Error(err)
	}
}
