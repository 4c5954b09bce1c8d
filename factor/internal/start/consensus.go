package start

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// The best few partitions cut the rows into cells, of which the vote merges the largest.
	cellMakers = 3
	spareCells = 256
)

// consensus returns the k groups whose rows the partitions most often put together. The n-th
// partition has 1/n of a vote, so the judge leads, but a near tie between two good ones does not decide.
func consensus(ranked []partition, k int) []int32 {
	votes := make([]float64, len(ranked))
	for n := range votes {
		votes[n] = 1 / float64(n+1)
	}
	cells := largestCells(ranked[:min(cellMakers, len(ranked))], k)
	together := pairSums{square(cells.count), cells.sizes()}
	for n, p := range ranked {
		for _, counts := range crossCounts(p, cells) {
			for a, count := range counts {
				if count > 0 {
					floats.AddScaled(together.pairs[a], votes[n]*count, counts)
				}
			}
		}
	}
	merged := merge(cells.count, k, together.averageLinkage())
	groups := partition{slices.Clone(cells.labels), k}
	for i, cell := range cells.labels {
		if cell >= 0 {
			groups.labels[i] = merged[cell]
		}
	}
	return nearestGroups(ranked, votes, groups)
}

// largestCells intersects the partitions. Rows in the smallest cells are labelled -1, which bounds the merging.
func largestCells(partitions []partition, k int) partition {
	cells := partition{slices.Clone(partitions[0].labels), k}
	for _, p := range partitions[1:] {
		numbers := map[[2]int32]int32{}
		for i, cell := range cells.labels {
			key := [2]int32{cell, p.labels[i]}
			if _, seen := numbers[key]; !seen {
				numbers[key] = int32(len(numbers))
			}
			cells.labels[i] = numbers[key]
		}
		cells.count = len(numbers)
	}
	order, numbers := descendingOrder(cells.sizes()), slices.Repeat([]int32{-1}, cells.count)
	order = order[:min(len(order), maxCells(k))]
	for n, cell := range order {
		numbers[cell] = int32(n)
	}
	return partition{lookUp(numbers, cells.labels), len(order)}
}

func maxCells(k int) int { return k + spareCells }

// consensusBytes is the memory of the tables over pairs of cells, and of clusters for each partition.
func consensusBytes(k int) int64 {
	const tables = 20
	return 8 * tables * int64(maxCells(k)) * int64(k+maxCells(k)/4)
}

// crossCounts counts, for each group of p, its rows in each group of q.
func crossCounts(p, q partition) [][]float64 {
	counts := slices.Collect(slices.Chunk(make([]float64, p.count*q.count), q.count))
	for i, group := range q.labels {
		if group >= 0 {
			counts[p.labels[i]][group]++
		}
	}
	return counts
}

// nearestGroups gives each row the group with whose rows it is most often put together.
// A group that would lose all of its rows so keeps them.
func nearestGroups(ranked []partition, votes []float64, groups partition) []int32 {
	sizes, tables := groups.sizes(), make([][][]float64, len(ranked))
	for n, p := range ranked {
		tables[n] = crossCounts(p, groups)
	}
	labels, scores, won := make([]int32, len(groups.labels)), make([]float64, groups.count), make([]bool, groups.count)
	for i := range labels {
		clear(scores)
		for n, p := range ranked {
			floats.AddScaled(scores, votes[n], tables[n][p.labels[i]])
		}
		floats.Div(scores, sizes)
		labels[i] = int32(floats.MaxIdx(scores))
		won[labels[i]] = true
	}
	for i, g := range groups.labels {
		if g >= 0 && !won[g] {
			labels[i] = g
		}
	}
	return labels
}
