package pipeline

import (
	"slices"
	"strconv"
	"strings"
)

// numbering gives each of a model's clusters the number that users see. They
// ascend, and have gaps where a refit let a cluster vanish.
type numbering []int32

// of returns the numbers of the given clusters; -1 stays.
func (n numbering) of(clusters []int32) []int32 {
	if !n.hasGaps() {
		return clusters
	}
	return each(clusters, func(k int32) int32 {
		if k < 0 {
			return k
		}
		return n[k]
	})
}

// hasGaps reports whether any cluster's number differs from its place.
func (n numbering) hasGaps() bool { return len(n) > 0 && int(n[len(n)-1]) != len(n)-1 }

func (n numbering) valid() bool {
	return len(n) > 0 && n[0] >= 0 && slices.IsSorted(n) && len(slices.Compact(slices.Clone(n))) == len(n)
}

// without returns the numbers that other lacks.
func (n numbering) without(other numbering) numbering {
	return slices.DeleteFunc(slices.Clone(n), func(number int32) bool { return slices.Contains(other, number) })
}

func (n numbering) String() string {
	if len(n) == 0 {
		return "none"
	}
	return strings.Join(each(n, func(number int32) string { return strconv.Itoa(int(number)) }), ", ")
}

// renumber gives the earlier clusters that are kept their numbers, and the rest of k clusters some that were never used.
func (j *fitJob) renumber(kept []int, k int) {
	j.run.numbers, j.run.nextNumber = pick(j.earlier.run.numbers, kept), j.earlier.run.nextNumber
	for ; len(j.run.numbers) < k; j.run.nextNumber++ {
		j.run.numbers = append(j.run.numbers, j.run.nextNumber)
	}
}

// numberClusters numbers the clusters of a fresh fit, or records how those of a refit differ from the earlier run's.
func (j *fitJob) numberClusters() {
	if j.earlier == nil {
		k := j.result.Model.Centres.Rows
		j.run.numbers, j.run.nextNumber = sequence[int32](k), int32(k)
		return
	}
	was, now := j.earlier.run.numbers, j.run.numbers
	j.run.Summary.NewClusters, j.run.Summary.VanishedClusters = listOf[int32](now.without(was)), listOf[int32](was.without(now))
}
