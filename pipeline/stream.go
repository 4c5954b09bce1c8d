package pipeline

import (
	"context"
	"errors"
	"io"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// flight is a batch on its way from the reader to the writer.
type flight struct {
	batch *arrowio.Batch
	// unknown lists each row's features that the model lacks, by the input's columns or as -1.
	unknown    [][]int32
	assignment *factor.Assignment
}

// stream reads batches on this goroutine, while two more of group label and
// write the earlier ones. Only a few batches exist at any time.
func (j *applyJob) stream(ctx context.Context, group group, reader *arrowio.Reader) error {
	read, labelled := make(chan flight, 1), make(chan flight, 1)
	group.Go(func() error {
		defer close(labelled)
		for f := range read {
			var err error
			if f.assignment, err = j.labelBatch(ctx, f.batch); err != nil {
				return err
			}
			if err := send(ctx, labelled, f); err != nil {
				return err
			}
		}
		return nil
	})
	group.Go(func() error {
		for f := range labelled {
			if err := j.write(f); err != nil {
				return err
			}
		}
		return nil
	})
	defer close(read)

	for rows := 0; ; {
		batch, err := reader.Next()
		last := errors.Is(err, io.EOF)
		var unknown [][]int32
		switch {
		case last:
			j.Observer.warn(reader.Warnings()...)
			if rows > 0 {
				return nil
			}
			batch = reader.Empty() // The output still needs its columns.
		case err != nil:
			return err
		default:
			if unknown, err = j.renumber(batch, reader.Features()); err != nil {
				return err
			}
			rows += batch.X.Rows
			j.Observer.progress("labelling", reader.Progress(), count(rows, "row"))
		}
		batch.Keep = withoutKey(batch.Keep, reader.Layout())
		if err := send(ctx, read, flight{batch: batch, unknown: unknown}); err != nil || last {
			return err
		}
	}
}

func send(ctx context.Context, to chan<- flight, f flight) error {
	select {
	case to <- f:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// renumber gives the batch the model's columns. It drops the entries that have none, and lists those of each row.
func (j *applyJob) renumber(batch *arrowio.Batch, features arrowio.Features) (unknown [][]int32, err error) {
	x, match := batch.X, j.matchers[0]
	if err := match.extend(features); err != nil {
		return nil, err
	}
	unknown = make([][]int32, x.Rows)
	lacking := make([]int32, 0, len(x.Indices)/8)
	columns, kept, from := match.columns, int64(0), x.Offsets[0]
	j.entries += x.Offsets[x.Rows] - from
	j.dropped += x.Offsets[x.Rows] - from
	for i := range x.Rows {
		to := x.Offsets[i+1]
		for e := from; e < to; e++ {
			if column := columns[x.Indices[e]]; column >= 0 {
				x.Indices[kept], x.Values[kept] = column, x.Values[e]
				kept++
			} else {
				lacking = append(lacking, x.Indices[e])
			}
		}
		if i < len(batch.Unwanted) {
			lacking = append(lacking, slices.Repeat([]int32{-1}, int(batch.Unwanted[i]))...)
		}
		unknown[i], lacking = lacking, lacking[len(lacking):]
		x.Offsets[i+1], from = kept, to
	}
	j.dropped -= kept
	if j.isText {
		j.countNewWords(unknown, features.Len())
	}
	x.Offsets[0], x.Cols, x.Indices, x.Values = 0, match.model.Len(), x.Indices[:kept], x.Values[:kept]
	return unknown, nil
}

func (j *applyJob) labelBatch(ctx context.Context, batch *arrowio.Batch) (*factor.Assignment, error) {
	if batch.ID.Len() == 0 {
		return j.noRows(), nil
	}
	if j.run.Settings.Log2 {
		if err := log2Rows(batch.X, batch.ID); err != nil {
			return nil, err
		}
	}
	if err := weighRows(j.weights, batch); err != nil {
		return nil, err
	}
	return j.labeller.Label(ctx, batch.X, j.model.Unit)
}

func weighRows(weights *sparse.Weights, batch *arrowio.Batch) error {
	err := weights.Apply(batch.X)
	if row, ok := errors.AsType[*sparse.RowError](err); ok {
		return fault.Input("the sample with id %q %s", batch.ID.Text(row.Row), row.Reason)
	}
	return err
}
