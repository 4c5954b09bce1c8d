package delta

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/parquet"
)

// A checkpoint's removals only serve to vacuum, and its statistics are large, so neither is converted.
var (
	checkpointColumns = []string{"add", "sidecar", "metaData", "protocol"}
	unusedFields      = []string{"stats", "stats_parsed", "partitionValues_parsed", "tags"}
)

// readCheckpoint turns each row of a Parquet file into the action that its JSON form would give.
func readCheckpoint(ctx context.Context, file *io.SectionReader) (actions []action, err error) {
	decoder, err := parquet.Open(file, 1)
	if err != nil {
		return nil, err
	}
	var names []string
	var choices []format.Choice
	for c, field := range decoder.Schema().Fields() {
		if slices.Contains(checkpointColumns, field.Name) {
			names, choices = append(names, field.Name), append(choices, format.Choice{Column: c, Lasting: true})
		}
	}
	if len(choices) == 0 {
		return nil, errors.New("it has none of the columns of a Delta checkpoint")
	}
	decoder.Choose(choices)
	for {
		arrays, rows, err := decoder.Next(ctx)
		if errors.Is(err, io.EOF) {
			return actions, nil
		}
		if err != nil {
			return nil, err
		}
		for c, column := range arrays {
			for i := range rows {
				if column.IsNull(i) {
					continue
				}
				var a action
				text, err := json.Marshal(map[string]any{names[c]: plain(column, i)})
				if err = errors.Join(err, json.Unmarshal(text, &a)); err != nil {
					return nil, fmt.Errorf("column %q is not as the Delta protocol has it: %w", names[c], err)
				}
				actions = append(actions, a)
			}
		}
	}
}

// plain returns row i as encoding/json would have decoded it.
func plain(a arrow.Array, i int) any {
	if a.IsNull(i) {
		return nil
	}
	switch a := a.(type) {
	case *array.Struct:
		fields := map[string]any{}
		for f, field := range a.DataType().(*arrow.StructType).Fields() {
			if !slices.Contains(unusedFields, field.Name) {
				fields[field.Name] = plain(a.Field(f), i)
			}
		}
		return fields
	case *array.Map:
		entries := map[string]any{}
		for at, end := a.ValueOffsets(i); at < end; at++ {
			entries[a.Keys().ValueStr(int(at))] = plain(a.Items(), int(at))
		}
		return entries
	case array.ListLike:
		var items []any
		for at, end := a.ValueOffsets(i); at < end; at++ {
			items = append(items, plain(a.ListValues(), int(at)))
		}
		return items
	}
	return a.GetOneForMarshal(i)
}
