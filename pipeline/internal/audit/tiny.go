package audit

import (
	"math"
	"slices"
)

// Tiny lists the clusters, given their sizes, that are too small to be more than outliers or the crumbs of too high a K.
func Tiny(sizes []int) []int {
	rows := 0
	for _, size := range sizes {
		rows += size
	}
	mean := float64(rows) / float64(len(sizes))
	// The root lets the limit grow with the data, but ever more slowly than the clusters do.
	root := math.Sqrt(mean)
	limit := int(root / 6)
	if mean < 3 && rows >= LeastRows {
		limit = 1
	}
	// Skewed classes thin out gradually, whereas outliers stand well below the smallest true cluster.
	sorted := slices.Sorted(slices.Values(sizes))
	for n := 1; n < len(sorted) && float64(sorted[n-1]) <= root; n++ {
		if sorted[n] >= 10*sorted[n-1] {
			limit = max(limit, sorted[n-1])
		}
	}
	var tiny []int
	for k, size := range sizes {
		if size <= limit {
			tiny = append(tiny, k)
		}
	}
	return tiny
}
