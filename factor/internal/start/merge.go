package start

import (
	"math"
	"slices"
)

// This file is the partitioner. A cut of the graph into K parts halves a large group and lumps
// small ones, but a finer one is pure. So candidates make K to 4K pieces, which are merged back to K.

// More pieces than this, or than twice the groups, take too long to merge in several ways.
const maxPieces = 256

// pieceCounts lists how many pieces to try, the most first.
func pieceCounts(rows, k int) []int {
	counts := []int{4 * k, 3 * k, 2 * k, k + (k+1)/2, k}
	for i, count := range counts {
		counts[i] = max(k, min(count, max(maxPieces, 2*k), rows/minRowsPerGroup))
	}
	return slices.Compact(counts)
}

// mergers lists the different ways in which the linkages merge pieces into k groups.
func (t task) mergers(pieces partition) (groupings [][]int32) {
	if pieces.count <= t.k {
		return [][]int32{pieces.labels}
	}
	for _, l := range t.linkages(pieces) {
		labels := t.merged(pieces, t.k, l).labels
		if !slices.ContainsFunc(groupings, func(other []int32) bool { return slices.Equal(other, labels) }) {
			groupings = append(groupings, labels)
		}
	}
	return groupings
}

// merged joins pieces until count are left. Points then mend the borders; documents' single edges are too noisy for that.
func (t task) merged(pieces partition, count int, l linkage) partition {
	labels := lookUp(merge(pieces.count, count, l), pieces.labels)
	if t.documents == nil {
		t.graph.Trade(labels, count)
	}
	return renumbered(labels)
}

// linkage says how strongly two groups belong together, and follows them as they merge.
type linkage struct {
	strength func(a, b int) float64
	join     func(keep, drop int)
}

// merge joins the most strongly linked of count groups until k are left, and returns where each went.
func merge(count, k int, l linkage) []int32 { return mergeStages(count, []int{k}, l)[k] }

// mergeStages is merge for each of ks, which ascend, in one pass.
func mergeStages(count int, ks []int, l linkage) map[int][]int32 {
	into, alive, partners := make([]int32, count), make([]int, count), make([]int, count)
	strengths := square(count)
	for a := range count {
		into[a], alive[a], strengths[a][a] = int32(a), a, math.Inf(-1)
		for b := range a {
			strengths[a][b] = l.strength(a, b)
			strengths[b][a] = strengths[a][b]
		}
	}
	findPartner := func(a int) {
		partners[a] = a
		for _, b := range alive {
			if b != a && (partners[a] == a || strengths[a][b] > strengths[a][partners[a]]) {
				partners[a] = b
			}
		}
	}
	for a := range count {
		findPartner(a)
	}
	joinStrongest := func() {
		keep := alive[0]
		for _, a := range alive {
			if strengths[a][partners[a]] > strengths[keep][partners[keep]] {
				keep = a
			}
		}
		drop := partners[keep]
		l.join(keep, drop)
		alive = slices.DeleteFunc(alive, func(a int) bool { return a == drop })
		for _, a := range alive {
			if a != keep {
				strengths[a][keep] = l.strength(a, keep)
				strengths[keep][a] = strengths[a][keep]
			}
		}
		for _, a := range alive {
			if a == keep || partners[a] == keep || partners[a] == drop || strengths[a][keep] > strengths[a][partners[a]] {
				findPartner(a)
			}
		}
		for piece, group := range into {
			if int(group) == drop {
				into[piece] = int32(keep)
			}
		}
	}
	stages := map[int][]int32{}
	for _, k := range slices.Backward(ks) {
		for len(alive) > k {
			joinStrongest()
		}
		stages[k] = renumbered(slices.Clone(into)).labels
	}
	return stages
}

func square(n int) [][]float64 { return slices.Collect(slices.Chunk(make([]float64, n*n), n)) }
