// Package spaced picks evenly spaced rows for a sample.
package spaced

import "math"

// Row is number at of n such rows, out of so many. The golden ratio's jitter keeps them from falling in step with a period in the data.
func Row(at, n, rows int) int {
	lo, hi := int(int64(at)*int64(rows)/int64(n)), int(int64(at+1)*int64(rows)/int64(n))
	_, jitter := math.Modf(float64(at) * math.Phi)
	return lo + int(jitter*float64(hi-lo))
}
