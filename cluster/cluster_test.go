package cluster

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"jfa-pipe/internal/fault"
)

// lines scatters points about k random lines, or about k points if length is 0.
func lines(n, dim, k int, length, offset float64) (points []float32, truth []int32) {
	rng := rand.New(rand.NewPCG(uint64(dim), 1))
	origins, directions := make([]float64, k*dim), make([]float64, k*dim)
	for i := range origins {
		origins[i], directions[i] = 4*rng.NormFloat64(), rng.NormFloat64()
	}
	for i := range n {
		c, along := i%k, length*rng.NormFloat64()
		truth = append(truth, int32(c))
		for f := range dim {
			points = append(points, float32(offset+origins[c*dim+f]+along*directions[c*dim+f]+0.05*rng.NormFloat64()))
		}
	}
	return points, truth
}

func naiveCost(points []float32, dim int, r *Result) (cost float64) {
	for i, k := range r.Labels {
		offset := make([]float64, dim)
		for f := range offset {
			offset[f] = float64(points[i*dim+f]) - float64(r.Centres[int(k)*dim+f])
			cost += offset[f] * offset[f]
		}
		for lo := 0; r.Bases != nil && lo < len(r.Bases[k]); lo += dim {
			var along float64
			for f, v := range offset {
				along += v * float64(r.Bases[k][lo+f])
			}
			cost -= along * along
		}
	}
	return cost
}

func TestPlantedClustersAreFoundOnAnyThreads(t *testing.T) {
	ctx := context.Background()
	for _, dim := range []int{3, 17, 41} {
		blobs, truth := lines(1300, dim, 3, 0, 1e4)
		long, _ := lines(1300, dim, 3, 2, 0)
		for name, c := range map[string]struct {
			points []float32
			fit    func(Options) (*Result, error)
		}{
			"means":     {blobs, func(o Options) (*Result, error) { return KMeans(ctx, blobs, dim, 3, o) }},
			"subspaces": {long, func(o Options) (*Result, error) { return KSubspaces(ctx, long, dim, []int{1, 1, 1}, o) }},
		} {
			r, err := c.fit(Options{Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			if accuracy, cost := Accuracy(truth, r.Labels), naiveCost(c.points, dim, r); accuracy < 0.99 || math.Abs(r.Cost-cost) > 0.01*cost {
				t.Errorf("%s in %d dimensions: accuracy %v, cost %v against %v", name, dim, accuracy, r.Cost, cost)
			}
			if again, _ := c.fit(Options{Threads: 5}); !reflect.DeepEqual(r, again) {
				t.Errorf("%s in %d dimensions depends on the threads", name, dim)
			}
		}
	}
}

func TestUnusablePointsAreRefused(t *testing.T) {
	for name, points := range map[string][]float32{
		"none": nil, "ragged": {1, 2, 3, 4, 5}, "NaN": {1, 2, 3, float32(math.NaN())}, "all the same": {1, 2, 1, 2, 1, 2},
	} {
		if _, err := KMeans(context.Background(), points, 2, 2, Options{}); !fault.IsInput(err) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	points, _ := lines(100, 2, 2, 0, 0)
	if _, err := KMeans(ctx, points, 2, 2, Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
