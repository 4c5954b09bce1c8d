package arrowio

import "jfa-pipe/arrowio/internal/columnar"

// A Column is a named, typed and immutable sequence of values. It carries ids
// and kept columns from the input to the output whatever their Arrow type.
// The zero Column stands for a column that is absent.
type Column columnar.Column

func (c Column) inner() columnar.Column { return columnar.Column(c) }

func columnsOf(inner []columnar.Column) (columns []Column) {
	for _, c := range inner {
		columns = append(columns, Column(c))
	}
	return columns
}

func innerColumns(columns []Column) (inner []columnar.Column) {
	for _, c := range columns {
		inner = append(inner, c.inner())
	}
	return inner
}

// IsZero reports whether the column is absent.
func (c Column) IsZero() bool { return c.inner().IsZero() }

// Name returns the column's name.
func (c Column) Name() string { return c.inner().Name() }

// Len returns the number of rows.
func (c Column) Len() int { return c.inner().Len() }

// Renamed returns the same values under another name.
func (c Column) Renamed(name string) Column { return Column(c.inner().Renamed(name)) }

// IsNull reports whether row i has no value.
func (c Column) IsNull(i int) bool { return c.inner().IsNull(i) }

// Text renders row i for people. A null is the empty string.
func (c Column) Text(i int) string { return c.inner().Text(i) }

// Append returns the rows of c followed by those of more, under c's name.
// Either may be the zero Column. Like the built-in append, it may reuse c's
// storage, so only the result may be appended to afterwards.
func (c Column) Append(more Column) (Column, error) {
	both, err := c.inner().Append(more.inner())
	return Column(both), err
}

// Slice returns rows from up to, but not including, to. It copies no values.
func (c Column) Slice(from, to int) Column { return Column(c.inner().Slice(from, to)) }

// Bytes returns the size of the buffers that the column keeps in memory.
func (c Column) Bytes() int64 { return c.inner().Bytes() }

// TextList renders each item of the list in row i. It is nil for a null or
// for a column that does not hold lists.
func (c Column) TextList(i int) []string { return c.inner().TextList(i) }
