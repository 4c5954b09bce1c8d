package pipeline

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/pipeline/internal/novelty"
	"jfa-pipe/pipeline/internal/shard"
	"jfa-pipe/sparse"
)

// This file holds the steps of a sharded fit that work on its sample.

const (
	// The sample is a little larger than the one that a start would draw from all rows.
	shardSampleRows, shardSampleEntries, shardRowsPerCluster = 16384, 1 << 23, 48
	// Rows without ids are drawn with all their copies or not at all, so more of those would mislead.
	mostSampledCopies = 8
)

// planSample turns the counts into the task of drawing the sample.
func (j *stepJob) planSample(counts *shard.Sums) error {
	if err := checkEntries(counts.Rows, counts.Entries); err != nil {
		return err
	}
	if names := j.opts.Names; names != nil && (int64(len(names)) < counts.Width || counts.Fixed && int64(len(names)) > counts.Width) {
		return fault.Input("there are %s for %s; give one for each", count(len(names), "name"), count(counts.Width, "feature"))
	}
	affordable := int(shardSampleEntries * float64(counts.Rows) / float64(counts.Entries))
	wanted := cmp.Or(j.opts.SampleRows, max(min(shardSampleRows, affordable), shardRowsPerCluster*slices.Max(j.clusterCounts())))
	t := &j.Task
	j.Counts, t.Stage, t.Index = *counts, shard.Sampling, counts.Index
	t.Totals, t.MostLot, t.Seed = sparse.Totals{Rows: counts.Rows, Users: counts.Users}, shard.MostLot(wanted, counts.Rows), j.Factor.Seed
	// Which weighting suits is known only from the sample, so this pass serves both that need one.
	for _, w := range []sparse.Weighting{sparse.Hellinger, sparse.NCut} {
		if wanted < counts.Rows && cmp.Or(j.Weighting, w) == w {
			t.Weightings = append(t.Weightings, w)
		}
	}
	return nil
}

// hasAllRows reports whether the sample is the whole input, so that its fit is the result.
func (j *stepJob) hasAllRows() bool { return j.Task.MostLot == math.MaxUint64 }

// loadSample gives the job the sample as its data, weighted as all rows would have it.
func (j *stepJob) loadSample(ctx context.Context) error {
	copies, width := mostSampledCopies, len(j.Counts.Index)
	if j.hasAllRows() {
		copies = j.Counts.Rows
	}
	rows, x := j.Drawn.Sample.Rows(copies), &sparse.CSR{Cols: width, Offsets: []int64{0}}
	for _, row := range rows {
		x.Indices, x.Values = append(x.Indices, row.Indices...), append(x.Values, row.Values...)
		x.Rows, x.Offsets = x.Rows+1, append(x.Offsets, int64(len(x.Values)))
	}
	if len(x.Values) == 0 {
		return fault.Input("the sample of %s has no nonzero value; draw a larger one", count(x.Rows, "row"))
	}
	var builder sparse.Builder
	defer func() { _ = builder.Close() }() // Finish reports what matters.
	layout := arrowio.Layout{Kind: arrowio.KindVector, Form: "list", Features: []string{"features"}}
	if err := j.addBatch(&builder, &arrowio.Batch{X: x, ID: sampleIDs(rows)}, layout); err != nil {
		return err
	}
	if err := j.choose(&builder); err != nil {
		return err
	}
	features := arrowio.Features{Index: j.Counts.Index, Width: j.Counts.Width, Fixed: j.Counts.Fixed, AllNames: j.opts.Names}
	if features.AllNames != nil {
		features.Width, features.Names = int64(len(features.AllNames)), each(features.Index, func(i int64) string { return features.AllNames[i] })
	}
	j.run.Input = Input{Layout: layout, FixedWidth: features.Fixed}
	j.data.axes, j.data.width, j.data.entries = []vocabulary{{Features: features}}, features.Width, j.Counts.Entries

	var totals *sparse.Totals
	if !j.hasAllRows() {
		totals = &sparse.Totals{Rows: j.Counts.Rows, Users: j.Counts.Users}
		if n := slices.Index(j.Task.Weightings, j.Weighting); n >= 0 {
			totals.Sums = j.Drawn.Weighted[n*width:][:width]
		}
	}
	if err := j.weigh(ctx, &builder, sequence[int32](width), totals); err != nil {
		return err
	}
	return j.checkData(ctx)
}

// sampleIDs are integers if all are, and row numbers if there are none.
func sampleIDs(rows []*shard.Row) arrowio.Column {
	if !slices.ContainsFunc(rows, func(r *shard.Row) bool { return r.ID != "" }) {
		return arrowio.Numbers("id", sequence[int64](len(rows)))
	}
	numbers := make([]int64, len(rows))
	for i, row := range rows {
		if numbers[i], _ = strconv.ParseInt(row.ID, 10, 64); strconv.FormatInt(numbers[i], 10) != row.ID {
			return arrowio.Strings("id", each(rows, func(r *shard.Row) string { return r.ID }))
		}
	}
	return arrowio.Numbers("id", numbers)
}

// start fits the sample, and sets the task of placing all rows in that model.
func (j *stepJob) start(ctx context.Context, drawn *shard.Sums) (done bool, err error) {
	j.Drawn = *drawn
	if err := j.loadSample(ctx); err != nil {
		return false, err
	}
	// A penalty on W stands against a sum over the rows, so the sample gets its share of it.
	share := float64(j.data.carried.rows) / float64(j.Counts.Rows)
	j.Factor.L1 *= share
	for _, weight := range []**float64{&j.Factor.Eta, &j.Factor.Beta} {
		if *weight != nil {
			*weight = new(**weight * share)
		}
	}
	if j.Candidates, err = j.fit(ctx); err != nil || j.hasAllRows() {
		return err == nil, j.explain(err)
	}
	s := &j.result.Model.Settings
	s.Eta, s.Beta, s.L1 = s.Eta/share, s.Beta/share, s.L1/share
	j.Fitted, j.Warnings, j.Doubts = factor.Result{Neighbours: j.result.Neighbours}, j.run.Warnings, j.doubts

	const giant = 100 // times the square that few rows exceed
	squares := slices.Sorted(slices.Values(j.data.matrix.RowSquares()))
	t := &j.Task
	t.Stage, t.Totals, t.Weights, t.Model = shard.Fitting, sparse.Totals{}, j.data.weights, j.result.Model
	t.MostSquare, t.CountUsage = giant*cmp.Or(squares[len(squares)*99/100], squares[len(squares)-1]), novelty.IsSparse(j.data.matrix)
	return false, nil
}
