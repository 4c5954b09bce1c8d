package sparse

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"jfa-pipe/internal/fault"
)

func eachWeighting(t *testing.T, fn func(t *testing.T, opts FinishOptions)) {
	for _, tfidf := range []bool{false, true} {
		for _, weighting := range []Weighting{None, L2, NCut} {
			t.Run(fmt.Sprint(weighting, "/tfidf=", tfidf), func(t *testing.T) {
				fn(t, FinishOptions{TFIDF: tfidf, Weighting: weighting, Threads: 2})
			})
		}
	}
}

// referenceWeighting returns the weighted entries of x by the textbook formulas.
func referenceWeighting(x *CSR, opts FinishOptions) []float64 {
	out, df := make([]float64, len(x.Values)), make([]float64, x.Cols)
	for e, j := range x.Indices {
		out[e] = float64(x.Values[e])
		df[j]++
	}
	divideByRoot := func(term func(e int64) float64) {
		for i := range x.Rows {
			sum := 0.0
			for e := x.Offsets[i]; e < x.Offsets[i+1]; e++ {
				sum += term(e)
			}
			for e := x.Offsets[i]; e < x.Offsets[i+1]; e++ {
				out[e] /= math.Sqrt(sum)
			}
		}
	}
	if opts.TFIDF {
		for e, j := range x.Indices {
			out[e] *= math.Log(float64(1+x.Rows)/(1+df[j])) + 1
		}
	}
	if opts.TFIDF || opts.Weighting == L2 {
		divideByRoot(func(e int64) float64 { return out[e] * out[e] })
	}
	if opts.Weighting == NCut {
		sums := make([]float64, x.Cols)
		for e, j := range x.Indices {
			sums[j] += out[e]
		}
		divideByRoot(func(e int64) float64 { return out[e] * sums[x.Indices[e]] })
	}
	return out
}

func TestWeightingAtAnyMagnitude(t *testing.T) {
	eachWeighting(t, func(t *testing.T, opts FinishOptions) {
		for _, scale := range []float32{1, 1e-44, 1e-30, 1e30, 3.7e37} {
			x := randomCSR(3, 300, 40, evenly(0.06)) // has empty rows
			for e := range x.Values {
				x.Values[e] *= scale
			}
			want := referenceWeighting(x, opts)
			inPlace := x.Clone()
			must(inPlace.Weight(opts.TFIDF, opts.Weighting))
			near(t, "in place", inPlace.Values, want, 2e-7)

			m, _ := build(t, x, 100, -1, opts)
			for e := range want {
				want[e] /= m.Unit()
			}
			near(t, "stored", contents(t, m).Values, want, 2e-7)
			total, filled := 0.0, 0.0
			for i, square := range m.RowSquares() {
				if (square == 0) != (x.Offsets[i] == x.Offsets[i+1]) {
					t.Fatalf("row %d has the square %v", i, square)
				} else if square > 0 {
					total, filled = total+float64(square), filled+1
				}
			}
			if fraction, _ := math.Frexp(m.Unit()); fraction != 0.5 || total < filled*0.49 || total > filled*2.04 {
				t.Errorf("scale %g: the unit %g leaves a mean square of %g", scale, m.Unit(), total/filled)
			}
		}
	})
}

func TestTFIDFEqualsScikitLearn(t *testing.T) {
	x := must(FromDense(3, 3, []float32{3, 0, 1, 2, 1, 0, 0, 0, 0}))
	must(x.Weight(true, None))
	near(t, "tf-idf", x.Values, []float64{0.91589033, 0.40142857, 0.83559154, 0.54935123}, 1e-6)
}

func TestApplyGivesTheBitsOfFinish(t *testing.T) {
	x := randomCSR(4, blockRows+100, 30, func(row int) float64 { return []float64{0.05, 0.7}[row/blockRows] })
	eachWeighting(t, func(t *testing.T, opts FinishOptions) {
		m, w := build(t, x, 999, 0, opts)
		var loaded Weights
		succeed(t, json.Unmarshal(must(json.Marshal(w)), &loaded))
		succeed(t, loaded.Validate(x.Cols))
		again := x.Clone()
		for i := range again.Rows {
			indices, values := again.Row(i)
			slices.Reverse(indices)
			slices.Reverse(values)
		}
		succeed(t, errors.Join(loaded.Apply(again.slice(0, 7)), loaded.Apply(again.slice(7, x.Rows))))
		if !equalCSR(again, contents(t, m)) || !slices.Equal(again.RowSquares(), m.RowSquares()) {
			t.Error("Apply and Finish differ")
		}
	})
}

func TestTinyRowsKeepTheirDirection(t *testing.T) {
	x := must(FromDense(3, 2, []float32{3e38, 1e-44, 3e-30, 4e-30, 0, 0}))
	eachWeighting(t, func(t *testing.T, opts FinishOptions) {
		m, _ := build(t, x, 3, -1, opts)
		stored, squares := contents(t, m), m.RowSquares()
		if len(stored.Values) != 4 || squares[0] < 0.4 || squares[1] < 1e-25 || squares[2] != 0 {
			t.Fatalf("stored %v with squares %v", stored.Values, squares)
		}
		near(t, "ratio", []float32{stored.Values[2] / stored.Values[3]}, []float64{0.75}, 1e-6)
	})
}

func wantRowError(t *testing.T, err error, row int) {
	t.Helper()
	var rowErr *RowError
	if !errors.As(err, &rowErr) || rowErr.Row != row || !fault.IsInput(err) {
		t.Errorf("got %v, want an input error about row %d", err, row)
	}
}

func TestDegreesThatAreNotPositive(t *testing.T) {
	x := must(FromDense(4, 2, []float32{9, 12, 0, 0, -3, -4, -3, -4}))
	var b Builder
	succeed(t, b.Append(x))
	_, _, err := b.Finish(t.Context(), FinishOptions{Weighting: NCut})
	wantRowError(t, err, 2)
	_, err = x.Weight(false, NCut)
	wantRowError(t, err, 2)

	w := must(x.slice(0, 1).Weight(false, NCut))
	succeed(t, w.Apply(x.slice(2, 3)))
	near(t, "a new row", x.Values[2:4], []float64{-0.6, -0.8}, 1e-6)
}

func TestApplyRefusesHugeRowsAndDamagedWeights(t *testing.T) {
	x := must(FromDense(2, 2, []float32{1, 1, 1e30, 0}))
	wantRowError(t, (&Weights{Unit: 1}).Apply(x.Clone()), 1)
	for _, w := range []Weights{
		{Weighting: "l3"}, {IDF: []float64{1}}, {IDF: []float64{1, 0}}, {Weighting: NCut},
		{Weighting: NCut, Sums: []float64{1, math.Inf(1)}}, {Unit: -1}, {Unit: math.NaN()},
	} {
		if err := w.Validate(2); !fault.IsInput(err) {
			t.Errorf("%+v: got %v", w, err)
		}
	}
}
