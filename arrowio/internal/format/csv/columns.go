package csv

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format/literal"
)

// A column turns the cells of one field into arrays.
type column interface {
	// add takes row i of a batch of n.
	add(f field, i, n int) error
	// take ends a batch that came to n rows.
	take(n int) arrow.Array
}

var errChanged = errors.New("the file changed while it was read")

type nullColumn struct{}

func (nullColumn) add(field, int, int) error { return nil }

func (nullColumn) take(n int) arrow.Array { return array.NewNull(n) }

// fixedColumn holds numbers or booleans.
type fixedColumn[T int64 | uint64 | float64 | uint8] struct {
	kind   arrow.DataType
	parse  func(text []byte) (T, bool)
	refuse func(text []byte) error
	values []T
	valid  columnar.Validity
}

func (c *fixedColumn[T]) add(f field, i, n int) error {
	if i == 0 {
		c.values, c.valid = columnar.Resized(c.values, n), columnar.Validity{}
	}
	text := f.trimmed()
	var ok bool
	switch c.values[i], ok = c.parse(text); {
	case ok:
	case literal.IsNull(text):
		c.valid.SetNull(i, n)
	case c.refuse == nil:
		return errChanged
	default:
		return c.refuse(text)
	}
	return nil
}

func (c *fixedColumn[T]) take(n int) arrow.Array {
	values := arrow.GetBytes(c.values[:n])
	if c.kind.ID() == arrow.BOOL {
		values = columnar.Bitmap(values)
	}
	return columnar.FlatArray(c.kind, n, c.valid, values)
}

func parseUnsigned(text []byte) (uint64, bool) {
	v, err := strconv.ParseUint(string(text), 10, 64)
	return v, err == nil
}

func parseBool(text []byte) (uint8, bool) {
	v, ok := literal.Bool(text)
	if v {
		return 1, ok
	}
	return 0, ok
}

// floatColumn reads numbers with the given decimal mark. With 0, it reads those that need none.
func floatColumn(mark byte, cells *cellReader) column {
	read := func(text []byte, mark byte) (float64, bool) { return literal.Float(cells.delocalise(text, mark)) }
	c := &fixedColumn[float64]{kind: arrow.PrimitiveTypes.Float64}
	c.parse = func(text []byte) (float64, bool) {
		switch mark {
		case '.':
			if v, ok := literal.Float(text); ok {
				return v, true
			}
		case 0:
			v, ok := read(text, '.')
			other, _ := read(text, ',')
			return v, ok && v == other
		}
		return read(text, mark)
	}
	c.refuse = func(text []byte) error {
		point, isPoint := read(text, '.')
		comma, isComma := read(text, ',')
		switch cell := literal.Excerpt(text); {
		case isPoint && isComma:
			return fmt.Errorf("%s could be %v or %v, and no other number shows which is the decimal mark; "+
				"save the file without thousands separators, or with another number of decimals", cell, point, comma)
		case isPoint || isComma:
			return fmt.Errorf("%s has another decimal mark than other numbers in the file; use one mark throughout, or name the column in --keep if it is text", cell)
		case cells.isFormatted(text):
			return fmt.Errorf("%s is a formatted number; save it without currency signs, percent signs and brackets, or name the column in --keep", cell)
		default:
			return fmt.Errorf("%s is not a number, unlike most of the column; correct it, leave it empty if it is missing, or name the column in --keep", cell)
		}
	}
	return c
}

type textColumn struct {
	// trim drops the spaces around text without quotes.
	trim bool
	// quotesText is set where only R's NA goes without quotes.
	quotesText bool
	text       []byte
	ends       []int32
	valid      columnar.Validity
}

func (c *textColumn) add(f field, i, n int) error {
	if i == 0 {
		c.text, c.ends, c.valid = c.text[:0], append(c.ends[:0], 0), columnar.Validity{}
	}
	if c.trim && !f.quoted {
		f.text = f.trimmed()
	}
	if !f.quoted && (len(f.text) == 0 || c.quotesText && string(f.text) == "NA") {
		c.valid.SetNull(i, n)
	} else {
		c.text = append(c.text, f.text...)
	}
	c.ends = append(c.ends, int32(len(c.text)))
	return nil
}

func (c *textColumn) take(n int) arrow.Array {
	return columnar.FlatArray(arrow.BinaryTypes.String, n, c.valid, arrow.GetBytes(c.ends), c.text)
}

type vectorColumn struct{ *literal.Builder }

func (c vectorColumn) add(f field, _, _ int) error { return c.Append(f.trimmed()) }

func (c vectorColumn) take(int) arrow.Array { return c.NewArray() }
