package sparse

import (
	"math"
	"slices"
)

// A survey reads about this many rows, or fewer if they hold more than so many entries.
const (
	surveyRows    = 4096
	leastSurveyed = 64
	surveyEntries = 1 << 20
)

// Survey describes a matrix's values by evenly spaced rows, in ways that a few wild ones do not change.
type Survey struct {
	// Of each column, zeros included: the value with 2.5% of the rows below it, the median, and that with 2.5% above.
	Low, Median, High []float64
	// Of the nonzero values' sizes: the median, the median of each row's largest, and the largest in any row.
	Typical, Peak, Largest float64
	// Whole reports that the values are whole numbers.
	Whole bool

	rows    int
	columns [][]float32 // the nonzero values, sorted
}

// Survey describes the rows appended so far.
func (b *Builder) Survey() (*Survey, error) {
	if b.closed {
		return nil, errClosed
	}
	cols := len(b.counts)
	s := &Survey{Whole: true, Largest: float64(b.largest), columns: make([][]float32, cols)}
	wanted := min(max(int(surveyEntries*float64(b.rows)/float64(max(b.entries, 1))), leastSurveyed), surveyRows, b.rows)
	var sizes, peaks []float32
	var buf buffers
	for n := range wanted {
		// The golden ratio's jitter keeps the rows from falling in step with a period in the data.
		lo, hi := int(int64(n)*int64(b.rows)/int64(wanted)), int(int64(n+1)*int64(b.rows)/int64(wanted))
		_, jitter := math.Modf(float64(n) * math.Phi)
		indices, values, err := b.row(lo+int(jitter*float64(hi-lo)), &buf)
		if err != nil {
			return nil, err
		}
		for e, v := range values {
			s.columns[indices[e]], sizes = append(s.columns[indices[e]], v), append(sizes, max(v, -v))
			s.Whole = s.Whole && float64(v) == math.Trunc(float64(v))
		}
		if len(values) > 0 {
			s.rows, peaks = s.rows+1, append(peaks, slices.Max(sizes[len(sizes)-len(values):]))
		}
	}
	if slices.Sort(sizes); len(sizes) > 0 {
		slices.Sort(peaks)
		s.Typical, s.Peak = float64(sizes[len(sizes)/2]), float64(peaks[len(peaks)/2])
	}
	s.Low, s.Median, s.High = make([]float64, cols), make([]float64, cols), make([]float64, cols)
	tail := int(math.Ceil(0.025 * float64(max(s.rows-20, 0))))
	for j, column := range s.columns {
		slices.Sort(column)
		s.Low[j], s.Median[j], s.High[j] = s.ranked(j, tail), s.ranked(j, s.rows/2), s.ranked(j, s.rows-1-tail)
	}
	return s, nil
}

// ranked is the value of column j with rank others below it.
func (s *Survey) ranked(j, rank int) float64 {
	column := s.columns[j]
	negatives, _ := slices.BinarySearch(column, 0)
	switch zeros := max(s.rows-len(column), 0); {
	case len(column) == 0 || rank >= negatives && rank < negatives+zeros:
		return 0
	case rank < negatives:
		return float64(column[rank])
	default:
		return float64(column[rank-zeros])
	}
}

// row returns row i, which may share b's storage or buf's.
func (b *Builder) row(i int, buf *buffers) ([]int32, []float32, error) {
	if first := b.rows - b.pending.Rows; i >= first {
		indices, values := b.pending.Row(i - first)
		return indices, values, nil
	}
	n, _ := slices.BinarySearchFunc(b.blocks, i, func(blk *block, i int) int { return blk.start + blk.rows - 1 - i })
	blk := b.blocks[n]
	x, err := blk.view(i-blk.start, i-blk.start+1, len(b.counts), buf)
	return x.Indices, x.Values, err
}
