// Package baseline holds the methods against which Yang, Fu and Sidiropoulos
// compare theirs. Only benchmarks use it.
//
// Samples are rows. Each method runs on one goroutine, is a pure function of
// its input and seed, and shares nothing with package factor but the kernels,
// K-means and SISAL: a two-stage baseline gets none of our starts.
package baseline

import (
	"context"
	"errors"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/cluster"
)

// Config is what all methods need to know.
type Config struct {
	Clusters int
	Rank     int // of the factorization or projection
	// Starts is the number of random starts of the clustering, of which the one
	// with the lowest cost is kept; 0 means 10.
	Starts int
	// UnitRows makes a two-stage method cluster by direction rather than position.
	UnitRows bool
	Seed     uint64
}

// Result is a clustering and, for a factorization, its factors.
type Result struct {
	Labels []int32
	// Factors holds H and W, or a tensor's A, B and C.
	Factors []*mat.Dense
}

var errEigen = errors.New("an eigendecomposition did not converge")

func (c Config) starts() int {
	if c.Starts == 0 {
		return 10
	}
	return c.Starts
}

func (c Config) rand() *rand.Rand { return rand.New(rand.NewPCG(c.Seed, 0x62617365)) }

// kMeans clusters the rows of points, from k-means++ starts.
func (c Config) kMeans(ctx context.Context, points *dense) ([]int32, error) {
	if c.UnitRows {
		points = points.clone()
		points.normaliseRows()
	}
	options := cluster.Options{Restarts: c.starts(), Seed: c.Seed, Threads: 1}
	result, err := cluster.KMeans(ctx, points.packed(), points.cols, c.Clusters, options)
	if err != nil {
		return nil, err
	}
	return result.Labels, nil
}

// twoStage clusters the rows of the first factor.
func (c Config) twoStage(ctx context.Context, factors ...*dense) (*Result, error) {
	labels, err := c.kMeans(ctx, factors[0])
	if err != nil {
		return nil, err
	}
	result := &Result{Labels: labels}
	for _, factor := range factors {
		result.Factors = append(result.Factors, factor.float64s())
	}
	return result, nil
}
