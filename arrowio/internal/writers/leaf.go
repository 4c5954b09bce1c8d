package writers

import (
	"errors"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"jfa-pipe/arrowio/internal/columnar"
)

const (
	// A page ends at the first multiple of pageStepRows that fills pageBytes,
	// so that its bounds do not depend on how the rows were batched.
	pageBytes    = 64 << 10
	pageStepRows = 64
)

// leafWriter turns one leaf of a column into compressed pages. The library's
// own column writers drop errors, lose nullable fixed-size lists, lack large
// lists and views, and cannot compress in parallel.
type leafWriter struct {
	column     int
	way        []nesting
	descriptor *schema.Column
	dictionary *outputDictionary // nil if the pages are plain

	// The page being filled.
	definitions, repetitions runEncoder
	values                   []byte
	count, present           int // slots, and those that hold a value

	// The row group being filled.
	pages      []page
	held       []heldPage
	bytes      int // in pages, before compression
	statistics statistics
}

// levels says where an item sits in its row, in Dremel's terms. Items after
// the first of a range repeat at depth.
type levels struct{ definition, repetition, depth int }

func newLeafWriter(column int, field arrow.Field, way []nesting, descriptor *schema.Column) *leafWriter {
	return &leafWriter{
		column: column, way: way, descriptor: descriptor,
		dictionary:  newOutputDictionary(field.Type, descriptor),
		statistics:  statistics{order: orderOf(descriptor)},
		definitions: newRunEncoder(int(descriptor.MaxDefinitionLevel())),
		repetitions: newRunEncoder(int(descriptor.MaxRepetitionLevel())),
	}
}

// add appends the rows of c to a row group that already has groupRows.
func (l *leafWriter) add(c columnar.Column, groupRows int) error {
	if columnar.IsStrided(c) {
		if c.Len() >= segmentRows {
			l.values = slices.Grow(l.values, max(0, pageBytes-len(l.values)))
		}
		return l.inSteps(c.Len(), groupRows, func(from, to int) error {
			var gathered [pageStepRows]float32
			l.values = append(l.values, arrow.GetBytes(columnar.GatherStrided(c, from, to, gathered[:0]))...)
			l.addLevels(levels{definition: 1}, to-from)
			l.present += to - from
			return nil
		})
	}
	for _, chunk := range columnar.ChunksOf(c) {
		if l.dictionary != nil && l.dictionary.categorical {
			l.dictionary.adopt(chunk.(*array.Dictionary))
		}
		err := l.inSteps(chunk.Len(), groupRows, func(from, to int) error {
			return l.addItems(chunk, from, to, l.way, levels{})
		})
		if err != nil {
			return err
		}
		groupRows += chunk.Len()
	}
	return nil
}

func (l *leafWriter) inSteps(rows, groupRows int, add func(from, to int) error) error {
	for from := 0; from < rows; {
		to := min(rows, from+pageStepRows-(groupRows+from)%pageStepRows)
		if err := add(from, to); err != nil {
			return err
		}
		if len(l.values) > math.MaxInt32/2 {
			return errors.New("its values are too large for a Parquet page")
		}
		if (groupRows+to)%pageStepRows == 0 && max(len(l.values), l.count) >= pageBytes {
			l.endPage()
		}
		from = to
	}
	return nil
}

func (l *leafWriter) addItems(items arrow.Array, from, to int, way []nesting, at levels) error {
	if width := verbatimWidth(items.DataType()); width > 0 && items.NullN() == 0 {
		if way[0].nullable {
			at.definition++
		}
		l.values = append(l.values, columnar.VerbatimBytes(items, width, from, to)...)
		l.addLevels(at, to-from)
		l.present += to - from
		return nil
	}
	for i := from; i < to; i++ {
		if err := l.addItem(items, i, way, at); err != nil {
			return err
		}
		at.repetition = at.depth
	}
	return nil
}

func (l *leafWriter) addItem(items arrow.Array, i int, way []nesting, at levels) error {
	if _, allNull := items.(*array.Null); allNull || items.IsNull(i) {
		if !way[0].nullable {
			return errors.New("a field that is declared non-nullable holds a null")
		}
		l.addLevels(at, 1)
		return nil
	}
	switch a := items.(type) {
	case array.ExtensionArray:
		return l.addItem(a.Storage(), i, way, at)
	case *array.Dictionary:
		return l.addItem(a.Dictionary(), a.GetValueIndex(i), way, at)
	}
	if way[0].nullable {
		at.definition++
	}
	switch a := items.(type) {
	case *array.Struct:
		return l.addItem(a.Field(way[0].child), i, way[1:], at)
	case array.ListLike:
		if from, to := a.ValueOffsets(i); from < to {
			at.definition++
			at.depth++
			return l.addItems(a.ListValues(), int(from), int(to), way[1:], at)
		}
	default:
		l.values = appendPlain(l.values, items, i, l.descriptor.TypeLength())
		l.present++
	}
	l.addLevels(at, 1)
	return nil
}

func (l *leafWriter) addLevels(first levels, count int) {
	l.definitions.add(first.definition, count)
	l.repetitions.add(first.repetition, 1)
	l.repetitions.add(first.depth, count-1)
	l.count += count
}
