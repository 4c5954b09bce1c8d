package pipeline

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/pipeline/internal/shard"
	"jfa-pipe/sparse"
)

// SumShard is one machine's part in a pass of a fit whose rows lie on several. It reads a task of StepShards
// from in, and then to its end an Arrow stream of numbered features. It writes their sums to out.
func SumShard(ctx context.Context, in io.Reader, out io.Writer, read arrowio.Options) error {
	s := &shardJob{}
	if err := shard.Read(in, &s.task); errors.Is(err, io.EOF) {
		return fault.Input("standard input is empty; it must hold a task, and then the rows")
	} else if err != nil {
		return err
	}
	// The reader would take a redirected file from its start.
	read.Stdin, read.SkipIDCheck = struct{ io.Reader }{in}, true
	reader, err := arrowio.Open(ctx, []string{"-"}, read)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }() // It only reads.
	if err := s.prepare(reader.Layout(), read.Threads); err != nil {
		return err
	}
	for {
		batch, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return shard.Write(out, s.finish(reader.Features()))
		}
		if err == nil {
			err = s.add(ctx, batch, reader.Features())
		}
		if err != nil {
			return err
		}
	}
}

// AddShards adds up the sums in in, of which there may be any number, and writes them to out as one.
func AddShards(in io.Reader, out io.Writer) error {
	total, err := readSums(in)
	if err != nil {
		return err
	}
	return shard.Write(out, total)
}

func readSums(in io.Reader) (*shard.Sums, error) {
	total := new(shard.Sums)
	for {
		var sums shard.Sums
		err := shard.Read(in, &sums)
		if errors.Is(err, io.EOF) {
			return total, nil
		}
		if err == nil {
			err = total.Add(&sums)
		}
		if err != nil {
			return nil, err
		}
	}
}

// shardJob is one call of SumShard.
type shardJob struct {
	task  shard.Task
	sums  shard.Sums
	hasID bool
	// users and columns have an element for each of the reader's columns: its rows, and the model's column.
	users   []int64
	columns []int32

	weighers []func(sums []float64, x *sparse.CSR)
	summer   *factor.Summer
}

func (s *shardJob) prepare(layout arrowio.Layout, threads int) (err error) {
	if layout.Kind != arrowio.KindVector && layout.Kind != arrowio.KindSparseLists {
		return fault.Input("a shard must hold vectors or sparse lists, but its layout is %s", layout)
	}
	t := &s.task
	s.sums.Pass, s.hasID = t.Pass, layout.ID != ""
	switch t.Stage {
	case shard.Sampling:
		s.sums.Weighted = make([]float64, len(t.Weightings)*len(t.Index))
		for _, weighting := range t.Weightings {
			s.weighers = append(s.weighers, t.Totals.Summer(t.TFIDF, weighting))
		}
	case shard.Fitting:
		if s.summer, err = factor.NewSummer(t.Model, threads); err != nil {
			return err
		}
		if s.sums.Sizes = make([]int64, t.Model.Settings.Clusters); t.CountUsage {
			s.sums.Usage = make([]int64, len(s.sums.Sizes)*len(t.Index))
		}
	}
	return nil
}

func (s *shardJob) add(ctx context.Context, batch *arrowio.Batch, features arrowio.Features) error {
	x := batch.X
	if features.Index == nil && features.Len() > 0 {
		return fault.Input("a shard's features must be numbered, but these are terms such as %q", features.Names[0])
	}
	s.sums.Rows, s.sums.Entries = s.sums.Rows+x.Rows, s.sums.Entries+int64(len(x.Values))
	if s.task.Stage == shard.Counting {
		s.users = append(s.users, make([]int64, features.Len()-len(s.users))...)
		for _, column := range x.Indices {
			s.users[column]++
		}
		return nil
	}
	if err := s.renumber(x, features); err != nil {
		return err
	}
	if s.task.Stage == shard.Sampling {
		s.draw(batch)
	}
	if s.task.Log2 {
		if err := log2Rows(x, batch.ID); err != nil {
			return err
		}
	}
	if s.task.Stage == shard.Fitting {
		return s.place(ctx, batch)
	}
	for n, weigh := range s.weighers {
		weigh(s.sums.Weighted[n*x.Cols:], x)
	}
	return nil
}

var errRowsChanged = fault.Passing("the rows differ from one pass to the next; fit on data that stays the same, such as a table that has been written")

// renumber gives x the model's columns.
func (s *shardJob) renumber(x *sparse.CSR, features arrowio.Features) error {
	for _, index := range features.Index[len(s.columns):] {
		column, found := slices.BinarySearch(s.task.Index, index)
		if !found {
			column = -1 // which is no fault if its values all add up to zero
		}
		s.columns = append(s.columns, int32(column))
	}
	for e, column := range x.Indices {
		if x.Indices[e] = s.columns[column]; x.Indices[e] < 0 {
			return errRowsChanged
		}
	}
	x.Cols = len(s.task.Index)
	return nil
}

func (s *shardJob) draw(batch *arrowio.Batch) {
	for i := range batch.X.Rows {
		id := ""
		if s.hasID {
			id = batch.ID.Text(i)
		}
		indices, values := batch.X.Row(i)
		if lot := shard.Lot(s.task.Seed, id, indices, values); lot <= s.task.MostLot {
			s.sums.Sample.Add(lot, strings.Clone(id), indices, values)
		}
	}
}

func (s *shardJob) place(ctx context.Context, batch *arrowio.Batch) error {
	x := batch.X
	if err := weighRows(s.task.Weights, batch); err != nil {
		return err
	}
	for i, square := range x.RowSquares() {
		if square > s.task.MostSquare {
			_, values := x.Row(i)
			clear(values)
		}
	}
	labels, err := s.summer.AddRows(ctx, x)
	for i, k := range labels {
		if k < 0 {
			continue
		}
		if s.sums.Sizes[k]++; s.task.CountUsage {
			indices, _ := x.Row(i)
			usage := s.sums.Usage[int(k)*x.Cols:]
			for _, j := range indices {
				usage[j]++
			}
		}
	}
	return err
}

func (s *shardJob) finish(features arrowio.Features) *shard.Sums {
	if s.summer != nil {
		s.sums.Model = s.summer.Sums
	}
	if s.task.Stage == shard.Counting {
		used, order := orderFeatures(features, func(column int) bool { return s.users[column] > 0 })
		s.sums.Index, s.sums.Users, s.sums.Width, s.sums.Fixed = used.Index, pick(s.users, order), features.Width, features.Fixed
	}
	return &s.sums
}
