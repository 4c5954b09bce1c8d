// Package ordered adds numbers up in one fixed order. gonum's Sum and its float32
// dot products choose their order by a slice's address, so they can differ from run to run.
package ordered

// Sum adds values from first to last.
func Sum(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum
}
