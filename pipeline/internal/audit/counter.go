package audit

import (
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/sparse"
)

const (
	// Clusters that ignore a column explain next to none of its variance, and those that it shapes over this share.
	leastFollowed = 0.25
	mostSuspects  = 32
	// Seconds since 1970 have been above this since 2001, and finer units are larger still.
	leastEpoch = 1e9
)

// Counter finds a column that looks like a row number or a timestamp, and that the k clusters follow.
// x is a sample of so many rows, in their order, and labels has the cluster of each, or -1.
func Counter(x *sparse.CSR, rows int, labels []int32, k int) (j int, found bool) {
	shares := explained(x, prior.Members(labels, k))
	for _, j := range largest(shares, mostSuspects) {
		if shares[j] >= leastFollowed && x.Cols > 1 && counts(column(x, j), rows) {
			return j, true
		}
	}
	return 0, false
}

// counts reports whether values are evenly spread, and are whole numbers in order, row numbers or times.
func counts(values []float64, rows int) bool {
	if slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }) {
		return false
	}
	low, high := slices.Min(values), slices.Max(values)
	numbers := math.Abs(high-low-float64(rows)) < 0.1*float64(rows)
	times := low >= leastEpoch && high < 2*low
	if !numbers && !times && !slices.IsSorted(values) {
		return false
	}
	sorted := slices.Sorted(slices.Values(values))
	for n, v := range sorted {
		if math.Abs((v-low)/(high-low)-float64(n)/float64(len(sorted)-1)) > 0.15 {
			return false
		}
	}
	return times || 10*len(slices.Compact(sorted)) >= 9*len(values)
}
