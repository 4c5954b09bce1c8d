package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
	"jfa-pipe/pipeline/internal/novelty"
)

// ApplyOptions says how Apply reads and writes. The zero value reads the input
// as the fit read its own, where the columns allow.
type ApplyOptions struct {
	// Read.Threads limits all of the work. Long input on a pipe must hold the
	// entries of a sample next to each other, so that it can be streamed.
	Read arrowio.Options
	// Overwrite allows replacing an existing file.
	Overwrite bool
	// Strict turns a warning about the result into an error, and no file is written.
	Strict bool
	// Stdout is what the output "-" writes to; the default is os.Stdout.
	Stdout   io.Writer
	Observer Observer
}

// Applied is the outcome of Apply in a few numbers.
type Applied struct {
	Rows int `json:"rows"`
	// EmptyRows got the cluster -1.
	EmptyRows int `json:"empty_rows"`
	// UnknownFeatures were left out, as the training data never used them. Of raw text,
	// only the words that are in as many rows as the fit asked of a term are counted.
	UnknownFeatures int     `json:"unknown_features"`
	Seconds         float64 `json:"seconds"`
	Out             string  `json:"out"`
	// The scores are nil unless true labels were given.
	Accuracy *float64 `json:"accuracy,omitempty"`
	NMI      *float64 `json:"nmi,omitempty"`
	ARI      *float64 `json:"ari,omitempty"`
	// NovelShare is the share of rows with a novelty above 0.99. It is nil if the run cannot give novelties.
	NovelShare *float64 `json:"novel_share"`
	// Warnings holds a stable code for each reason to distrust the result.
	Warnings List[string] `json:"warnings"`
}

// applyGatherBytes of long input that is in no order are held in memory.
const applyGatherBytes = 32 * mebibyte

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
	watch    *novelty.Watch // nil if the scale is
	guard    *outputGuard
	writer   batchWriter

	matchers         []*matcher // one for each axis
	entries, dropped int64
	// unknownUsers counts the rows that use each unknown column of raw text.
	unknownUsers []int64
	isText       bool
	applied      Applied
	firstEmpty   string
	doubts       doubts
	truth        truth
	labels       []int32 // kept only to be scored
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
	job.applied.Seconds = secondsSince(began)
	return &job.applied, nil
}

func newApplyJob(dir string, opts ApplyOptions) (*applyJob, error) {
	if opts.Read.Threads < 0 {
		return nil, fault.Input("--threads must not be negative")
	}
	stored, err := loadModel(dir, true)
	if err != nil {
		return nil, err
	}
	j := &applyJob{ApplyOptions: opts, storedModel: stored, matchers: each(stored.axes, newMatcher)}
	j.Read.Threads = cmp.Or(j.Read.Threads, runtime.GOMAXPROCS(0))
	j.Read.Prefer = cmp.Or(j.Read.Prefer, &stored.run.Input.Layout)
	j.Read.NullAsZero = j.Read.NullAsZero || stored.run.Settings.NullAsZero
	j.Read.SkipIDCheck, j.Read.Terms = true, stored.hasTerms()
	if !stored.model.Settings.Method.Tensor() { // Memory must not grow with rows or with unknown terms.
		j.Read.Grouped, j.Read.Regroup, j.Read.Wanted, j.Read.Lexicon = true, true, j.matchers[0].knows, stored.lexicon()
		j.Read.GatherBytes = cmp.Or(j.Read.GatherBytes, applyGatherBytes)
	}
	if j.labeller, err = factor.NewLabeller(stored.model, j.Read.Threads); err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	if j.scale != nil {
		j.watch = j.scale.Watch(cmp.Or(j.Read.Lexicon, new(arrowio.Lexicon)).MinDF)
	}
	return j, nil
}

func (j *applyJob) labelToFile(ctx context.Context, inputs []string, out string) error {
	if err := store.CheckParquetName(out); err != nil {
		return err
	}
	j.guard = &outputGuard{ctx: ctx, out: out, overwrite: j.Overwrite}
	own := []string{store.Join(j.run.dir, modelFile)}
	for name := range j.run.checksums {
		own = append(own, store.Join(j.run.dir, name))
	}
	if err := j.guard.protect(own); err != nil {
		return err
	}
	file, err := store.StageFile(ctx, out, j.guard.checkFile)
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
	if err := j.writer.Close(); err != nil {
		return err
	}
	j.summarise()
	return j.doubts.refusal(j.Strict)
}

func (j *applyJob) checkInput(reader *arrowio.Reader) error {
	if j.guard != nil {
		if err := j.guard.protect(append([]string{j.Read.Vocab}, reader.Source().Files...)); err != nil {
			return err
		}
	}
	if j.Read.Vocab != "" && j.axes[0].Names == nil {
		j.Observer.warn("the run was fitted without --vocab, so the names cannot be checked and features are matched by index; " +
			"make sure that the indices mean what they did in training, or fit again with --vocab")
	}
	was, now := j.run.Input.Layout, reader.Layout()
	if (was.Kind == arrowio.KindTensor) != (now.Kind == arrowio.KindTensor) {
		return fault.Input("the model was fitted on the layout %s, but the input's is %s; a tensor and a matrix cannot stand in for each other", was, now)
	}
	if j.isText = now.Kind == arrowio.KindText; j.isText {
		if was.Kind == now.Kind && now.Detected && !strings.EqualFold(strings.Join(was.Text, "\x00"), strings.Join(now.Text, "\x00")) {
			return fault.Input("the model was fitted on the layout %s, whose columns the input lacks; add them, or if %s is meant, pass those flags", was, now)
		}
		return j.checkText()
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
func (j *applyJob) write(f flight) error {
	batch, a := f.batch, f.assignment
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
	var novelties []float32
	if j.scale != nil {
		rows := novelty.Rows{Labels: a.Labels, Misfit: a.Misfit, H: a.H, X: batch.X, Unknown: f.unknown}
		novelties = make([]float32, len(a.Labels))
		j.scale.Rate(novelties, rows)
		j.watch.Add(rows, novelties)
	}
	numbers := j.run.numbers
	return j.writer.Write(slices.Concat(labelColumns(batch.ID, a, numbers, batch.Keep), hColumns(a), ratingColumns(a, novelties, numbers, batch.Keep))...)
}

func (j *applyJob) summarise() {
	a := &j.applied
	if j.isText {
		j.noteNewWords()
	} else {
		j.warnOfUnknown()
	}
	if a.EmptyRows > 0 {
		j.Observer.warn(emptySamplesWarning(a.EmptyRows, j.firstEmpty))
	}
	a.Accuracy, a.NMI, a.ARI = j.truth.scores(j.labels)
	j.Observer.warn(j.truth.warnings(j.Read.Truth)...)
	j.checkDrift()
	a.Warnings = listOf(j.doubts)
}

func (j *applyJob) warnOfUnknown() {
	a, example := &j.applied, ""
	for _, match := range j.matchers {
		a.UnknownFeatures += match.unknown
		example = cmp.Or(example, match.example)
	}
	if a.UnknownFeatures > 0 {
		j.Observer.warn(fmt.Sprintf("ignored %s that the training data never used, such as %q: %s of %s",
			count(a.UnknownFeatures, "unknown feature"), example, withCommas(j.dropped), count(j.entries, "value")))
	}
}

func (j *applyJob) noRows() *factor.Assignment {
	return &factor.Assignment{H: factor.Dense{Cols: j.model.Settings.Rank}}
}
