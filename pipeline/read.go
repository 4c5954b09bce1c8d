package pipeline

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// dataset is the weighted input of a fit: a matrix or a tensor.
type dataset struct {
	matrix  *sparse.Matrix
	weights *sparse.Weights
	tensor  *arrowio.Tensor
	sample  sample

	// axes names the rows of each of the model's Factors.
	axes           []vocabulary
	width, entries int64

	carried carried
	truth   truth
	// rare counts the words of each row of raw text that are too rare to be terms.
	rare []int32
}

// release frees the entries, which the output does not need.
func (d *dataset) release() {
	if d.matrix != nil {
		_ = d.matrix.Close() // Nothing more is read from a spill file.
	}
	if d.tensor != nil {
		d.tensor.X = nil
	}
	d.matrix = nil
}

func (j *fitJob) read(ctx context.Context, inputs []string, guard *outputGuard) error {
	plan := newMemoryPlan(&j.FitOptions, j.clusterCounts())
	plan.limitReader()
	j.data.carried.budget, j.data.carried.dir = plan.carriedBudget(), plan.tempDir()
	j.Observer.progress("reading", -1, "")
	reader, err := openInput(ctx, inputs, j.Read, j.Observer)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }() // It only reads.
	if err := guard.protect(append([]string{j.Read.Vocab, stopWordsPath(j.Read)}, reader.Source().Files...)); err != nil {
		return err
	}

	j.run.Input.Layout = reader.Layout()
	if err := j.givenText.checkLayout(reader.Layout()); err != nil {
		return err
	}
	if reader.Layout().Kind == arrowio.KindText {
		if j.TFIDF = true; checkWeighting(j.Weighting, true) != nil {
			return fault.Input("--weighting %s is for measurements, and not for raw text; leave it out", j.Weighting)
		}
	}
	if reader.Layout().Kind == arrowio.KindTensor {
		return j.readTensor(reader, plan)
	}
	if j.Factor.Method.Tensor() {
		return fault.Input("--method %s needs a three-way tensor, but the layout is %s; name its columns with --row, --col, --slab and --value",
			j.Factor.Method, reader.Layout())
	}
	return j.readMatrix(ctx, reader, plan)
}

func openInput(ctx context.Context, inputs []string, opts arrowio.Options, observer Observer) (*arrowio.Reader, error) {
	reader, err := arrowio.Open(ctx, inputs, opts)
	if err == nil && reader.Layout().Detected {
		how := "detected layout"
		if opts.Prefer != nil && opts.Prefer.String() == reader.Layout().String() {
			how = "the run's layout"
		}
		observer.note("%s: %s", how, reader.Layout())
	}
	return reader, err
}

func (j *fitJob) readMatrix(ctx context.Context, reader *arrowio.Reader, plan *memoryPlan) error {
	var builder sparse.Builder
	defer func() { _ = builder.Close() }() // Finish reports what matters.
	plan.expect(reader)
	replan := func() error { return plan.share(&builder, reader, &j.data) }
	if err := replan(); err != nil {
		return err
	}
	for unplanned := 0; ; {
		batch, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if err := j.addBatch(&builder, batch, reader.Layout()); err != nil {
			return err
		}
		if unplanned += batch.X.Rows + len(batch.X.Values); unplanned >= planInterval {
			if unplanned, err = 0, replan(); err != nil {
				return err
			}
		}
		j.Observer.progress("reading", reader.Progress(), count(j.data.carried.rows, "row"))
	}
	if err := replan(); err != nil {
		return err
	}
	j.warn(reader.Warnings()...)

	stats, features := builder.Stats(), reader.Features()
	if err := j.adoptLexicon(reader.Lexicon(), stats.Rows); err != nil {
		return err
	}
	if err := checkEntries(stats.Rows, stats.NNZ); err != nil {
		return err
	}
	if err := j.choose(&builder); err != nil {
		return err
	}
	plan.ranks = j.ranks
	if err := replan(); err != nil { // for the method that was chosen
		return err
	}
	j.Factor.SpillDir = plan.spillDir(stats.Rows)
	j.run.Input.FixedWidth = features.Fixed
	j.run.Input.ImageWidth, j.run.Input.ImageHeight = features.ImageWidth, features.ImageHeight
	vocab, order := orderFeatures(features, builder.Used)
	j.data.axes, j.data.width, j.data.entries = []vocabulary{vocab}, features.Width, stats.NNZ
	_ = reader.Close() // Its buffers are better spent on the matrix.

	return j.weigh(ctx, &builder, order, nil)
}

func (j *fitJob) weigh(ctx context.Context, builder *sparse.Builder, order []int32, totals *sparse.Totals) (err error) {
	j.Observer.progress("weighting", 0, "")
	if j.data.sample, err = sampleMatrix(builder, order); err != nil {
		return err
	}
	stats, opts := builder.Stats(), j.Factor
	opts.Clusters = slices.Max(j.clusterCounts())
	j.data.matrix, j.data.weights, err = builder.Finish(ctx, sparse.FinishOptions{
		Order: order, TFIDF: j.TFIDF, Emphasis: j.emphasis(), Weighting: j.Weighting, Threads: j.Factor.Threads, Totals: totals,
		RowsOnly: factor.IteratedRows(stats, opts) < stats.Rows, Progress: func(done float64) { j.Observer.progress("weighting", done, "") },
	})
	if err == nil && j.data.matrix.Spilled() > 0 {
		j.Observer.note("streaming %s from a temporary file to stay within %s", mebibytes(j.data.matrix.Spilled()), mebibytes(j.MemoryLimit))
	}
	return err
}

func (j *fitJob) addBatch(builder *sparse.Builder, batch *arrowio.Batch, layout arrowio.Layout) error {
	if j.Log2 {
		if err := log2Rows(batch.X, batch.ID); err != nil {
			return err
		}
	}
	if err := j.data.addSamples(batch.ID, batch.Truth, withoutKey(batch.Keep, layout)); err != nil {
		return err
	}
	if layout.Kind == arrowio.KindText {
		j.data.rare = append(j.data.rare, batch.Unwanted...)
	}
	return builder.Append(batch.X)
}

// addSamples collects the columns that accompany the rows.
func (d *dataset) addSamples(id, truth arrowio.Column, keep []arrowio.Column) error {
	if d.carried.empty == nil {
		// A column that cannot be written should not wait for the fit to say so.
		if err := checkCarried(id, keep, "cluster", "distance"); err != nil {
			return err
		}
	}
	d.truth.add(truth)
	return d.carried.add(append([]arrowio.Column{id}, keep...))
}

// withoutKey drops a kept column that is already written as id.
func withoutKey(keep []arrowio.Column, layout arrowio.Layout) []arrowio.Column {
	return slices.DeleteFunc(keep, func(c arrowio.Column) bool { return c.Name() == "id" && layout.ID == "id" })
}

// checkCarried checks that id and keep can be written beside the named columns.
func checkCarried(id arrowio.Column, keep []arrowio.Column, taken ...string) error {
	for _, column := range keep {
		if column.Name() == "id" || slices.Contains(taken, column.Name()) {
			return fault.Input("--keep %s: the output has a column of that name; rename it in the input, or join on id afterwards", column.Name())
		}
		if err := arrowio.CheckWritable(column); err != nil {
			return err
		}
	}
	return arrowio.CheckWritable(id)
}

func checkEntries(rows int, entries int64) error {
	switch {
	case rows == 0:
		return fault.Input("the input has no rows, so there is nothing to fit")
	case entries == 0:
		return fault.Input("the input has %s but no nonzero value, so there is nothing to fit; 'jfa-pipe inspect' shows which columns are read", count(rows, "row"))
	}
	return nil
}

// log2Rows turns each count x into log2(x)+1.
func log2Rows(x *sparse.CSR, id arrowio.Column) error {
	for i := range x.Rows {
		_, values := x.Row(i)
		if bad := log2Counts(values); bad >= 0 {
			return notACount(values[bad], id.Text(i))
		}
	}
	return nil
}

// log2Counts stops at the first value below 1 and returns its place, or else -1.
func log2Counts(values []float32) int {
	for e, v := range values {
		if v < 1 {
			return e
		}
		values[e] = float32(math.Log2(float64(v)) + 1)
	}
	return -1
}

func notACount(value float32, id string) error {
	return fault.Input("--log2 needs counts of 1 or more, but the sample with id %q has the value %g", id, value)
}
