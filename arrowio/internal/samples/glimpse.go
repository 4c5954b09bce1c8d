package samples

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/tables"
	"jfa-pipe/internal/fault"
)

// A glimpse shows the beginnings of so many values.
const glimpsedValues, glimpsedBytes = 256, 1 << 12

// A lookahead is a pipe whose columns had to be chosen, and whose first batch read, before there was a plan.
type lookahead struct {
	table  *tables.Table
	chosen []int
	// The first batch waits here.
	waiting bool
	arrays  []arrow.Array
	rows    int
	err     error
}

// glimpse is a layouts.Glimpse of part i. With live, it does not wait beyond a batch without rows.
func (s *scanner) glimpse(ctx context.Context, i int, live bool, names []string, mayUse func(tables.Column) bool) (values [][][]byte, err error) {
	l := &lookahead{table: s.ahead[i], waiting: true}
	if s.parts[i].Pipe {
		s.lookahead = l
	} else {
		if l.table, err = tables.Open(ctx, s.parts[i], s.opts); err != nil {
			return nil, err
		}
		defer l.table.Close()
	}
	var choices []format.Choice
	for at, c := range l.table.Columns {
		if c.Generate == nil && (slices.Contains(names, c.Name) || l.table.Pipe && mayUse(c)) {
			l.chosen, choices = append(l.chosen, at), append(choices, format.Choice{Column: at, Lasting: !columnar.IsScalar(c.Type)})
		}
	}
	l.table.Choose(choices)
	for ok := true; ok; ok = l.err == nil && l.rows == 0 && !live {
		l.arrays, l.rows, l.err = l.table.Next(ctx)
	}
	values = make([][][]byte, len(names))
	// A file's error comes again if the column is used.
	if errors.Is(l.err, io.EOF) || l.err != nil && !l.table.Pipe && !fault.IsPassing(l.err) {
		return values, nil
	}
	for u := 0; u < len(l.chosen) && l.err == nil; u++ {
		if n := slices.Index(names, l.table.Columns[l.chosen[u]].Name); n >= 0 && columnar.IsText(l.arrays[u].DataType()) {
			values[n] = firstValues(l.arrays[u])
		}
	}
	return values, l.err
}

func firstValues(a arrow.Array) (values [][]byte) {
	var view columnar.Scalars
	view.Load(a)
	for i := 0; i < a.Len() && len(values) < glimpsedValues; i++ {
		if value, _ := view.At(i); len(value) > 0 {
			values = append(values, bytes.Clone(value[:min(len(value), glimpsedBytes)]))
		}
	}
	return values
}

// next returns the arrays of those of the columns that the table stores.
func (l *lookahead) next(ctx context.Context, columns []int) (arrays []arrow.Array, rows int, err error) {
	if !l.waiting {
		l.arrays, l.rows, l.err = l.table.Next(ctx)
	}
	if l.waiting = false; l.err != nil {
		return nil, 0, l.err
	}
	for _, column := range columns {
		if at, stored := slices.BinarySearch(l.chosen, column); stored {
			arrays = append(arrays, l.arrays[at])
		}
	}
	return arrays, l.rows, nil
}
