package start

import (
	"math"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// census sets some of today's rows beside the earlier clusters' prototypes. A prototype is the row that the
// earlier model expects of a cluster: about the mean of its members then, and all that is left of those.
type census struct {
	x       *sparse.CSR
	squares []float32
	graph   *graph.Graph // between the first rows, or nil
	// directional reports that only directions count. Rows and prototypes then have length 1.
	directional bool
	proof       proof
	// toPrototypes holds the dot products of the rows with the prototypes, and between those of the prototypes.
	toPrototypes, between table

	// labels are earlier clusters, or from their number on, groups that have been added.
	labels []int32
	sizes  []float64
	// toMeans holds the dot products of the rows with each group's mean.
	toMeans table
	// These hold each mean's dot product with itself, and with its prototype.
	meanSquares, meanToPrototype []float64
}

// newCensus takes x and labels over. prototypes has a column for each cluster.
func newCensus(x *sparse.CSR, labels []int32, prototypes table, directional bool) *census {
	c := &census{x: x, labels: labels, directional: directional}
	if directional {
		unitRows(x)
		prototypes = prototypes.unitColumns()
	}
	c.squares, c.toPrototypes, c.between = x.RowSquares(), prototypes.dotsWith(x), prototypes.transposeTimes(prototypes)
	c.tally(prototypes.cols)
	return c
}

// earlier counts the prototypes.
func (c *census) earlier() int { return c.between.cols }

// tally brings the sizes and means of count groups up to date with the labels.
func (c *census) tally(count int) {
	c.sizes, c.meanSquares = partition{c.labels, count}.sizes(), make([]float64, count)
	means := newTable(c.x.Cols, count)
	for i, k := range c.labels {
		indices, values := c.x.Row(i)
		share, stride := float32(1/c.sizes[k]), kernel.Pad(count)
		for e, j := range indices {
			means.data[int(j)*stride+int(k)] += share * values[e]
		}
	}
	c.toMeans, c.meanToPrototype = means.dotsWith(c.x), make([]float64, c.earlier())
	for i, k := range c.labels {
		c.meanSquares[k] += float64(c.toMeans.row(i)[k]) / c.sizes[k]
		if int(k) < c.earlier() {
			c.meanToPrototype[k] += float64(c.toPrototypes.row(i)[k]) / c.sizes[k]
		}
	}
}

// move puts some rows in group k, which may be one more than there are.
func (c *census) move(rows []int, k int) {
	for _, i := range rows {
		c.labels[i] = int32(k)
	}
	c.tally(max(len(c.sizes), k+1))
}

func (c *census) add(rows []int) { c.move(rows, len(c.sizes)) }

// squaredDistance is from row i to group k's mean.
func (c *census) squaredDistance(i int, k int32) float64 {
	return float64(c.squares[i]-2*c.toMeans.row(i)[k]) + c.meanSquares[k]
}

// spreads estimates, for each group, the mean squared distance of a row from the true mean.
func (c *census) spreads() []float64 {
	spreads := make([]float64, len(c.sizes))
	for i, k := range c.labels {
		spreads[k] += max(c.squaredDistance(i, k), 0) / max(c.sizes[k]-1, 1)
	}
	return spreads
}

// trueSquares are the means' squared lengths without the noise of their few rows, which for documents is most of it.
func (c *census) trueSquares() []float64 {
	squares := c.spreads()
	for k, spread := range squares {
		squares[k] = max(c.meanSquares[k]-spread/max(c.sizes[k], 1), 0)
	}
	return squares
}

// gaps holds the squared distances between the groups' true means, and infinity for a group with itself or an empty one.
func (c *census) gaps() [][]float64 {
	gaps, squares := square(len(c.sizes)), c.trueSquares()
	for i, a := range c.labels {
		for b, dot := range c.toMeans.row(i) {
			gaps[a][b] -= 2 * float64(dot) / c.sizes[a]
		}
	}
	for a, row := range gaps {
		for b := range row {
			if row[b] = max(row[b]+squares[a]+squares[b], 0); a == b || c.sizes[a] == 0 || c.sizes[b] == 0 {
				row[b] = math.Inf(1)
			}
		}
	}
	return gaps
}

// usualGap is the median, over the rows, of the gap from their group to the next. A lone group has only its spread to go by.
func (c *census) usualGap() float64 {
	nearest := make([]float32, len(c.sizes))
	for k, row := range c.gaps() {
		nearest[k] = float32(slices.Min(row))
	}
	gaps := make([]float32, len(c.labels))
	for i, k := range c.labels {
		gaps[i] = nearest[k]
	}
	if gap := float64(median(gaps)); !math.IsInf(gap, 1) {
		return max(gap, 1e-30)
	}
	k := c.labels[0]
	if c.directional {
		return max(min(c.spreads()[k], c.trueSquares()[k]), 1e-30)
	}
	return max(c.spreads()[k], 1e-30)
}

// nearestPrototype is the one that suits row i best among those allowed, or -1.
func (c *census) nearestPrototype(i int, allowed func(k int) bool) int {
	best, highest := -1, float32(math.Inf(-1))
	for k, dot := range c.toPrototypes.row(i) {
		if score := 2*dot - c.between.row(k)[k]; score > highest && allowed(k) {
			best, highest = k, score
		}
	}
	return best
}

// relativeError is that of a model which knows only the groups' means.
func (c *census) relativeError() float64 {
	var left, whole float64
	for i, k := range c.labels {
		left, whole = left+max(c.squaredDistance(i, k), 0), whole+float64(c.squares[i])
	}
	return math.Sqrt(left / max(whole, 1e-60))
}

func unitRows(x *sparse.CSR) {
	for i, square := range x.RowSquares() {
		_, values := x.Row(i)
		for e := range values {
			values[e] /= float32(math.Sqrt(max(float64(square), 1e-60)))
		}
	}
}
