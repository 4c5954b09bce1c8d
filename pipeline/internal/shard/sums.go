package shard

import (
	"slices"

	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
)

// Sums are a Task's answer for some rows. The zero value is that of none, in any pass.
type Sums struct {
	Pass    int
	Rows    int
	Entries int64

	// Of Counting: the indices in use, ascending, and their users.
	Index, Users []int64
	Width        int64
	Fixed        bool

	// Of Sampling: a sum of rows for each of the task's weightings, one after the other.
	Weighted []float64
	Sample   Sample

	// Of Fitting: the rows of each cluster, and for each cluster those that use each column.
	Model        factor.Sums
	Sizes, Usage []int64
}

// Add takes in the sums of other rows, and may keep their storage.
func (s *Sums) Add(other *Sums) error {
	switch {
	case other.Rows == 0:
		return nil
	case s.Rows == 0:
		*s = *other
		return nil
	case s.Pass != other.Pass || len(s.Weighted) != len(other.Weighted) || len(s.Sizes) != len(other.Sizes) || len(s.Usage) != len(other.Usage):
		return fault.Input("the sums answer different tasks")
	case s.Fixed && other.Width > s.Width || other.Fixed && s.Width > other.Width:
		return fault.Input("some vectors have %d values and others %d; give all one length", min(s.Width, other.Width), max(s.Width, other.Width))
	}
	s.Rows, s.Entries = s.Rows+other.Rows, s.Entries+other.Entries
	s.Width, s.Fixed = max(s.Width, other.Width), s.Fixed || other.Fixed
	s.addUsers(other)
	add(s.Weighted, other.Weighted)
	add(s.Sizes, other.Sizes)
	add(s.Usage, other.Usage)
	s.Sample.merge(other.Sample)
	return s.Model.Add(&other.Model)
}

func add[T int64 | float64](sums, more []T) {
	for i, v := range more {
		sums[i] += v
	}
}

func (s *Sums) addUsers(other *Sums) {
	index := slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.Index, other.Index))))
	users := make([]int64, len(index))
	for _, part := range []*Sums{s, other} {
		for n, j := range part.Index {
			at, _ := slices.BinarySearch(index, j)
			users[at] += part.Users[n]
		}
	}
	s.Index, s.Users = index, users
}
