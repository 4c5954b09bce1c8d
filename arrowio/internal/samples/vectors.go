package samples

import (
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/layouts"
)

// lists shows a list array of any kind as ranges of its items.
type lists struct {
	source arrow.Array
	// items covers only what the rows refer to.
	items    arrow.Array
	from, to []int
}

func (l *lists) load(a arrow.Array) error {
	l.source, l.from, l.to = a, columnar.Resized(l.from, a.Len()), columnar.Resized(l.to, a.Len())
	list, ok := a.(array.ListLike)
	if !ok { // a part in which the column is null throughout
		clear(l.from)
		clear(l.to)
		l.items = array.NewNull(0)
		return nil
	}
	low, high := list.ListValues().Len(), 0
	for i := range l.from {
		if l.from[i], l.to[i] = 0, 0; list.IsValid(i) {
			from, to := list.ValueOffsets(i)
			if to > from {
				l.from[i], l.to[i], low, high = int(from), int(to), min(low, int(from)), max(high, int(to))
			}
		}
	}
	low = min(low, high)
	if high-low > format.MaxBatchValues {
		return fmt.Errorf("a few rows hold over %d values, which is the limit", format.MaxBatchValues)
	}
	for i := range l.from {
		l.from[i], l.to[i] = max(0, l.from[i]-low), max(0, l.to[i]-low)
	}
	l.items = array.NewSlice(list.ListValues(), int64(low), int64(high))
	return nil
}

func (l *lists) isNull(i int) bool { return columnar.NullAt(l.source, i) }

// A vectorReader turns columns that hold one sample in each row into matrix rows.
type vectorReader struct {
	out        *rowBuilder
	nullAsZero bool
	threads    int

	keyLists, valueLists lists
	keys                 featureKeys
	values, sizes, kinds []float64
	scratch              []float64
	columns              []int32
	nested               nestedLists
}

// readSparseLists reads the record's first two columns.
func (v *vectorReader) readSparseLists(r *record) error {
	if err := v.loadPairs(r.arrays[0], r.arrays[1]); err != nil {
		return r.fail(0, 0, err)
	}
	for i := range r.rows {
		if err := v.addPairs(r, 0, 1, i); err != nil {
			return err
		}
	}
	return nil
}

// readVectors reads the record's first column.
func (v *vectorReader) readVectors(r *record) error {
	a := r.arrays[0]
	switch layouts.FormOf(a.DataType()).Name {
	case layouts.FormMap:
		return v.readMaps(r)
	case layouts.FormStruct, layouts.FormSpark:
		return v.readStructs(r, a.(*array.Struct))
	case layouts.FormNested:
		return v.readNested(r)
	case layouts.FormFields:
		return v.readFields(r, a.(*array.Struct))
	}
	if err := v.valueLists.load(a); err != nil {
		return r.fail(0, 0, err)
	}
	v.values = columnar.Floats(v.valueLists.items, v.values)
	v.out.reserve(likelyEntries(v.values, r.rows))
	for i := range r.rows {
		if v.valueLists.isNull(i) {
			v.out.addEmpty()
		} else if err := v.addDense(i); err != nil {
			return r.fail(0, i, err)
		}
	}
	return nil
}

func (v *vectorReader) addDense(i int) error {
	return v.addChecked(v.values[v.valueLists.from[i]:v.valueLists.to[i]])
}

func (v *vectorReader) addChecked(values []float64) error {
	if at, err := columnar.CheckValues(values, v.nullAsZero); err != nil {
		return fmt.Errorf("at position %d, %w", at, err)
	}
	return v.out.addDense(values)
}

func (v *vectorReader) loadPairs(keys, values arrow.Array) error {
	if err := errors.Join(v.keyLists.load(keys), v.valueLists.load(values)); err != nil {
		return err
	}
	v.keys.load(v.keyLists.items)
	v.values = columnar.Floats(v.valueLists.items, v.values)
	v.out.reserve(len(v.values))
	return nil
}

// addPairs adds row i of the loaded lists, which came from the given columns.
func (v *vectorReader) addPairs(r *record, keyColumn, valueColumn, i int) error {
	from, values := v.keyLists.from[i], v.values[v.valueLists.from[i]:v.valueLists.to[i]]
	if n := v.keyLists.to[i] - from; n != len(values) {
		if keyColumn == valueColumn {
			return r.fail(keyColumn, i, fmt.Errorf("its indices have length %d, but its values %d; each index needs one value", n, len(values)))
		}
		return r.fail(keyColumn, i, fmt.Errorf("the list has length %d, but that in %q has length %d; each index needs one value",
			n, r.uses[valueColumn].Name, len(values)))
	}
	if _, err := columnar.CheckValues(values, v.nullAsZero); err != nil {
		return r.fail(valueColumn, i, err)
	}
	v.columns = columnar.Resized(v.columns, len(values))
	if _, err := v.keys.columns(v.columns, from, values); err != nil {
		return r.fail(keyColumn, i, err)
	}
	return r.fail(valueColumn, i, v.out.addSparse(v.columns, values))
}

func (v *vectorReader) readMaps(r *record) error {
	if err := v.valueLists.load(r.arrays[0]); err != nil {
		return r.fail(0, 0, err)
	}
	v.keyLists.from, v.keyLists.to = append(v.keyLists.from[:0], v.valueLists.from...), append(v.keyLists.to[:0], v.valueLists.to...)
	pairs := v.valueLists.items.(*array.Struct)
	key, value := layouts.PairOrder(r.arrays[0].DataType().(arrow.ListLikeType))
	v.keys.load(pairs.Field(key))
	v.values = columnar.Floats(pairs.Field(value), v.values)
	v.out.reserve(len(v.values))
	for i := range r.rows {
		if err := v.addPairs(r, 0, 0, i); err != nil {
			return err
		}
	}
	return nil
}

// readStructs reads structs of indices and values. Spark's also have a type,
// which is 1 for a dense vector, and the size of a sparse one.
func (v *vectorReader) readStructs(r *record, a *array.Struct) error {
	kind := a.DataType().(*arrow.StructType)
	if err := v.loadPairs(a.Field(layouts.FieldIndex(kind, "indices")), a.Field(layouts.FieldIndex(kind, "values"))); err != nil {
		return r.fail(0, 0, err)
	}
	optional := func(name string, scratch []float64) []float64 {
		if i := layouts.FieldIndex(kind, name); i >= 0 && columnar.IsNumber(kind.Field(i).Type) {
			return columnar.Floats(a.Field(i), scratch)
		}
		return scratch[:0]
	}
	v.sizes, v.kinds = optional("size", v.sizes), optional("type", v.kinds)
	spark := layouts.FormOf(kind).Name == layouts.FormSpark && len(v.kinds) > 0
	for i := range r.rows {
		var err error
		switch {
		case a.IsNull(i), v.keyLists.isNull(i) && v.valueLists.isNull(i):
			v.out.addEmpty()
		case spark && v.kinds[i] == 1:
			err = r.fail(0, i, v.addDense(i))
		case spark && v.kinds[i] != 0:
			err = r.fail(0, i, fmt.Errorf("the Spark vector has type %v, which is neither sparse (0) nor dense (1)", v.kinds[i]))
		default:
			if err = r.fail(0, i, v.declareSize(i)); err == nil {
				err = v.addPairs(r, 0, 0, i)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *vectorReader) declareSize(i int) error {
	if len(v.sizes) == 0 || columnar.IsNullNumber(v.sizes[i]) {
		return nil
	}
	space := v.out.space
	if size := v.sizes[i]; !(size >= float64(space.end) && size <= 1<<62) {
		return fmt.Errorf("the vector's size is %v, but the indices so far need %d", size, space.end)
	}
	if v.keys.terms {
		return nil
	}
	return space.declare(int64(v.sizes[i]))
}

// readFields reads a struct with a field for each term, which is what pyarrow
// makes of a column of dicts. A null is a term that the row lacks.
func (v *vectorReader) readFields(r *record, a *array.Struct) error {
	width := a.NumField()
	v.transpose(width, r.rows, a.Field)
	v.columns = columnar.Resized(v.columns, width)
	for i := range r.rows {
		values := v.values[i*width:][:width]
		if a.IsNull(i) {
			clear(values)
		}
		_, err := columnar.CheckValues(values, true)
		for j := 0; j < width && err == nil; j++ {
			if v.columns[j] = noColumn; values[j] != 0 {
				v.columns[j], err = v.out.space.termColumn(columnar.StringBytes(a.DataType().(*arrow.StructType).Field(j).Name))
			}
		}
		if err == nil {
			err = v.out.addSparse(v.columns, values)
		}
		if err != nil {
			return r.fail(0, i, err)
		}
	}
	return nil
}
