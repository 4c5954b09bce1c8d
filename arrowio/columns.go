package arrowio

import (
	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/sparse"
)

// Number lists the Go types that numeric columns convert from and to.
type Number interface {
	int32 | int64 | uint64 | float32 | float64
}

// Numbers makes a column of values, which it does not copy.
func Numbers[T Number](name string, values []T) Column {
	return Column(columnar.Numbers(name, values))
}

// Nulls makes a column of the type T that holds only nulls.
func Nulls[T Number](name string, rows int) Column {
	return Column(columnar.Nulls[T](name, rows))
}

// Strided makes a column of values[0], values[stride], ... without copying
// them: column f of a row-major matrix is Strided(name, data[f:], stride, rows).
func Strided(name string, values []float32, stride, rows int) Column {
	return Column(columnar.Strided(name, values, stride, rows))
}

// Strings makes a column of text.
func Strings(name string, values []string) Column {
	return Column(columnar.Strings(name, values))
}

// Bools makes a column of booleans.
func Bools(name string, values []bool) Column {
	return Column(columnar.Bools(name, values))
}

// StringLists makes a column with a list of strings in each row.
func StringLists(name string, lists [][]string) Column {
	return Column(columnar.StringLists(name, lists))
}

// NumberLists makes a column whose row i is the list values[offsets[i]:offsets[i+1]].
func NumberLists[T Number](name string, offsets []int64, values []T) Column {
	return Column(columnar.NumberLists(name, offsets, values))
}

// Values returns the numbers of a column whose type is exactly T, without nulls.
// The result may share the column's storage and must not be changed.
func Values[T Number](c Column) ([]T, error) {
	return columnar.Values[T](c.inner())
}

// TermMaps makes a column whose row i maps terms[j] to the entry of x at (i, j).
// It is for one batch: the rows' terms must take less than 2 GiB together.
func TermMaps(name string, x *sparse.CSR, terms []string) Column {
	return Column(columnar.TermMaps(name, x, terms))
}
