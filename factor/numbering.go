package factor

import (
	"cmp"
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
)

func newAssignment(rows, rank int) Assignment {
	return Assignment{H: newDense(rows, rank), Scale: make([]float64, rows), Labels: make([]int32, rows), Distance: make([]float32, rows)}
}

func (a *Assignment) set(i int, label int32, scale float64, squaredDistance float32) {
	a.Labels[i] = label
	if label >= 0 {
		a.Scale[i], a.Distance[i] = scale, float32(math.Sqrt(float64(squaredDistance)))
	}
}

// numbersBySize gives each cluster its place by size. Of two equal ones, that whose first member comes earlier leads.
func numbersBySize(labels []int32, k int) []int32 {
	sizes, first := prior.Sizes(labels, k), make([]int, k)
	for i, label := range slices.Backward(labels) {
		if label >= 0 {
			first[label] = i
		}
	}
	order := make([]int, k)
	for c := range order {
		order[c] = c
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Or(sizes[b]-sizes[a], first[a]-first[b]) })
	numbers := make([]int32, k)
	for place, c := range order {
		numbers[c] = int32(place)
	}
	return numbers
}

func (a *Assignment) relabel(numbers []int32) {
	for _, labels := range [][]int32{a.Labels, a.RunnerUp} {
		for i, label := range labels {
			if label >= 0 {
				labels[i] = numbers[label]
			}
		}
	}
}

// permuted returns m with row k moved to numbers[k].
func (m Dense) permuted(numbers []int32) Dense {
	moved := newDense(m.Rows, m.Cols)
	for k, number := range numbers {
		copy(moved.Row(int(number)), m.Row(k))
	}
	return moved
}

func permuted[T any](items []T, numbers []int32) []T {
	moved := slices.Clone(items)
	for k, item := range items {
		moved[numbers[k]] = item
	}
	return moved
}

// renumber puts the clusters in order of size.
func (r *Result) renumber() {
	numbers := numbersBySize(r.Labels, r.Model.Centres.Rows)
	r.relabel(numbers)
	r.Model.Renumber(numbers)
	if r.spilled != nil {
		r.spilled.labeller.numbers = slices.Clone(r.Model.Order)
	}
}

// Renumber gives cluster k the number numbers[k], which must list each once. A Labeller breaks ties as before.
func (m *Model) Renumber(numbers []int32) {
	order := slices.Clone(m.numbers())
	for place, k := range order {
		order[place] = numbers[k]
	}
	m.Order, m.Centres, m.Bases = order, m.Centres.permuted(numbers), permuted(m.Bases, numbers)
	m.Settings.SubspaceDims = permuted(m.Settings.SubspaceDims, numbers)
}
