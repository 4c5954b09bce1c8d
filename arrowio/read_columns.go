package arrowio

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"jfa-pipe/internal/fault"
)

// ReadColumns reads the named columns of a Parquet file, or all of them if
// there are no names. A damaged file or a missing column is an input error.
func ReadColumns(path string, names ...string) (columns []Column, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
		if err != nil {
			columns, err = nil, fault.Input("%s: %w", path, err)
		}
	}()
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	raw, err := file.NewParquetReader(f)
	if err != nil {
		return nil, err
	}
	reader, err := pqarrow.NewFileReader(raw, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
	if err != nil {
		return nil, err
	}
	s, err := reader.Schema()
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		for _, field := range s.Fields() {
			names = append(names, field.Name)
		}
	}
	for _, name := range names {
		at := s.FieldIndices(name)
		if len(at) != 1 {
			return nil, fmt.Errorf("no column %q", name)
		}
		column, err := reader.GetColumn(context.Background(), at[0])
		if err != nil {
			return nil, err
		}
		values, err := column.NextBatch(raw.NumRows())
		if err != nil {
			return nil, err
		}
		if int64(values.Len()) != raw.NumRows() {
			return nil, errors.New("the file is damaged")
		}
		columns = append(columns, newColumn(s.Field(at[0]), values.Chunks()...))
	}
	return columns, nil
}
