package tables

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/problem"
)

// ReadColumns reads whole columns of one part, or all that it stores if there
// are no names. Errors call the part label.
func ReadColumns(p files.Part, opts Options, label string, names []string) (columns []columnar.Column, err error) {
	defer problem.Contain(func() string { return problem.Printable(label) }, &err)
	defer func() { err = problem.Blame(problem.Printable(label), err) }()
	opts.Hints.Named = true // so that strings stay strings
	t, err := Open(context.Background(), p, opts)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	stored := ColumnNamesOf(t.Columns[:t.Schema().NumFields()])
	if len(names) == 0 {
		names = stored
	}
	var choices []format.Choice
	for _, name := range names {
		at := slices.Index(stored, name)
		if at < 0 {
			return nil, fmt.Errorf("there is no column %q", name)
		}
		field := columnar.CarriedField(t.Columns[at].Field)
		columns = append(columns, columnar.New(field))
		choices = append(choices, format.Choice{Column: at, Lasting: !columnar.IsScalar(field.Type)})
	}
	t.Choose(choices)
	var c columnar.Copier
	for first := 0; len(columns) > 0; {
		arrays, rows, err := t.Next(context.Background())
		if errors.Is(err, io.EOF) {
			break
		}
		for u := 0; u < len(columns) && err == nil; u++ {
			field := columnar.FieldOf(columns[u])
			more, copied := columnar.CopyNumbers(field, arrays[u])
			if row := 0; !copied {
				if more, row, err = c.Copy(field, arrays[u]); err != nil {
					return nil, fmt.Errorf("column %q, row %d: %w", field.Name, first+row, err)
				}
			}
			columns[u], err = columns[u].Append(more)
		}
		if err != nil {
			return nil, err
		}
		first += rows
	}
	return columns, nil
}
