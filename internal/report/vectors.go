package report

func inner(a, b []float32) (sum float32) {
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

func addScaled(sum []float32, weight float32, values []float32) {
	for i, value := range values {
		sum[i] += weight * value
	}
}

// scaleToOne divides values by their largest magnitude, so that their products fit a float32.
func scaleToOne(values []float32) {
	var largest float32
	for _, value := range values {
		largest = max(largest, value, -value)
	}
	for i := 0; largest > 0 && i < len(values); i++ {
		values[i] /= largest
	}
}
