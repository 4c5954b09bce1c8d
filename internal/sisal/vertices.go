// Package sisal finds the simplex of least volume around a set of rows, by
// Bioucas-Dias's SISAL, "A variable splitting augmented Lagrangian approach to
// linear spectral unmixing". Its soft walls let noisy rows lie outside.
package sisal

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// Vertices returns count vertices as the columns of a row-major matrix with a row for
// each column of x and stride kernel.Pad(count). If the rows span too few dimensions
// for that many, the rest are their mean.
func Vertices(ctx context.Context, x *sparse.CSR, count, threads int, rng *rand.Rand) ([]float32, error) {
	c, err := reduce(ctx, x, count, threads, rng)
	if err != nil {
		return nil, err
	}
	return c.vertices(ctx, c.fit(nil, count-1), count, 0)
}

// RobustVertices is Vertices for noisy data. It leaves out, and marks, rows that
// would tilt the simplex's plane, and puts each wall where the noise explains
// what lies beyond it.
func RobustVertices(ctx context.Context, x *sparse.CSR, count, threads int, rng *rand.Rand) (vertices []float32, outlier []bool, err error) {
	c, err := reduce(ctx, x, count+spareAxes, threads, rng)
	if err != nil {
		return nil, nil, err
	}
	plane := c.robustFit(count - 1)
	vertices, err = c.vertices(ctx, plane, count, c.noise(plane))
	outlier = make([]bool, x.Rows)
	for i := range outlier {
		outlier[i] = plane.members != nil && !plane.members[i]
	}
	return vertices, outlier, err
}

// vertices encloses the plane's members and maps the corners back to the features.
func (c *cloud) vertices(ctx context.Context, p *plane, count int, noise float64) (_ []float32, err error) {
	dims := len(p.deviations)
	corners := mat.NewDense(1, 1, []float64{1})
	if dims > 0 {
		var spheredNoise []float64
		for _, deviation := range p.deviations {
			spheredNoise = append(spheredNoise, noise/deviation)
		}
		if corners, err = enclose(ctx, c.sphered(p), spheredNoise); err != nil {
			return nil, err
		}
	}

	stride := kernel.Pad(count)
	reduced := kernel.Alloc(len(p.mean) * stride) // the vertices in the cloud's coordinates
	for f, mean := range p.mean {
		for vertex := range count {
			value := mean
			for d := 0; vertex <= dims && d < dims; d++ {
				value += p.axes[d][f] * p.deviations[d] * corners.At(d, vertex)
			}
			reduced[f*stride+vertex] = float32(value)
		}
	}
	vertices := kernel.Alloc(c.features * stride)
	kernel.MatMul(vertices, stride, c.basis, kernel.Pad(len(p.mean)), 1, reduced, stride, c.features, stride, len(p.mean), false)
	return vertices, nil
}
