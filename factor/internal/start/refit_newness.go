package start

import "math"

// This file measures how new a group is. Real clusters can always be split, so a tight group proves nothing. But a group that
// was there before has left its mark on the prototypes of the clusters that it lies in, and a new one has not.

// meanOf writes the mean of some rows into mean, which must be zero, and returns its squared length.
func (c *census) meanOf(rows []int, mean []float32) (square float64) {
	share := 1 / float32(len(rows))
	for _, i := range rows {
		indices, values := c.x.Row(i)
		for e, j := range indices {
			mean[j] += share * values[e]
		}
	}
	for _, v := range mean {
		square += float64(v) * float64(v)
	}
	return square
}

func (c *census) dot(i int, vector []float32) float64 {
	var dot float32
	indices, values := c.x.Row(i)
	for e, j := range indices {
		dot += values[e] * vector[j]
	}
	return float64(dot)
}

// unseen is what a squared distance from the mean of size rows would be if the row itself were not among them.
func unseen(distance, size float64) float64 {
	return distance * size * size / max((size-1)*(size-1), 1)
}

// overlap counts the rows that a group shares with a cluster, and sums their dot products with the group's mean, the cluster's and themselves.
type overlap struct{ rows, toGroup, toCluster, squares float64 }

// assess measures the group of the given rows. scratch has an entry for each column.
func (c *census) assess(rows []int, scratch []float32) group {
	g, size := group{rows: rows}, float64(len(rows))
	clear(scratch)
	square, overlaps := c.meanOf(rows, scratch), make([]overlap, len(c.sizes))
	for _, i := range rows {
		k, dot := c.labels[i], c.dot(i, scratch)
		o := &overlaps[k]
		o.rows, o.toGroup, o.toCluster = o.rows+1, o.toGroup+dot, o.toCluster+float64(c.toMeans.row(i)[k])
		o.squares += float64(c.squares[i])
		if size > 1 {
			g.gain += unseen(c.squaredDistance(i, k), c.sizes[k]) - unseen(float64(c.squares[i])-2*dot+square, size)
		}
	}
	var lever float64
	for k, o := range overlaps {
		if o.rows > 0 {
			lever += o.rows * (1 - o.rows/c.sizes[k]) * (1 - o.rows/c.sizes[k])
		}
	}
	// The bulk of a cluster is apart from its few strays too, but lies on the prototype.
	g.apart = min(g.gain/max(lever, 1e-9), c.offPrototypes(rows, square))
	for k, o := range overlaps[:c.earlier()] {
		g.usurps = g.usurps || 2*o.rows > c.sizes[k]
	}
	g.newness, g.evidence = c.newness(rows, square, overlaps)
	return g
}

// newness measures, for each earlier cluster, how far rows lie from its prototype towards a group whose mean has the given
// squared length. If the group was in the cluster before, the other members balance it. If it is new, they add up to nothing.
func (c *census) newness(rows []int, square float64, overlaps []overlap) (newness, evidence float64) {
	size, toMeans, toPrototypes := float64(len(rows)), make([]float64, c.earlier()), make([]float64, c.earlier())
	for _, i := range rows {
		for k, dot := range c.toPrototypes.row(i) {
			toMeans[k], toPrototypes[k] = toMeans[k]+float64(c.toMeans.row(i)[k])/size, toPrototypes[k]+float64(dot)/size
		}
	}
	var unbalanced, own, selves, hosted, missed float64
	for k, o := range overlaps[:c.earlier()] {
		if c.sizes[k] == 0 {
			continue
		}
		// A row x lies at x·group − slope·x·cluster − offset, and the prototype at 0.
		slope, offset := 1.0, toPrototypes[k]-c.meanToPrototype[k]
		if c.directional {
			slope, offset = toPrototypes[k]/max(c.meanToPrototype[k], 1e-9), 0
		}
		members, share := c.sizes[k]*(toMeans[k]-slope*c.meanSquares[k]-offset), o.rows/c.sizes[k]
		selves += share * o.squares * (1/size - slope/c.sizes[k])
		unbalanced, own, hosted = unbalanced+share*members, own+share*(o.toGroup-slope*o.toCluster-o.rows*offset), hosted+o.rows
		// A cluster that leans away from the group has had such rows, though the model places them elsewhere.
		if reach := square - slope*toMeans[k] - offset; reach > 0 && 2*o.rows < size && -members/reach > c.proof.noticed*size {
			missed = max(missed, -members/reach)
		}
	}
	if own <= max(selves, 0) {
		return 0, 0
	}
	spare := func(own float64) float64 { return max((min(unbalanced/own, 1)*hosted-missed)/size, 0) }
	// Each row's product with itself makes a small group look known. The evidence keeps that caution.
	return spare(own - max(selves, 0)), spare(own) * math.Sqrt(size)
}

// relief is greatest for all of a new topic and nothing else: a part would leave its hosts leaning one way, and more the other.
func (c *census) relief(rows []int, scratch []float32) (relief float64) {
	shared := make([][]int, len(c.sizes))
	for _, i := range rows {
		shared[c.labels[i]] = append(shared[c.labels[i]], i)
	}
	for k, part := range shared[:c.earlier()] {
		if len(part) == 0 {
			continue
		}
		clear(scratch)
		size, taken := c.sizes[k], float64(len(part))
		restSquare, restToPrototype := size*size*c.meanSquares[k]+taken*taken*c.meanOf(part, scratch), size*c.meanToPrototype[k]
		for _, i := range part {
			restSquare -= 2 * size * float64(c.toMeans.row(i)[k])
			restToPrototype -= float64(c.toPrototypes.row(i)[k])
		}
		rest := size - taken
		relief += size*c.offPrototype(k, c.meanSquares[k], c.meanToPrototype[k]) - rest*c.offPrototype(k, restSquare/(rest*rest), restToPrototype/rest)
	}
	return relief
}

// offPrototypes is the squared distance of some rows' mean, of that squared length, from the nearest prototype in use.
func (c *census) offPrototypes(rows []int, square float64) float64 {
	dots, nearest := make([]float64, c.earlier()), math.Inf(1)
	for _, i := range rows {
		for k, dot := range c.toPrototypes.row(i) {
			dots[k] += float64(dot) / float64(len(rows))
		}
	}
	for k, dot := range dots {
		if c.sizes[k] > 0 {
			nearest = min(nearest, c.offPrototype(k, square, dot))
		}
	}
	return nearest
}

// offPrototype is the squared distance from prototype k of a mean, given its dot products with itself and with that.
func (c *census) offPrototype(k int, square, dot float64) float64 {
	if c.directional {
		return square - dot*dot
	}
	return square - 2*dot + float64(c.between.row(k)[k])
}
