package sparse

import (
	"math"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/units"
)

// Weighting is a way to scale each row. The zero value means None.
type Weighting string

const (
	// None leaves rows as they are.
	None Weighting = "none"
	// L2 scales each row to unit length.
	L2 Weighting = "l2"
	// NCut, the normalized-cut weighting, divides each row by the root of its
	// degree: its dot product with the sum of all rows.
	NCut Weighting = "ncut"
)

func (w Weighting) validate() error {
	if w != "" && w != None && w != L2 && w != NCut {
		return fault.Input("unknown weighting %q; choose none, l2 or ncut", string(w))
	}
	return nil
}

// Weights is what weighting learnt from the training rows, as plain data. A row
// becomes tf-idf if IDF is set, is scaled by Weighting, and is divided by Unit.
type Weights struct {
	Weighting Weighting
	// IDF is ln((1+n)/(1+df)) + 1 for each column, where df of all n rows use the
	// column. As in scikit-learn, a row times IDF is then scaled to unit length.
	IDF []float64
	// Sums is the sum of all rows, after tf-idf. Only NCut has it.
	Sums []float64
	// Unit is that of the training Matrix, or 0 to leave rows in their own units.
	Unit float64
}

// Validate reports whether w, read from storage perhaps, can weight rows of cols columns.
func (w *Weights) Validate(cols int) error {
	if err := w.validateShape(cols); err != nil {
		return err
	}
	for j, idf := range w.IDF {
		if !(idf > 0 && idf <= math.MaxFloat32) {
			return fault.Input("the weights give column %d the idf %v", j, idf)
		}
	}
	for j, sum := range w.Sums {
		if sum-sum != 0 {
			return fault.Input("the weights give column %d the sum %v", j, sum)
		}
	}
	return nil
}

func (w *Weights) validateShape(cols int) error {
	switch {
	case len(w.IDF) > 0 && len(w.IDF) < cols:
		return fault.Input("the weights have an idf for %d columns, not %d", len(w.IDF), cols)
	case w.Weighting == NCut && len(w.Sums) < cols:
		return fault.Input("the weights have sums for %d columns, not %d", len(w.Sums), cols)
	case w.Unit < 0 || w.Unit-w.Unit != 0:
		return fault.Input("the weights have the unit %v", w.Unit)
	}
	return w.Weighting.validate()
}

// Apply sorts and weights the rows of x in place. A training row gets the very
// bits that it has in the Matrix. Calls may run concurrently.
//
// Under NCut, a row whose degree is not positive resembles no training row, and
// is scaled to unit length. A row over 2^40 units long is a *RowError, since a
// model's float32 arithmetic could overflow on it.
func (w *Weights) Apply(x *CSR) error {
	if err := x.validateUnsorted(); err != nil {
		return err
	}
	if err := w.validateShape(x.Cols); err != nil {
		return err
	}
	var pairs []uint64
	for i := range x.Rows {
		indices, values := x.Row(i)
		if !sortRow(indices, values, &pairs) {
			return rowError(i, "has a column twice")
		}
		if length := w.scaleRow(indices, values); !(length <= units.MaxRow) {
			return rowError(i, "is %.3g times as large as a typical training row; bring it to the training data's units, or fit with the l2 weighting", length)
		}
	}
	return nil
}

// Weight turns m into tf-idf if asked, and scales its rows, in place. The
// result weights further rows alike.
func (m *CSR) Weight(tfidf bool, weighting Weighting) (*Weights, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if err := weighting.validate(); err != nil {
		return nil, err
	}
	w := &Weights{Weighting: weighting}
	if tfidf {
		counts := make([]int64, m.Cols)
		for i := range m.Rows {
			indices, values := m.Row(i)
			for e, j := range indices {
				if values[e] != 0 {
					counts[j]++
				}
			}
		}
		w.IDF = inverseFrequencies(counts, m.Rows)
	}
	if weighting == NCut {
		w.Sums = make([]float64, m.Cols)
		w.addToSums(m)
		if _, _, err := w.measure(m, 0); err != nil {
			return nil, err
		}
	}
	return w, w.Apply(m)
}

func inverseFrequencies(counts []int64, rows int) []float64 {
	idf := make([]float64, len(counts))
	for j, count := range counts {
		idf[j] = math.Log(float64(1+rows)/float64(1+count)) + 1
	}
	return idf
}

// term is an entry times its column's idf. All that follows is in float64,
// where no square of a float32 overflows or vanishes.
func (w *Weights) term(j int32, v float32) float64 {
	if len(w.IDF) == 0 {
		return float64(v)
	}
	return float64(v) * w.IDF[j]
}

// addToSums adds the rows of x, after tf-idf, to w.Sums.
func (w *Weights) addToSums(x *CSR) {
	for i := range x.Rows {
		indices, values := x.Row(i)
		gain := 1.0
		if len(w.IDF) > 0 {
			var square float64
			for e, j := range indices {
				t := w.term(j, values[e])
				square += t * t
			}
			if square > 0 {
				gain = 1 / math.Sqrt(square)
			}
		}
		for e, j := range indices {
			w.Sums[j] += gain * w.term(j, values[e])
		}
	}
}

// gain returns the factor that weights a row's terms and the length that the row
// then has, both 0 for an empty row. ok is false if NCut finds no positive degree.
func (w *Weights) gain(indices []int32, values []float32) (gain, length float64, ok bool) {
	var square, degree float64
	ncut := w.Weighting == NCut
	for e, j := range indices {
		t := w.term(j, values[e])
		square += t * t
		if ncut {
			degree += t * w.Sums[j]
		}
	}
	if square == 0 {
		return 0, 0, true
	}
	norm := math.Sqrt(square)
	gain = 1
	if len(w.IDF) > 0 || w.Weighting == L2 {
		gain = 1 / norm
	}
	if ncut {
		if degree <= 0 {
			return 1 / norm, 1, false
		}
		gain /= math.Sqrt(gain * degree)
	}
	return gain, gain * norm, true
}

// measure returns the squared norm that x has once weighted, and how many of its
// rows are not empty. Errors number x's rows from first.
func (w *Weights) measure(x *CSR, first int) (squares float64, filled int, err error) {
	for i := range x.Rows {
		_, length, ok := w.gain(x.Row(i))
		if !ok {
			return 0, 0, rowError(first+i, "has no positive dot product with the sum of all rows, which the ncut weighting needs and negative values can prevent; use the weighting l2 or none")
		}
		if length > 0 {
			squares += length * length
			filled++
		}
	}
	return squares, filled, nil
}

// scaleRow weights a sorted row in place and returns its length in units, or 0
// if w has none.
func (w *Weights) scaleRow(indices []int32, values []float32) float64 {
	gain, length, _ := w.gain(indices, values)
	if w.Unit == 0 {
		for e, j := range indices {
			values[e] = float32(gain * w.term(j, values[e]))
		}
		return 0
	}
	length /= w.Unit
	gain *= units.Lift(length) / w.Unit
	for e, j := range indices {
		values[e] = units.Entry(gain * w.term(j, values[e]))
	}
	return length
}
