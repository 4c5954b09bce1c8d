package samples

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/sparse"
)

var errUnderflow = errors.New("all of the sample's values are too small for float32 (under 1e-45); rescale the data")

// A rowBuilder collects the rows of the next batch.
type rowBuilder struct {
	space   *featureSpace
	offsets []int64
	indices []int32
	values  []float32

	// seenIn holds, for each column, the last serial number of a row that had it.
	seenIn []uint32
	serial uint32
	// Scratch for adding up repeats.
	place   []int32
	columns []int32
	sums    []float64

	// underflows counts the values that were too small for float32.
	underflows int64
	// unwanted counts each row's entries that got no column.
	unwanted []int32
}

func (b *rowBuilder) rows() int { return len(b.offsets) }

// reserve makes room for n more entries.
func (b *rowBuilder) reserve(n int) {
	b.indices, b.values = slices.Grow(b.indices, n), slices.Grow(b.values, n)
}

// take hands over the rows so far.
func (b *rowBuilder) take() *sparse.CSR {
	x := &sparse.CSR{
		Rows: b.rows(), Cols: b.space.Len(),
		Offsets: append([]int64{0}, b.offsets...), Indices: b.indices, Values: b.values,
	}
	b.offsets, b.indices, b.values = b.offsets[:0], nil, nil
	return x
}

func (b *rowBuilder) addEmpty() { b.offsets = append(b.offsets, int64(len(b.indices))) }

// tail returns room for n entries after the last row.
func (b *rowBuilder) tail(n int) ([]int32, []float32) {
	if start := len(b.indices); start+n > min(cap(b.indices), cap(b.values)) {
		b.reserve(max(n, start))
	}
	return b.indices[len(b.indices):][:n], b.values[len(b.values):][:n]
}

// end closes a row that kept n entries, having lost some to underflow.
func (b *rowBuilder) end(n, lost int) error {
	if lost > 0 && n == 0 {
		return errUnderflow
	}
	b.underflows += int64(lost)
	b.indices, b.values = b.indices[:len(b.indices)+n], b.values[:len(b.values)+n]
	b.addEmpty()
	return nil
}

// addSparse adds a row of checked values. Repeats add up in float64.
func (b *rowBuilder) addSparse(columns []int32, values []float64) error {
	if short := b.space.Len() - len(b.seenIn); short > 0 {
		b.seenIn = append(b.seenIn, make([]uint32, short)...)
	}
	if b.serial++; b.serial == 0 {
		clear(b.seenIn)
		b.serial = 1
	}
	indices, narrow := b.tail(len(columns))
	seenIn, serial, n, lost := b.seenIn, b.serial, 0, 0
	values = values[:len(columns)]
	b.unwanted = b.unwanted[:min(len(b.unwanted), b.rows())]
	for i, column := range columns {
		if column == noColumn {
			b.leaveOut(values[i])
			continue
		}
		if seenIn[column] == serial {
			return b.addRepeating(columns, values)
		}
		seenIn[column] = serial
		if v := float32(values[i]); v != 0 {
			indices[n], narrow[n] = column, v
			n++
		} else if values[i] != 0 {
			lost++
		}
	}
	return b.end(n, lost)
}

// leaveOut counts a value of the present row that has no column, unless it is a zero, which needs none.
func (b *rowBuilder) leaveOut(value float64) {
	if value != 0 {
		b.unwanted = append(b.unwanted, make([]int32, b.rows()+1-len(b.unwanted))...)
		b.unwanted[b.rows()]++
	}
}

func (b *rowBuilder) addRepeating(columns []int32, values []float64) error {
	b.place, b.columns, b.sums = columnar.Resized(b.place, len(b.seenIn)), b.columns[:0], b.sums[:0]
	for i, column := range columns {
		if column == noColumn {
			b.columns, b.sums = append(b.columns, column), append(b.sums, values[i])
			continue
		}
		// place is never cleared: an element counts only if columns confirms it.
		if at := int(b.place[column]); at < len(b.columns) && b.columns[at] == column {
			b.sums[at] += values[i]
			continue
		}
		b.place[column] = int32(len(b.columns))
		b.columns, b.sums = append(b.columns, column), append(b.sums, values[i])
	}
	for _, sum := range b.sums {
		if err := checkSum(sum); err != nil {
			return err
		}
	}
	return b.addSparse(b.columns, b.sums)
}

func checkSum(sum float64) error {
	if math.IsInf(float64(float32(sum)), 0) {
		return fmt.Errorf("repeated entries add up to %g, which is beyond the range of float32; rescale the data", sum)
	}
	return nil
}

// addDense adds a row of checked values, value i being that of index i.
func (b *rowBuilder) addDense(values []float64) error {
	if len(values) > maxFeatures {
		return errTooManyFeatures
	}
	if err := b.space.declare(int64(len(values))); err != nil {
		return err
	}
	indices, narrow := b.tail(len(values))
	nonzero := 0
	for i, v := range values {
		indices[nonzero] = int32(i)
		nonzero += unlessZero(v)
	}
	direct, n, lost := b.space.direct, 0, 0
	for _, index := range indices[:nonzero] {
		value := float32(values[index])
		if value == 0 {
			lost++
			continue
		}
		column := int32(noColumn)
		if int(index) < len(direct) {
			column = direct[index] - 1
		}
		if column == noColumn {
			var err error
			if column, err = b.space.indexColumn(int64(index)); err != nil {
				return err
			}
			if direct = b.space.direct; column == noColumn {
				b.leaveOut(1)
				continue
			}
		}
		indices[n], narrow[n] = column, value
		n++
	}
	return b.end(n, lost)
}

// unlessZero is 1, or 0 for a zero. Zeros come at random, so it has no branch.
func unlessZero(v float64) int {
	magnitude := math.Float64bits(v) << 1
	return int((magnitude | -magnitude) >> 63)
}

// likelyEntries is the room that dense rows will probably take: the nonzeros, judged by a
// sample and with a quarter to spare, and the zeros of the row being added.
func likelyEntries(values []float64, rows int) int {
	const step = 61 // a prime, so that it meets every column of the usual widths
	nonzero := 0
	for i := 0; i < len(values); i += step {
		nonzero += unlessZero(values[i])
	}
	return min(len(values), nonzero*step*5/4+len(values)/max(rows, 1))
}
