package start

import (
	"slices"
)

func upTo(n int) []int { return where(n, func(int) bool { return true }) }

// where lists the numbers below n that pass a test.
func where(n int, test func(i int) bool) (passed []int) {
	for i := range n {
		if test(i) {
			passed = append(passed, i)
		}
	}
	return passed
}

func pick[T any](items []T, places []int) []T {
	picked := make([]T, len(places))
	for n, i := range places {
		picked[n] = items[i]
	}
	return picked
}

func median(values []float32) float32 { return slices.Sorted(slices.Values(values))[len(values)/2] }
