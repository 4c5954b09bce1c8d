package pipeline

import (
	"context"
	"errors"
	"io"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// flight is a batch on its way from the reader to the writer.
type flight struct {
	batch      *arrowio.Batch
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
			if err := j.write(f.batch, f.assignment); err != nil {
				return err
			}
		}
		return nil
	})
	defer close(read)

	for rows := 0; ; {
		batch, err := reader.Next()
		last := errors.Is(err, io.EOF)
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
			if err := j.renumber(batch.X, reader.Features()); err != nil {
				return err
			}
			rows += batch.X.Rows
			j.Observer.progress("labelling", reader.Progress(), count(rows, "row"))
		}
		batch.Keep = withoutKey(batch.Keep, reader.Layout())
		if err := send(ctx, read, flight{batch: batch}); err != nil || last {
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

// renumber gives x the model's columns, and drops the entries that have none.
func (j *applyJob) renumber(x *sparse.CSR, features arrowio.Features) error {
	match := j.matchers[0]
	if err := match.extend(features); err != nil {
		return err
	}
	columns, kept, from := match.columns, int64(0), x.Offsets[0]
	j.entries += x.Offsets[x.Rows] - from
	j.dropped += x.Offsets[x.Rows] - from
	for i := range x.Rows {
		to := x.Offsets[i+1]
		for e := from; e < to; e++ {
			if column := columns[x.Indices[e]]; column >= 0 {
				x.Indices[kept], x.Values[kept] = column, x.Values[e]
				kept++
			}
		}
		x.Offsets[i+1], from = kept, to
	}
	j.dropped -= kept
	x.Offsets[0], x.Cols, x.Indices, x.Values = 0, match.model.Len(), x.Indices[:kept], x.Values[:kept]
	return nil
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
	err := j.weights.Apply(batch.X)
	if row, ok := errors.AsType[*sparse.RowError](err); ok {
		return nil, fault.Input("the sample with id %q %s", batch.ID.Text(row.Row), row.Reason)
	}
	if err != nil {
		return nil, err
	}
	return j.labeller.Label(ctx, batch.X, j.model.Unit)
}
