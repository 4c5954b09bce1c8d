package arrowio

import (
	"context"

	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
	"jfa-pipe/internal/store"
)

// ReadColumns reads the named columns of a Parquet file, or all of them if
// there are no names. A damaged file or a missing column is an input error.
func ReadColumns(path string, names ...string) ([]Column, error) {
	entry, err := store.Stat(context.Background(), path)
	if err != nil {
		return nil, problem.Blame(path, err)
	}
	columns, err := tables.ReadColumns(files.Part{Entry: entry}, tables.Options{Threads: 1}, path, names)
	return columnsOf(columns), err
}
