package factor

import (
	"cmp"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/factor/internal/start"
	"jfa-pipe/sparse"
)

// MemoryNeeded estimates the bytes that a fit takes, apart from the data. For a tensor,
// x.Rows is the size of the first clustered mode and x.UsedCols the sum of the other two.
func MemoryNeeded(x sparse.Stats, opts Options) int64 {
	opts.Method = cmp.Or(opts.Method, JNKM)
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
