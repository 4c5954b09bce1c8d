// Package units brings data of any magnitude into the range where float32
// arithmetic neither overflows nor vanishes.
package units

import "math"

// The lengths, in units, between which a row's square and its products with a
// factor are ordinary float32 numbers.
const (
	MinRow = 0x1p-40
	MaxRow = 0x1p40
)

// minEntry keeps entries clear of zero and of the slow denormals. It is far
// below the rounding error of the shortest row.
const minEntry = 0x1p-80

// Of returns the unit of rows whose squared norms add up to squares: the power
// of two nearest their RMS norm. Dividing by a power of two rounds nothing.
func Of(squares float64, rows int) float64 {
	if squares == 0 {
		return 1
	}
	// The cut lies beside 1/sqrt(2), not on it: integer data can hit that exactly.
	fraction, exponent := math.Frexp(math.Sqrt(squares / float64(rows)))
	if fraction < 0.7123 {
		exponent--
	}
	return math.Ldexp(1, exponent)
}

// Lift returns the factor that makes a row at least MinRow long. Such a row
// weighs nothing in a fit either way, but so it keeps its direction and gets a label.
func Lift(length float64) float64 {
	if length > 0 && length < MinRow {
		return MinRow / length
	}
	return 1
}

// Entry rounds v, which is in units, to a float32 that is zero only if v is.
func Entry(v float64) float32 {
	if math.Abs(v) < minEntry && v != 0 {
		return float32(math.Copysign(minEntry, v))
	}
	return float32(v)
}
