// Package hungarian solves the linear assignment problem.
package hungarian

import "math"

// Solve gives each of rows rows its own column, of cols ≥ rows, at the least
// total cost. It takes time in proportion to rows² · cols at worst.
func Solve(rows, cols int, cost func(row, col int) float64) []int {
	// Shortest augmenting paths; column cols is a dummy that holds the row being placed.
	rowPrice, colPrice := make([]float64, rows), make([]float64, cols+1)
	owner, from := make([]int, cols+1), make([]int, cols)
	slack, reached := make([]float64, cols), make([]bool, cols+1)
	for c := range owner {
		owner[c] = -1
	}
	for row := range rows {
		for c := range slack {
			slack[c] = math.Inf(1)
		}
		clear(reached)
		col := cols
		owner[col] = row
		for owner[col] >= 0 {
			reached[col] = true
			r, next := owner[col], -1
			for c := range cols {
				if reached[c] {
					continue
				}
				if reduced := cost(r, c) - rowPrice[r] - colPrice[c]; reduced < slack[c] {
					slack[c], from[c] = reduced, col
				}
				// Among ties a free column ends the search at once.
				if next < 0 || slack[c] < slack[next] || slack[c] == slack[next] && owner[c] < 0 {
					next = c
				}
			}
			step := slack[next]
			for c, in := range reached {
				if in {
					rowPrice[owner[c]] += step
					colPrice[c] -= step
				} else {
					slack[c] -= step
				}
			}
			col = next
		}
		for ; col != cols; col = from[col] {
			owner[col] = owner[from[col]]
		}
	}
	assigned := make([]int, rows)
	for c, row := range owner[:cols] {
		if row >= 0 {
			assigned[row] = c
		}
	}
	return assigned
}
