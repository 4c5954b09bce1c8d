package baseline

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/sparse"
)

// KMeans clusters the rows of x as they are.
func KMeans(ctx context.Context, x *sparse.CSR, c Config) (*Result, error) {
	labels, err := c.kMeans(ctx, densify(x))
	return &Result{Labels: labels}, err
}

// RKM is De Soete and Carroll's reduced K-means, min ‖X − S·M·Pᵀ‖² over
// orthonormal P. The best P for a partition holds the leading right singular
// vectors of the centroids, each weighted by the root of its cluster's size.
func RKM(ctx context.Context, x *sparse.CSR, c Config) (*Result, error) {
	op := newOperator(x)
	return c.projectAndCluster(ctx, op, func(labels []int32) (*dense, float64, error) {
		centroids := op.cross(normalisedIndicator(labels, c.Clusters))
		values, vectors, err := centroids.cross(centroids).eigen()
		if err != nil {
			return nil, 0, err
		}
		rank, cost := min(c.Rank, c.Clusters), op.squares
		for _, value := range values[:rank] {
			cost -= value
		}
		return op.times(centroids).times(whiten(vectors, values, rank)), cost, nil
	})
}

// FKM is Vichi and Kiers's factorial K-means, min ‖X·P − S·M‖² over orthonormal
// P. The best P for a partition holds the last eigenvectors of the scatter
// within clusters, a matrix of features × features.
func FKM(ctx context.Context, x *sparse.CSR, c Config) (*Result, error) {
	op := newOperator(x)
	total := op.cross(densify(x))
	return c.projectAndCluster(ctx, op, func(labels []int32) (*dense, float64, error) {
		centroids := op.cross(normalisedIndicator(labels, c.Clusters))
		negatedWithin := centroids.times(centroids.transposed())
		negatedWithin.addScaled(-1, total)
		values, vectors, err := negatedWithin.eigen()
		if err != nil {
			return nil, 0, err
		}
		cost := 0.0
		for _, value := range values[:c.Rank] {
			cost -= value
		}
		return op.times(vectors.firstColumns(c.Rank)), cost, nil
	})
}

// projection gives the samples in the best subspace for a partition, and its cost.
type projection func(labels []int32) (points *dense, cost float64, err error)

// projectAndCluster alternates between project and Lloyd's steps. Each start is
// a run of K-means on the principal components.
func (c Config) projectAndCluster(ctx context.Context, op *operator, project projection) (*Result, error) {
	const maxRounds, lloydSteps, tolerance = 100, 20, 1e-5
	rng := c.rand()
	scores, err := op.principalScores(c.Rank, rng)
	if err != nil {
		return nil, err
	}
	best, bestCost := &Result{}, math.Inf(1)
	for range c.starts() {
		labels, err := Config{Clusters: c.Clusters, Starts: 1, Seed: rng.Uint64()}.kMeans(ctx, scores)
		if err != nil {
			return nil, err
		}
		previous := math.Inf(1)
		for range maxRounds {
			points, cost, err := project(labels)
			if err != nil {
				return nil, err
			}
			if cost < bestCost {
				best.Labels, bestCost = slices.Clone(labels), cost
			}
			if previous-cost <= tolerance*cost || !lloyd(points, labels, c.Clusters, lloydSteps) {
				break
			}
			previous = cost
		}
	}
	return best, nil
}

func clusterSizes(labels []int32, clusters int) []float64 {
	sizes := make([]float64, clusters)
	for _, label := range labels {
		sizes[label]++
	}
	return sizes
}

// normalisedIndicator is the assignment matrix S with unit columns.
func normalisedIndicator(labels []int32, clusters int) *dense {
	s, sizes := newDense(len(labels), clusters), clusterSizes(labels, clusters)
	for i, label := range labels {
		s.row(i)[label] = float32(1 / math.Sqrt(sizes[label]))
	}
	return s
}

// lloyd improves labels in place and reports whether any changed. A cluster
// never loses its last point.
func lloyd(points *dense, labels []int32, clusters, steps int) (changed bool) {
	sizes := clusterSizes(labels, clusters)
	centres, products := newDense(points.cols, clusters), newDense(points.rows, clusters)
	halfSquares := make([]float32, clusters)
	for range steps {
		clear(centres.data)
		for i, label := range labels {
			for f, v := range points.row(i) {
				centres.data[f*centres.stride+int(label)] += v
			}
		}
		centres.scaleColumns(sizes, -1)
		for k, norm := range centres.columnNorms() {
			halfSquares[k] = float32(norm * norm / 2)
		}
		products.setProduct(points, centres)
		moved := false
		for i, label := range labels {
			row, nearest := products.row(i), label
			best := row[label] - halfSquares[label]
			for k, product := range row {
				if score := product - halfSquares[k]; score > best {
					nearest, best = int32(k), score
				}
			}
			if nearest != label && sizes[label] > 1 {
				sizes[label]--
				sizes[nearest]++
				labels[i], moved = nearest, true
			}
		}
		if !moved {
			break
		}
		changed = true
	}
	return changed
}
