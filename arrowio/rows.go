package arrowio

import (
	"errors"
	"fmt"
	"math"
	"slices"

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
	for i, column := range columns {
		if column == noColumn {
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

func (b *rowBuilder) addRepeating(columns []int32, values []float64) error {
	b.place, b.columns, b.sums = resized(b.place, len(b.seenIn)), b.columns[:0], b.sums[:0]
	for i, column := range columns {
		if column == noColumn {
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
	// Zeros come at random, so they are dropped without a branch.
	nonzero := 0
	for i, v := range values {
		indices[nonzero], narrow[nonzero] = int32(i), float32(v)
		magnitude := math.Float64bits(v) << 1
		nonzero += int((magnitude | -magnitude) >> 63)
	}
	direct, n, lost := b.space.direct, 0, 0
	for e, index := range indices[:nonzero] {
		if narrow[e] == 0 {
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
				continue
			}
		}
		indices[n], narrow[n] = column, narrow[e]
		n++
	}
	return b.end(n, lost)
}
