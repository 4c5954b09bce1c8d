package start

import (
	"cmp"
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

// ascendingOrder lists the positions of values from the smallest to the largest, equals in their order.
func ascendingOrder[T cmp.Ordered](values []T) []int { return orderBy(values, 1) }

func descendingOrder[T cmp.Ordered](values []T) []int { return orderBy(values, -1) }

func orderBy[T cmp.Ordered](values []T, sign int) []int {
	order := upTo(len(values))
	slices.SortStableFunc(order, func(a, b int) int { return sign * cmp.Compare(values[a], values[b]) })
	return order
}

func median(values []float32) float32 { return slices.Sorted(slices.Values(values))[len(values)/2] }
