package audit

import (
	"cmp"
	"slices"

	"jfa-pipe/sparse"
)

// column returns every value of column j, zeros included.
func column(x *sparse.CSR, j int) []float64 {
	out := make([]float64, x.Rows)
	for i := range out {
		indices, values := x.Row(i)
		if e, found := slices.BinarySearch(indices, int32(j)); found {
			out[i] = float64(values[e])
		}
	}
	return out
}

// usage counts each column's entries.
func usage(x *sparse.CSR) []int32 {
	counts := make([]int32, x.Cols)
	for _, j := range x.Indices {
		counts[j]++
	}
	return counts
}

// moments returns each column's mean over some rows, and its sum of squares about that.
func moments(x *sparse.CSR, rows []int) (means, squares []float64) {
	means, squares = make([]float64, x.Cols), make([]float64, x.Cols)
	counts := make([]int32, x.Cols)
	for _, i := range rows {
		indices, values := x.Row(i)
		for e, j := range indices {
			means[j] += float64(values[e])
			counts[j]++
		}
	}
	for j := range means {
		means[j] /= float64(max(len(rows), 1))
		squares[j] = float64(len(rows)-int(counts[j])) * means[j] * means[j]
	}
	for _, i := range rows {
		indices, values := x.Row(i)
		for e, j := range indices {
			d := float64(values[e]) - means[j]
			squares[j] += d * d
		}
	}
	return means, squares
}

// explained returns the share of each column's variance that lies between the groups.
func explained(x *sparse.CSR, groups [][]int) []float64 {
	means, squares := moments(x, slices.Concat(groups...))
	shares, sums, covered, n := make([]float64, x.Cols), make([]float64, x.Cols), make([]int, x.Cols), 0
	seen := make([]bool, x.Cols)
	for _, rows := range groups {
		var used []int32
		for _, i := range rows {
			indices, values := x.Row(i)
			for e, j := range indices {
				if !seen[j] {
					seen[j], used = true, append(used, j)
				}
				sums[j] += float64(values[e])
			}
		}
		for _, j := range used {
			d := sums[j]/float64(len(rows)) - means[j]
			shares[j] += float64(len(rows)) * d * d
			covered[j] += len(rows)
			seen[j], sums[j] = false, 0
		}
		n += len(rows)
	}
	for j, total := range squares {
		between := shares[j] + float64(n-covered[j])*means[j]*means[j]
		if shares[j] = 0; total > 0 {
			shares[j] = between / total
		}
	}
	return shares
}

// largest lists the places of up to n of the largest positive values, in descending order.
func largest(values []float64, n int) []int {
	var top []int
	for j, v := range values {
		if v > 0 && (len(top) < n || v > values[top[n-1]]) {
			top = append(top, j)
			slices.SortStableFunc(top, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
			top = top[:min(len(top), n)]
		}
	}
	return top
}
