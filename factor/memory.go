package factor

import (
	"cmp"
	"slices"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/factor/internal/start"
	"jfa-pipe/sparse"
)

// MemoryNeeded estimates the bytes that a fit takes, apart from the data. For a tensor,
// x.Rows is the size of the first clustered mode and x.UsedCols the sum of the other two.
func MemoryNeeded(x sparse.Stats, opts Options) int64 {
	opts.Method = cmp.Or(opts.Method, JNKM)
	if part := iteratedStats(x, opts); part.Rows < x.Rows && !opts.Method.Tensor() {
		rank := max(opts.rankFor([]int{x.Rows, x.UsedCols}), 1)
		placed := solver.PlacementBytes(x.Rows, rank)
		if opts.SpillDir != "" {
			placed = 5 * int64(x.Rows)
		}
		const sums = 3 // as large as the models, in float64 and with a copy
		return max(MemoryNeeded(part, opts), placed+sums*modelBytes(x.UsedCols, rank))
	}
	sizes, limits := []int{x.Rows, x.UsedCols}, []int{x.Rows, x.UsedCols}
	if opts.Method.Tensor() {
		sizes, limits = append(sizes, 0), append(limits, x.UsedCols)
	}
	r := start.Request{
		Form: newForm(opts.Method, []int{0}, false, 1).Form, Clusters: max(opts.Clusters, 1),
		Rank: max(opts.rankFor(limits), 1), Threads: threadsOrAll(max(opts.Threads, 0)),
	}
	factors := r.Bytes(sizes, r.Rank)

	var starting int64
	switch {
	case opts.Method.Tensor():
		starting = factors + start.TensorBytes(sizes, r)
	case opts.plainNMF():
		starting = factors + start.PlainNMFBytes(x, r)
	default:
		starting = start.MatrixBytes(x, r)
	}
	// The factors are garbage by the time that the rows are placed, but may not have been collected yet.
	finishing := solver.PlacementBytes(x.Rows, r.Rank) + modelBytes(x.UsedCols, r.Rank)
	if opts.Schedule == MBI || opts.Schedule == CyclicThenMBI {
		finishing = max(finishing, 2*factors) // the block on trial, and the best so far
	}
	return max(starting, factors+finishing)
}

// ScoringMemoryNeeded estimates the bytes that ScoreClusters takes, apart from the data.
func ScoringMemoryNeeded(x sparse.Stats, counts []int, opts Options) int64 {
	if len(counts) == 0 {
		return 0
	}
	opts.Clusters = slices.Max(counts)
	return start.SurveyBytes(iteratedStats(x, opts), counts, opts.surveyRequest())
}

func iteratedStats(x sparse.Stats, opts Options) sparse.Stats {
	if rows := IteratedRows(x, opts); rows < x.Rows {
		x.Rows, x.NNZ = rows, int64(float64(x.NNZ)*float64(rows)/float64(x.Rows))
	}
	return x
}
