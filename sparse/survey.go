package sparse

import (
	"math"
	"slices"

	"jfa-pipe/internal/spaced"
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

// Survey describes the rows appended so far. The caller must not change the result.
func (b *Builder) Survey() (*Survey, error) {
	if b.closed {
		return nil, errClosed
	}
	if b.survey != nil {
		return b.survey, nil
	}
	cols := len(b.counts)
	s := &Survey{Whole: true, Largest: float64(b.largest), columns: make([][]float32, cols)}
	wanted := min(max(int(surveyEntries*float64(b.rows)/float64(max(b.entries, 1))), leastSurveyed), surveyRows, b.rows)
	// room is for the survey's share of so many entries, and a little more, as the rows differ.
	room := func(entries int64) []float32 {
		return make([]float32, 0, min(entries, entries*int64(wanted+wanted/8)/int64(max(b.rows, 1))))
	}
	sizes, peaks := room(b.entries), []float32(nil)
	for j, count := range b.counts {
		s.columns[j] = room(count)
	}
	var buf buffers
	var keys []uint32
	for n := range wanted {
		indices, values, err := b.row(spaced.Row(n, wanted, b.rows), &buf)
		if err != nil {
			return nil, err
		}
		for e, v := range values {
			s.columns[indices[e]], sizes = append(s.columns[indices[e]], v), append(sizes, math.Float32frombits(math.Float32bits(v)&^signBit))
			s.Whole = s.Whole && float64(v) == math.Trunc(float64(v))
		}
		if len(values) > 0 {
			s.rows, peaks = s.rows+1, append(peaks, slices.Max(sizes[len(sizes)-len(values):]))
		}
	}
	if sortFloats(sizes, &keys); len(sizes) > 0 {
		slices.Sort(peaks)
		s.Typical, s.Peak = float64(sizes[len(sizes)/2]), float64(peaks[len(peaks)/2])
	}
	s.Low, s.Median, s.High = make([]float64, cols), make([]float64, cols), make([]float64, cols)
	tail := int(math.Ceil(0.025 * float64(max(s.rows-20, 0))))
	for j, column := range s.columns {
		sortFloats(column, &keys)
		s.Low[j], s.Median[j], s.High[j] = s.ranked(j, tail), s.ranked(j, s.rows/2), s.ranked(j, s.rows-1-tail)
	}
	b.survey = s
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
