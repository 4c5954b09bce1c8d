package arrowio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
)

// readColumns reads whole columns of one part, or all that it stores if there
// are no names. Errors call the part label.
func readColumns(p part, opts *Options, label string, names []string) (columns []Column, err error) {
	defer contain(func() string { return printable(label) }, &err)
	defer func() { err = blame(printable(label), err) }()
	t, err := openTable(p, opts)
	if err != nil {
		return nil, err
	}
	defer t.close()
	stored := columnNamesOf(t.columns[:t.schema().NumFields()])
	if len(names) == 0 {
		names = stored
	}
	r := &record{part: part{path: label}}
	var choices []choice
	for _, name := range names {
		at := slices.Index(stored, name)
		if at < 0 {
			return nil, fmt.Errorf("there is no column %q", name)
		}
		field := carriedField(t.columns[at].Field)
		r.uses, columns = append(r.uses, use{Field: field}), append(columns, newColumn(field))
		choices = append(choices, choice{column: at, lasting: !isScalar(field.Type)})
	}
	t.choose(choices)
	var view scalars
	var copies cells
	for len(columns) > 0 {
		r.first += int64(r.rows)
		if r.arrays, r.rows, err = t.next(context.Background()); errors.Is(err, io.EOF) {
			break
		}
		for u := 0; u < len(columns) && err == nil; u++ {
			var more Column
			if more, err = carryColumn(r, u, &view, &copies); err == nil {
				columns[u], err = columns[u].Append(more)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return columns, nil
}
