package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/atomicfs"
	"jfa-pipe/internal/fault"
)

// ApplyOptions says how Apply reads and writes. The zero value reads the input
// as the fit read its own, where the columns allow.
type ApplyOptions struct {
	// Read.Threads limits all of the work. Long input must hold the entries of
	// a sample next to each other, so that it can be streamed.
	Read arrowio.Options
	// Overwrite allows replacing an existing file.
	Overwrite bool
	// Stdout is what the output "-" writes to; the default is os.Stdout.
	Stdout   io.Writer
	Observer Observer
}

// Applied is the outcome of Apply in a few numbers.
type Applied struct {
	Rows int `json:"rows"`
	// EmptyRows got the cluster -1.
	EmptyRows int `json:"empty_rows"`
	// UnknownFeatures were left out, as the training data never used them.
	UnknownFeatures int     `json:"unknown_features"`
	Seconds         float64 `json:"seconds"`
	Out             string  `json:"out"`
	// The scores are nil unless true labels were given.
	Accuracy *float64 `json:"accuracy,omitempty"`
	NMI      *float64 `json:"nmi,omitempty"`
	ARI      *float64 `json:"ari,omitempty"`
}

// batchWriter is a Parquet file or an Arrow stream.
type batchWriter interface {
	Write(columns ...arrowio.Column) error
	Close() error
}

// applyJob is one call of Apply.
type applyJob struct {
	ApplyOptions
	*storedModel
	labeller *factor.Labeller
	guard    *outputGuard
	writer   batchWriter

	matchers         []*matcher // one for each axis
	entries, dropped int64
	applied          Applied
	firstEmpty       string
	truth            truth
	labels           []int32 // kept only to be scored
}

// Apply labels the inputs with the run folder model, batch by batch. It writes
// the Parquet file out, whole or not at all, or for "-" an Arrow IPC stream. A
// row's result depends on nothing but that row and the model, and on the
// training data it is exactly the fit's.
func Apply(ctx context.Context, inputs []string, model, out string, opts ApplyOptions) (*Applied, error) {
	began := time.Now()
	job, err := newApplyJob(model, opts)
	if err != nil {
		return nil, err
	}
	job.applied.Out = out
	if out == "-" {
		job.writer = arrowio.NewStreamWriter(cmp.Or[io.Writer](opts.Stdout, os.Stdout))
		err = job.label(ctx, inputs)
	} else {
		err = job.labelToFile(ctx, inputs, out)
	}
	if err != nil {
		return nil, err
	}
	job.summarise()
	job.applied.Seconds = secondsSince(began)
	return &job.applied, nil
}

func newApplyJob(dir string, opts ApplyOptions) (*applyJob, error) {
	if opts.Read.Threads < 0 {
		return nil, fault.Input("--threads must not be negative")
	}
	stored, err := loadModel(dir)
	if err != nil {
		return nil, err
	}
	j := &applyJob{ApplyOptions: opts, storedModel: stored, matchers: each(stored.axes, newMatcher)}
	j.Read.Threads = cmp.Or(j.Read.Threads, runtime.GOMAXPROCS(0))
	j.Read.Prefer = cmp.Or(j.Read.Prefer, &stored.run.Input.Layout)
	j.Read.NullAsZero = j.Read.NullAsZero || stored.run.Settings.NullAsZero
	j.Read.SkipIDCheck = true
	if !stored.model.Settings.Method.Tensor() { // Memory must not grow with rows or with unknown terms.
		j.Read.Grouped, j.Read.Wanted = true, j.matchers[0].knows
	}
	if j.labeller, err = factor.NewLabeller(stored.model, j.Read.Threads); err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	return j, nil
}

func (j *applyJob) labelToFile(ctx context.Context, inputs []string, out string) error {
	j.guard = &outputGuard{out: out, overwrite: j.Overwrite}
	own := []string{filepath.Join(j.run.dir, modelFile)}
	for name := range j.run.checksums {
		own = append(own, filepath.Join(j.run.dir, name))
	}
	if err := j.guard.protect(own); err != nil {
		return err
	}
	file, err := atomicfs.StageFile(out, j.guard.checkFile)
	if err != nil {
		return err
	}
	defer file.Abort()
	j.writer = arrowio.NewParquetWriter(file, j.Read.Threads)
	if err := j.label(ctx, inputs); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return file.Commit()
}

func (j *applyJob) label(ctx context.Context, inputs []string) error {
	// The reader shares the group's context, so a failed write ends a blocked read.
	group, ctx := newGroup(ctx)
	group.Go(func() error {
		reader, err := openInput(ctx, inputs, j.Read, j.Observer)
		if err != nil {
			return err
		}
		defer func() { _ = reader.Close() }() // It only reads.
		if err := j.checkInput(reader); err != nil {
			return err
		}
		if j.weights == nil {
			return j.labelTensor(ctx, reader)
		}
		return j.stream(ctx, group, reader)
	})
	if err := group.Wait(); err != nil {
		return err
	}
	return j.writer.Close()
}

func (j *applyJob) checkInput(reader *arrowio.Reader) error {
	if j.guard != nil {
		if err := j.guard.protect(append([]string{j.Read.Vocab}, reader.Source().Files...)); err != nil {
			return err
		}
	}
	was, now := j.run.Input.Layout, reader.Layout()
	if (was.Kind == arrowio.KindTensor) != (now.Kind == arrowio.KindTensor) {
		return fault.Input("the model was fitted on the layout %s, but the input's is %s; a tensor and a matrix cannot stand in for each other", was, now)
	}
	// A term may be absent from new data, but a lost column is not a column of zeros.
	if was.Kind == arrowio.KindWide && now.Kind == arrowio.KindWide {
		present := make(map[string]bool, len(now.Features))
		for _, name := range now.Features {
			present[name] = true
		}
		for _, name := range was.Features {
			if !present[name] {
				return fault.Input("the model was fitted on the column %q, which is not among the input's features; add it, as zeros if that is what it holds", name)
			}
		}
	}
	return nil
}

// write puts out one batch of results.
func (j *applyJob) write(batch *arrowio.Batch, a *factor.Assignment) error {
	if j.applied.Rows == 0 {
		if err := checkCarried(batch.ID, batch.Keep, append(factorNames(a.H.Cols), "cluster", "distance", "scale")...); err != nil {
			return err
		}
	}
	empty, first := unlabelled(a.Labels)
	if empty > 0 && j.applied.EmptyRows == 0 {
		j.firstEmpty = batch.ID.Text(first)
	}
	j.applied.Rows += len(a.Labels)
	j.applied.EmptyRows += empty
	if j.Read.Truth != "" {
		j.truth.add(batch.Truth)
		j.labels = append(j.labels, a.Labels...)
	}
	return j.writer.Write(append(labelColumns(batch.ID, a, batch.Keep), hColumns(a)...)...)
}

func (j *applyJob) summarise() {
	a, example := &j.applied, ""
	for _, match := range j.matchers {
		a.UnknownFeatures += match.unknown
		example = cmp.Or(example, match.example)
	}
	if a.UnknownFeatures > 0 {
		j.Observer.warn(fmt.Sprintf("ignored %s that the training data never used, such as %q: %d of %s",
			count(a.UnknownFeatures, "unknown feature"), example, j.dropped, count(j.entries, "value")))
	}
	if a.EmptyRows > 0 {
		j.Observer.warn(emptySamplesWarning(a.EmptyRows, j.firstEmpty))
	}
	a.Accuracy, a.NMI, a.ARI = j.truth.scores(j.labels)
	j.Observer.warn(j.truth.warnings(j.Read.Truth)...)
}

// labelTensor labels new slices of the clustered mode, all in one batch.
func (j *applyJob) labelTensor(ctx context.Context, reader *arrowio.Reader) error {
	mode := sampleMode(j.model.Settings.ClusterModes)
	tensor, err := readSlices(reader, j.Read, mode, j.run.Settings.Log2)
	if err != nil {
		return err
	}
	j.Observer.warn(reader.Warnings()...)
	x, others := tensor.X, featureModes(mode)
	for a, other := range others {
		if err := j.matchers[a].extend(keyVocabulary(tensor.Keys[other]).Features); err != nil {
			return err
		}
		x.Dims[other] = j.axes[a].Len()
	}
	kept := 0
	for e, v := range x.Values {
		b, c := j.matchers[0].columns[x.Index[others[0]][e]], j.matchers[1].columns[x.Index[others[1]][e]]
		if b >= 0 && c >= 0 {
			x.Index[mode][kept], x.Index[others[0]][kept], x.Index[others[1]][kept], x.Values[kept] = x.Index[mode][e], b, c, v
			kept++
		}
	}
	j.entries, j.dropped = int64(len(x.Values)), int64(len(x.Values)-kept)
	x.Index, x.Values = [3][]int32{x.Index[0][:kept], x.Index[1][:kept], x.Index[2][:kept]}, x.Values[:kept]

	assignment := j.noRows()
	if x.Dims[mode] > 0 {
		if assignment, err = j.labeller.LabelTensor(ctx, x); err != nil {
			return err
		}
	}
	return j.write(&arrowio.Batch{ID: tensor.ID, Truth: tensor.Truth, Keep: tensor.Keep}, assignment)
}

func (j *applyJob) noRows() *factor.Assignment {
	return &factor.Assignment{H: factor.Dense{Cols: j.model.Settings.Rank}}
}
