package start

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/sparse"
)

const (
	maxSample     = 12288
	sampleEntries = 1 << 22
	// Whatever it costs, a sample has this many rows to a cluster.
	rowsPerCluster = 12

	// Documents are dearer. Each entry of their sample meets every row in the neighbour search, and every
	// group about groupCost times afterwards. They get so many meetings, or a share of their rows if that is more.
	meetings, groupCost, documentShare = 1.7e9, 200, 0.4
	minDocuments, maxDocuments         = 3000, 8192
)

// sample is the rows that a start works on. Its size is bounded, which keeps the start linear in the rows.
type sample struct {
	whole *sparse.Matrix
	rows  []int // ascending
	*view
	// leftOut are rows of the whole that belong nowhere.
	leftOut []int

	clusters, threads int
	rng               *rand.Rand
	advance           progress
	spectrum          *spectrum // nil until needed, and after the rows have changed
	groups            []int32   // likewise
}

// TextLike reports whether a matrix is nonnegative, and so sparse that its rows
// differ more in which columns they use than in the sizes of their values.
func TextLike(x sparse.Stats) bool {
	const density = 0.15
	return !x.Signed && float64(x.NNZ) <= density*float64(x.Rows)*float64(x.UsedCols)
}

// StatsOf describes the rows of x that are not empty.
func StatsOf(x *sparse.Matrix) sparse.Stats {
	_, cols := x.Dims()
	stats := sparse.Stats{Cols: cols, UsedCols: cols, NNZ: x.NNZ(), Signed: x.Signed()}
	for _, square := range x.RowSquares() {
		if square > 0 {
			stats.Rows++
		}
	}
	return stats
}

// sampleSize is the most rows worth drawing from a matrix whose rows are all usable.
func sampleSize(x sparse.Stats, k int) int {
	length := max(float64(x.NNZ)/float64(max(x.Rows, 1)), 1)
	size := min(maxSample, int(sampleEntries/length))
	if TextLike(x) {
		half := float64(groupCost*k) / 2
		affordable := int(math.Sqrt(meetings/length+half*half) - half)
		size = min(size, max(affordable, int(documentShare*float64(x.Rows)), minDocuments), maxDocuments)
	}
	return min(x.Rows, max(size, rowsPerCluster*k))
}

// sampleStats describes so many typical rows of x.
func sampleStats(x sparse.Stats, rows int) sparse.Stats {
	return sparse.Stats{Rows: rows, UsedCols: x.UsedCols, NNZ: int64(float64(x.NNZ) * float64(rows) / float64(max(x.Rows, 1))), Signed: x.Signed}
}

// drawSample returns a sample without strays, and with its view.
func drawSample(ctx context.Context, x *sparse.Matrix, r Request) (*sample, error) {
	return drawSampleOf(ctx, x, sampleSize(StatsOf(x), r.Clusters), r)
}

func drawSampleOf(ctx context.Context, x *sparse.Matrix, size int, r Request) (*sample, error) {
	s := &sample{whole: x, clusters: r.Clusters, threads: r.Threads, rng: r.Rng, advance: r.Advance}
	usable, giants := splitByLength(x.RowSquares(), r.Clusters)
	s.rows, s.leftOut = draw(usable, size, r.Rng), giants
	var err error
	if TextLike(StatsOf(x)) {
		s.view, err = s.documentView(ctx)
	} else {
		s.view, err = s.pointView(ctx, r)
	}
	if err != nil {
		return nil, err
	}
	r.Advance.by(viewShare)
	return s, s.dropStrays(ctx, r)
}

// drawBytes is the memory that drawing from so many rows takes: their numbers, and their lots.
func drawBytes(rows int) int64 { return 16 * int64(rows) }

// draw picks up to size of the rows, in order. Each row's lot depends on its number
// alone, so a few rows more or less leave the rest of the sample as it was.
func draw(rows []int, size int, rng *rand.Rand) []int {
	seed := rng.Uint64()
	if len(rows) <= size {
		return rows
	}
	lot := func(i int) uint64 { return rand.NewPCG(seed, uint64(i)*0x9e3779b97f4a7c15).Uint64() }
	lots := make([]uint64, len(rows))
	for n, i := range rows {
		lots[n] = lot(i)
	}
	slices.Sort(lots)
	return slices.Clone(slices.DeleteFunc(rows, func(i int) bool { return lot(i) > lots[size-1] }))
}

// eachBatch hands visit the sample's rows, a few at a time, with the number of the first.
func (s *sample) eachBatch(ctx context.Context, visit func(first int, x *sparse.CSR) error) error {
	const batch = 256
	for first := 0; first < len(s.rows); first += batch {
		x, err := s.whole.Select(ctx, s.rows[first:min(first+batch, len(s.rows))])
		if err != nil {
			return err
		}
		if err := visit(first, x); err != nil {
			return err
		}
	}
	return nil
}
