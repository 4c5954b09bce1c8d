package main

import (
	"context"
	"io"
	"runtime"
	"strings"

	"github.com/urfave/cli/v2"

	"jfa-pipe/arrowio"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// synthBatchEntries bounds what is held between writes.
const synthBatchEntries = 1 << 18

// synthOutput is a Parquet file being generated, and any files that go with it.
type synthOutput struct {
	ctx       context.Context
	table     *arrowio.ParquetWriter
	overwrite bool
	staged    []store.StagedFile
}

// writeSynth lets write fill the output, which appears only if all went well.
func writeSynth(c *cli.Context, write func(*cli.Context, *synthOutput) error) (err error) {
	out := &synthOutput{ctx: c.Context, overwrite: c.Bool("overwrite")}
	defer func() {
		for _, file := range out.staged {
			file.Abort()
		}
	}()
	sink := c.App.Writer
	if path := c.String("out"); path != "-" {
		if err := store.CheckParquetName(path); err != nil {
			return err
		}
		if sink, err = out.stage(path); err != nil {
			return err
		}
	}
	out.table = arrowio.NewParquetWriter(sink, runtime.GOMAXPROCS(0))
	if err := write(c, out); err != nil {
		return err
	}
	if err := out.table.Close(); err != nil {
		return err
	}
	for _, file := range out.staged {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

func (o *synthOutput) stage(path string) (io.Writer, error) {
	file, err := store.StageFile(o.ctx, path, func(existing string) error {
		// An empty file is what mktemp leaves.
		if entry, err := store.Stat(o.ctx, existing); o.overwrite || err == nil && entry.Size == 0 {
			return nil
		}
		return fault.Input("%s exists; pass --overwrite to replace it", path)
	})
	if err != nil {
		return nil, err
	}
	o.staged = append(o.staged, file)
	return file, nil
}

// inBatches writes rows rows of the given width, asking batch for each run of them.
func (o *synthOutput) inBatches(rows, width int, batch func(from, to int) []arrowio.Column) error {
	for from, step := 0, max(synthBatchEntries/width, 1); from < rows; from += step {
		if err := o.ctx.Err(); err != nil {
			return err
		}
		if err := o.table.Write(batch(from, min(from+step, rows))...); err != nil {
			return err
		}
	}
	return nil
}

func idColumn(from, to int) arrowio.Column {
	ids := make([]int64, to-from)
	for i := range ids {
		ids[i] = int64(from + i)
	}
	return arrowio.Numbers("id", ids)
}

func termMapColumns(terms []string) func(*sparse.CSR) []arrowio.Column {
	return func(x *sparse.CSR) []arrowio.Column { return []arrowio.Column{arrowio.TermMaps("terms", x, terms)} }
}

func (o *synthOutput) writeCorpus(corpus *synth.Corpus, rows, length int, features func(*sparse.CSR) []arrowio.Column) error {
	return o.inBatches(rows, length, func(from, to int) []arrowio.Column {
		x, labels := corpus.Documents(from, to-from)
		names := make([]string, len(labels))
		for i, label := range labels {
			names[i] = corpus.TopicNames[label]
		}
		return append([]arrowio.Column{idColumn(from, to), arrowio.Strings("label", names)}, features(x)...)
	})
}

func (o *synthOutput) writeIndexedCorpus(corpus *synth.Corpus, rows, length int, vocabPath string) error {
	vocab, err := o.stage(vocabPath)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(vocab, strings.Join(corpus.Terms, "\n")+"\n"); err != nil {
		return err
	}
	return o.writeCorpus(corpus, rows, length, func(x *sparse.CSR) []arrowio.Column {
		return []arrowio.Column{arrowio.NumberLists("indices", x.Offsets, x.Indices), arrowio.NumberLists("values", x.Offsets, x.Values)}
	})
}

func (o *synthOutput) writeMatrix(p *synth.Planted) error {
	rows, width := p.X.Dims()
	return o.inBatches(rows, width, func(from, to int) []arrowio.Column {
		offsets, values := []int64{0}, make([]float32, 0, (to-from)*width)
		for i := from; i < to; i++ {
			for _, v := range p.X.RawRowView(i) {
				values = append(values, float32(v))
			}
			offsets = append(offsets, int64(len(values)))
		}
		return []arrowio.Column{idColumn(from, to), arrowio.Numbers("label", p.Labels[from:to]), arrowio.NumberLists("features", offsets, values)}
	})
}

func (o *synthOutput) writeTensor(x *sparse.Tensor, rowLabels []int32) error {
	return o.inBatches(len(x.Values), 1, func(from, to int) []arrowio.Column {
		labels := make([]int32, to-from)
		for e, row := range x.Index[0][from:to] {
			labels[e] = rowLabels[row]
		}
		return []arrowio.Column{
			arrowio.Numbers("row", x.Index[0][from:to]),
			arrowio.Numbers("col", x.Index[1][from:to]),
			arrowio.Numbers("slab", x.Index[2][from:to]),
			arrowio.Numbers("value", x.Values[from:to]),
			arrowio.Numbers("label", labels),
		}
	})
}
