package factor

import (
	"cmp"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/internal/topics"
	"jfa-pipe/sparse"
)

// MemoryNeeded estimates the bytes that a fit takes, apart from the data. For a tensor,
// x.Rows is the size of the first clustered mode and x.UsedCols the sum of the other two.
func MemoryNeeded(x sparse.Stats, opts Options) int64 {
	opts.Method = cmp.Or(opts.Method, JNKM)
	sizes := []int{x.Rows, x.UsedCols}
	if opts.Method.Tensor() {
		sizes = append(sizes, x.UsedCols)
	}
	rank := max(opts.rankFor(sizes), 1)
	stride := kernel.Pad(rank)

	// In floats: H in the loop and in the result; W in two layouts, in the labeller and in two restarts' models.
	perRow, perCol := 2*rank+8, 3*rank+2*stride
	switch {
	case opts.Init != nil:
	case opts.Method.Tensor(): // its start has spare components, and every mode has both layouts
		wide := rank + spareComponents(rank)
		perRow = rank + stride + wide + kernel.Pad(wide) + 8
		perCol = max(perCol, perRow)
	case startsFromSVD(x, rank, opts):
		width := lowrank.Width(max(rank, surveyRank))
		perRow, perCol = max(perRow, rank+width+8), max(perCol, rank+stride+2*width)
	}
	if opts.Schedule == MBI || opts.Schedule == CyclicThenMBI {
		perRow, perCol = 2*perRow, 2*perCol
	}
	return 4 * (int64(x.Rows)*int64(perRow) + int64(x.UsedCols)*int64(perCol) + 16*int64(stride)*int64(stride))
}

// startsFromSVD reports whether the start may take an SVD of all rows rather than work on a sample.
func startsFromSVD(x sparse.Stats, rank int, opts Options) bool {
	fromTopics := opts.Method == JNKM && textLike(x) && rank == opts.Clusters && rank <= topics.MaxGroups && !opts.twoStage()
	return !fromTopics && !opts.Method.VolMin()
}
