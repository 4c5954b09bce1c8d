package start

import (
	"math"
	"slices"

	"jfa-pipe/internal/ordered"
)

const (
	// A typical row lies at least this share of the way from its cluster's border to the prototype.
	typicalDepth = 0.5
	// A cluster has vanished if its typical rows are fewer than this share of the rows that it used to have,
	leastPresence = 0.15
	// and are a share of its members that is under this part of the usual one. So a topic survives that has only become rare.
	leastOfUsual = 0.6
	// So many typical rows may be missing by chance. A cluster too small to tell has vanished only if it is empty.
	chanceRows = 3
)

// typicalShares gives, for each earlier cluster, the share of its members that look like its prototype.
// A cluster whose topic has gone still gets rows: from its borders, or of some topic that fits nowhere.
func (c *census) typicalShares(earlierSizes []float64) []float64 {
	shares, spreads, squares := make([]float64, c.earlier()), c.spreads(), c.trueSquares()
	for i, label := range c.labels {
		own := int(label)
		next := c.nearestPrototype(i, func(k int) bool { return k != own })
		if next < 0 {
			return []float64{1}
		}
		dots := c.toPrototypes.row(i)
		ownSquare, nextSquare := float64(c.between.row(own)[own]), float64(c.between.row(next)[next])
		gap := ownSquare + nextSquare - 2*float64(c.between.row(own)[next])
		depth, distance := 2*float64(dots[own]-dots[next])+nextSquare-ownSquare, float64(c.squares[i]-2*dots[own])+ownSquare
		if c.directional { // a mean is shorter than its rows
			length := math.Sqrt(squares[own])
			depth, gap, distance = depth*length, gap*squares[own], 1-2*length*float64(dots[own])+squares[own]
		}
		// Part of a prototype is the noise of the rows that it was made from, which fresh rows do not share.
		noise := spreads[own] / max(earlierSizes[own], 1)
		if c.directional {
			noise = squares[own] * (1 - math.Sqrt(squares[own]/(squares[own]+noise+1e-30)))
		}
		if depth >= typicalDepth*max(gap-2*noise, 0) && distance <= 2*spreads[own]+gap/4 {
			shares[own] += 1 / c.sizes[own]
		}
	}
	return shares
}

// presence gives each earlier cluster its typical rows as a share, up to 1, of the rows that it would have at its
// earlier share of the data. That is 0 if and only if the cluster has vanished.
func presence(typical, sizes, earlierSizes []float64) []float64 {
	usual, rows := max(slices.Sorted(slices.Values(typical))[len(typical)/2], leastPresence), ordered.Sum(sizes)
	growth := rows / max(ordered.Sum(earlierSizes), 1)
	present := make([]float64, len(typical))
	for k, share := range typical {
		expected := max(earlierSizes[k]*growth, 1)
		found := share * sizes[k] / expected
		left := found+chanceRows/expected < leastPresence && share < leastOfUsual*usual
		if sizes[k] > 0 && !left {
			present[k] = min(max(found, 1/rows), 1)
		}
	}
	return present
}

// dissolve hands the rows of the earlier clusters that are not kept to the nearest that is.
func (c *census) dissolve(kept []int) {
	isKept := func(k int) bool { return slices.Contains(kept, k) }
	for i, k := range c.labels {
		if !isKept(int(k)) {
			c.labels[i] = int32(c.nearestPrototype(i, isKept))
		}
	}
	c.tally(c.earlier())
}

// weakest is the kept cluster that is missed least: a small one near another, or one that its topic is leaving.
func (c *census) weakest(kept []int, present []float64) int {
	gaps, losses := c.gaps(), make([]float64, len(kept))
	for n, a := range kept {
		losses[n] = math.MaxFloat64
		for _, b := range kept {
			if gap := gaps[a][b]; !math.IsInf(gap, 1) {
				losses[n] = min(losses[n], gap*c.sizes[a]*c.sizes[b]/(c.sizes[a]+c.sizes[b])*present[a]*present[a])
			}
		}
	}
	return kept[slices.Index(losses, slices.Min(losses))]
}
