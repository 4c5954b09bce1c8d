package sisal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/sparse"
)

const (
	svdPasses = 4
	// A direction with less than this share of the rows' mean square holds only rounding.
	flatDirection = 1e-8
	// spareAxes beyond the simplex's own leave room for the directions that outliers take up.
	spareAxes = 3
	// A robust plane is fitted to this share of the rows, the nearest ones, a few times over.
	keptShare      = 0.9
	trimmingRounds = 3
	// It is used only if it cuts the median squared distance to this share. A rare
	// cluster that fits beside the others gains nothing by being left out, and so stays.
	worthTrimming = 0.93
	// An outlier lies this many median squared distances from the plane.
	outlying = 4
)

// cloud is the rows in the coordinates of their leading singular vectors.
type cloud struct {
	points   *mat.Dense // a row for each row
	rest     []float64  // the squared length that the coordinates miss
	basis    []float32  // features × kernel.Pad(coordinates)
	features int
	power    float64 // mean squared length
}

func reduce(ctx context.Context, x *sparse.CSR, size, threads int, rng *rand.Rand) (*cloud, error) {
	matrix, err := sparse.NewMatrix(x)
	if err != nil {
		return nil, err
	}
	defer matrix.Close() //nolint:errcheck // in memory, so there is nothing to fail
	svd, err := lowrank.SVD(ctx, matrix, size, svdPasses, threads, rng)
	if err != nil {
		return nil, err
	}
	c := &cloud{points: mat.NewDense(x.Rows, size, nil), basis: svd.V, features: x.Cols}
	stride, unit := kernel.Pad(size), matrix.Unit()
	for i, square := range matrix.RowSquares() {
		row, length := c.points.RawRowView(i), float64(square)*unit*unit
		for f := range row {
			row[f] = float64(svd.U[i*stride+f]) * svd.Values[f] * unit
		}
		c.rest = append(c.rest, max(length-floats.Dot(row, row), 0))
		c.power += length / float64(x.Rows)
	}
	return c, nil
}

// plane is the principal affine subspace of some rows.
type plane struct {
	members    []bool // nil for all rows
	mean       []float64
	axes       [][]float64 // orthonormal
	deviations []float64   // of the members along each axis
	// along has each row's coordinates on the axes, and distances its squared distance from the plane.
	along     *mat.Dense
	distances []float64
}

// fit finds the plane of the members, with at most limit axes.
func (c *cloud) fit(members []bool, limit int) *plane {
	n, size := c.points.Dims()
	p := &plane{members: members, mean: make([]float64, size), distances: slices.Clone(c.rest)}
	var count float64
	for i := range n {
		if p.holds(i) {
			floats.Add(p.mean, c.points.RawRowView(i))
			count++
		}
	}
	floats.Scale(1/count, p.mean)
	centred, covariance := mat.DenseCopyOf(c.points), mat.NewSymDense(size, nil)
	for i := range n {
		if floats.Sub(centred.RawRowView(i), p.mean); p.holds(i) {
			covariance.SymRankOne(covariance, 1/count, centred.RowView(i))
		}
	}
	var eigen mat.EigenSym
	if eigen.Factorize(covariance, true) {
		variances := eigen.RawValues()
		for g := size - 1; g >= 0 && len(p.axes) < limit && variances[g] > flatDirection*c.power; g-- {
			p.axes, p.deviations = append(p.axes, mat.Col(nil, g, eigen.RawQ())), append(p.deviations, math.Sqrt(variances[g]))
		}
	}
	p.along = mat.NewDense(n, len(p.axes)+1, nil)
	for i := range n {
		row, along := centred.RawRowView(i), p.along.RawRowView(i)
		for d, axis := range p.axes {
			along[d] = floats.Dot(row, axis)
		}
		p.distances[i] += max(floats.Dot(row, row)-floats.Dot(along, along), 0)
	}
	return p
}

func (p *plane) holds(i int) bool { return p.members == nil || p.members[i] }

// robustFit is least trimmed squares, started from the rows of least leverage.
func (c *cloud) robustFit(limit int) *plane {
	whole, wide := c.fit(nil, limit), c.fit(nil, limit+spareAxes)
	scores := make([]float64, len(c.rest))
	for i := range scores {
		for d, deviation := range wide.deviations {
			scores[i] += math.Pow(wide.along.At(i, d)/deviation, 2)
		}
	}
	for range trimmingRounds {
		scores = c.fit(atMost(scores, quantile(scores, keptShare)), limit).distances
	}
	trimmed := c.fit(atMost(scores, outlying*quantile(scores, 0.5)), limit)
	before, after := quantile(whole.distances, 0.5), quantile(trimmed.distances, 0.5)
	if len(trimmed.axes) == limit && before > 1e3*flatDirection*c.power && after < worthTrimming*before {
		return trimmed
	}
	return whole
}

func quantile(values []float64, share float64) float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted[int(share*float64(len(sorted)))]
}

func atMost(values []float64, limit float64) []bool {
	within := make([]bool, len(values))
	for i, v := range values {
		within[i] = v <= limit
	}
	return within
}

// noise is the deviation along one direction, judged from the directions across the plane.
func (c *cloud) noise(p *plane) float64 {
	across := c.features - len(p.axes)
	if across <= 0 {
		return 0
	}
	return math.Sqrt(quantile(p.distances, 0.5) / float64(across))
}

// sphered returns the members as columns, with unit variance along each axis and a last row of ones.
func (c *cloud) sphered(p *plane) *mat.Dense {
	var data []float64
	for i := range c.rest {
		if p.holds(i) {
			for d, deviation := range p.deviations {
				data = append(data, p.along.At(i, d)/deviation)
			}
			data = append(data, 1)
		}
	}
	size := len(p.axes) + 1
	return mat.DenseCopyOf(mat.NewDense(len(data)/size, size, data).T())
}
