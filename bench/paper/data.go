package main

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strconv"

	"jfa-pipe/arrowio"
	"jfa-pipe/sparse"
)

// labelled is a data set with an integer class for each sample.
type labelled struct {
	x      *sparse.CSR
	labels []int32
}

func (b *bench) readLabelled(ctx context.Context, file string) (data labelled, err error) {
	reader, err := arrowio.Open(ctx, []string{filepath.Join(b.data, file)}, arrowio.Options{Truth: "label"})
	if err != nil {
		return data, err
	}
	defer func() { err = errors.Join(err, reader.Close()) }()
	x := &sparse.CSR{Offsets: []int64{0}}
	for {
		batch, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return data, err
		}
		index := reader.Features().Index
		for i := range batch.X.Rows {
			label, err := strconv.ParseInt(batch.Truth.Text(i), 10, 32)
			if err != nil {
				return data, err
			}
			data.labels = append(data.labels, int32(label))
			columns, values := batch.X.Row(i)
			for _, column := range columns {
				x.Indices = append(x.Indices, int32(index[column]))
			}
			x.Values = append(x.Values, values...)
			x.Offsets = append(x.Offsets, int64(len(x.Values)))
		}
	}
	x.Rows, x.Cols = len(data.labels), int(reader.Features().Width)
	data.x = x
	return data, x.Validate()
}

// members lists the samples of the given classes.
func (d labelled) members(classes ...int32) (rows []int) {
	for i, label := range d.labels {
		if slices.Contains(classes, label) {
			rows = append(rows, i)
		}
	}
	return rows
}

// subset copies the given samples, without the features that none of them has.
func (d labelled) subset(rows []int) labelled {
	x, labels := &sparse.CSR{Rows: len(rows), Offsets: []int64{0}}, make([]int32, len(rows))
	for r, i := range rows {
		columns, values := d.x.Row(i)
		x.Indices, x.Values = append(x.Indices, columns...), append(x.Values, values...)
		x.Offsets, labels[r] = append(x.Offsets, int64(len(x.Values))), d.labels[i]
	}
	used, renumbered := make([]bool, d.x.Cols), make([]int32, d.x.Cols)
	for _, j := range x.Indices {
		used[j] = true
	}
	for j := range used {
		if renumbered[j] = int32(x.Cols); used[j] {
			x.Cols++
		}
	}
	for e, j := range x.Indices {
		x.Indices[e] = renumbered[j]
	}
	return labelled{x, labels}
}
