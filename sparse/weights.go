package sparse

import (
	"math"
	"slices"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/spill"
	"jfa-pipe/internal/units"
)

// Weighting is a way to prepare rows for a fit. The zero value means None.
type Weighting string

const (
	// None leaves rows as they are.
	None Weighting = "none"
	// L2 scales each row to unit length.
	L2 Weighting = "l2"
	// NCut, the normalized-cut weighting, divides each row by the root of its
	// degree: its dot product with the sum of all rows.
	NCut Weighting = "ncut"
	// Hellinger, for counts, takes square roots, weakens the common columns, and scales
	// each row to unit length. Least squares then ranks clusters about as a multinomial would.
	Hellinger Weighting = "hellinger"
	// Centred clips wild values, and subtracts each column's median.
	Centred Weighting = "centred"
	// Rescaled is Centred, and divides each column by its usual range.
	Rescaled Weighting = "rescaled"
)

func (w Weighting) validate(tfidf bool) error {
	if !slices.Contains([]Weighting{"", None, L2, NCut, Hellinger, Centred, Rescaled}, w) {
		return fault.Input("unknown weighting %q; choose none, l2, ncut, hellinger, centred or rescaled", string(w))
	}
	if tfidf && w.centres() {
		return fault.Input("the weighting %s is for measurements, and tf-idf for counts; choose one of them", w)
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
	// Centred and Rescaled hold column j between Lows[j] and Highs[j], and subtract Offsets[j].
	Lows, Highs, Offsets []float64
	// Gains multiplies each column, under Rescaled and Hellinger.
	Gains []float64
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
	for _, values := range [][]float64{w.Sums, w.Lows, w.Highs, w.Offsets, w.Gains} {
		if j := slices.IndexFunc(values, func(v float64) bool { return v-v != 0 }); j >= 0 {
			return fault.Input("the weights give column %d the value %v", j, values[j])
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
	case (w.Weighting == Hellinger || w.Weighting == Rescaled) && len(w.Gains) < cols:
		return fault.Input("the weights have gains for %d columns, not %d", len(w.Gains), cols)
	case w.Weighting.centres() && (len(w.Offsets) < cols || len(w.Lows) != len(w.Offsets) || len(w.Highs) != len(w.Offsets)),
		w.Weighting == Rescaled && len(w.Gains) != len(w.Offsets):
		return fault.Input("the weights lack offsets or limits for some of the %d columns", cols)
	case w.Unit < 0 || w.Unit-w.Unit != 0:
		return fault.Input("the weights have the unit %v", w.Unit)
	}
	return w.Weighting.validate(len(w.IDF) > 0)
}

// Apply sorts and weights the rows of x, in place unless centring gives it new slices.
// A training row gets the very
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
		if indices, values := x.Row(i); !sortRow(indices, values, &pairs) {
			return rowError(i, "has a column twice")
		}
	}
	if w.Weighting.centres() {
		*x = *w.centre(x)
	}
	var buffer []float64
	for i := range x.Rows {
		indices, values := x.Row(i)
		if length := w.scaleRow(indices, values, &buffer); !(length <= units.MaxRow) {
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
	if err := weighting.validate(tfidf); err != nil {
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
	if weighting.centres() {
		var b Builder
		if err := b.add(m); err != nil {
			return nil, err
		}
		survey, err := b.Survey()
		if err != nil {
			return nil, err
		}
		w.learnColumns(survey)
	}
	if err := w.learnSums(m.Cols, func(sums []float64) error { w.addToSums(sums, m); return nil }); err != nil {
		return nil, err
	}
	if weighting == NCut {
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

// terms are a row's entries with all that their columns do to them, in *buffer. All that
// follows is in float64, where no square of a float32 overflows or vanishes.
func (w *Weights) terms(indices []int32, values []float32, buffer *[]float64) []float64 {
	terms := spill.Resize(buffer, len(values))
	for e, v := range values {
		terms[e] = float64(v)
	}
	multiply(terms, indices, w.IDF)
	if w.Weighting == Hellinger {
		for e, t := range terms {
			if t < 0 {
				terms[e] = -math.Sqrt(-t)
			} else {
				terms[e] = math.Sqrt(t)
			}
		}
	}
	multiply(terms, indices, w.Gains)
	return terms
}

func multiply(terms []float64, indices []int32, byColumn []float64) {
	if len(byColumn) > 0 {
		for e, j := range indices[:len(terms)] {
			terms[e] *= byColumn[j]
		}
	}
}

func squareOf(terms []float64) (square float64) {
	for _, t := range terms {
		square += t * t
	}
	return square
}

// unitRows reports whether every row that is not empty gets the length 1.
func (w *Weights) unitRows() bool {
	return w.Weighting != NCut && (len(w.IDF) > 0 || w.Weighting == L2 || w.Weighting == Hellinger)
}

// learnSums sets what NCut and Hellinger take from the sum of all rows, which addUp makes.
func (w *Weights) learnSums(cols int, addUp func(sums []float64) error) error {
	if w.Weighting != NCut && w.Weighting != Hellinger {
		return nil
	}
	sums := make([]float64, cols)
	if err := addUp(sums); err != nil {
		return err
	}
	if w.Weighting == NCut {
		w.Sums = sums
		return nil
	}
	// The floor of twice the mean sum keeps rare columns from gaining without end.
	var total, used float64
	for _, sum := range sums {
		if sum != 0 {
			total, used = total+math.Abs(sum), used+1
		}
	}
	for j, sum := range sums {
		sums[j] = 1 / math.Sqrt(2+math.Abs(sum)*used/max(total, 1))
	}
	w.Gains = sums
	return nil
}

// addToSums adds the rows of x to sums, at unit length if they are tf-idf or roots.
func (w *Weights) addToSums(sums []float64, x *CSR) {
	var buffer []float64
	for i := range x.Rows {
		indices, values := x.Row(i)
		gain, terms := 1.0, w.terms(indices, values, &buffer)
		if len(w.IDF) > 0 || w.Weighting == Hellinger {
			if square := squareOf(terms); square > 0 {
				gain = 1 / math.Sqrt(square)
			}
		}
		for e, j := range indices {
			sums[j] += gain * terms[e]
		}
	}
}

// gain returns the factor that weights a row's terms and the length that the row
// then has, both 0 for an empty row. ok is false if NCut finds no positive degree.
func (w *Weights) gain(indices []int32, terms []float64) (gain, length float64, ok bool) {
	square := squareOf(terms)
	if square == 0 {
		return 0, 0, true
	}
	norm := math.Sqrt(square)
	gain = 1
	if len(w.IDF) > 0 || w.Weighting == L2 || w.Weighting == Hellinger {
		gain = 1 / norm
	}
	if w.Weighting == NCut {
		var degree float64
		for e, j := range indices {
			degree += terms[e] * w.Sums[j]
		}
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
	var buffer []float64
	for i := range x.Rows {
		indices, values := x.Row(i)
		_, length, ok := w.gain(indices, w.terms(indices, values, &buffer))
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
func (w *Weights) scaleRow(indices []int32, values []float32, buffer *[]float64) float64 {
	terms := w.terms(indices, values, buffer)
	gain, length, _ := w.gain(indices, terms)
	if w.Unit == 0 {
		for e, t := range terms {
			values[e] = float32(gain * t)
		}
		return 0
	}
	length /= w.Unit
	gain *= units.Lift(length) / w.Unit
	for e, t := range terms {
		values[e] = units.Entry(gain * t)
	}
	return length
}
