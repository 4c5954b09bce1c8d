package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
	"jfa-pipe/pipeline/internal/novelty"
	"jfa-pipe/sparse"
)

// FitOptions says what Fit reads and fits. Only Factor.Clusters is required.
type FitOptions struct {
	Read arrowio.Options
	// Log2 turns each count x into log2(x)+1, and TFIDF then turns counts into tf-idf. Raw text implies TFIDF.
	Log2, TFIDF bool
	// Weighting prepares the rows last. If empty, it is chosen to suit the data.
	Weighting sparse.Weighting

	// Factor.Method may also be AutoMethod.
	Factor factor.Options
	// Candidates, in place of Factor.Clusters, lists numbers of clusters to try.
	// The fit with the highest Candidate.Score is kept.
	Candidates []int
	// InitFrom names a run folder to start from, whose cluster numbers are kept.
	// It supplies the method, clusters and rank unless Factor does.
	InitFrom string

	// MemoryLimit, in bytes, sends the entries, ids and rows of H that do not fit to a temporary
	// file. It is for the caller to hold the garbage collector to the same limit.
	MemoryLimit int64
	// Overwrite allows replacing an earlier run folder.
	Overwrite bool
	// Strict turns a warning about the result into an error, and nothing is written.
	Strict   bool
	Observer Observer
}

// Outcome is the run that Fit wrote, with its small tables at hand.
type Outcome struct {
	*Run
	Clusters   []Cluster
	Candidates []Candidate // nil unless FitOptions.Candidates was set
}

// Cluster is a row of clusters.parquet, without the centre.
type Cluster struct {
	Size        int64
	TopFeatures []string
	// Number is the cluster's place in the list, unless a refit has let an earlier one vanish.
	Number int32
}

// fitJob is one call of Fit.
type fitJob struct {
	FitOptions
	run   *Run
	auto  bool // whether Factor.Method was AutoMethod
	ranks rankRange
	// givenText is without what InitFrom supplies.
	givenText TextSettings
	earlier   *storedModel // nil without InitFrom
	data      dataset
	result    *factor.Result
	whole     *novelty.Whole // nil unless the data are a sample of the rows that were fitted
	record    *novelty.Record
	novelties []float32
	doubts    doubts
}

// Fit factors and clusters the inputs, which are files, folders, globs or "-",
// and writes the run folder out.
func Fit(ctx context.Context, inputs []string, out string, opts FitOptions) (*Outcome, error) {
	began := time.Now()
	job := &fitJob{FitOptions: opts, givenText: textSettingsOf(opts.Read), run: &Run{dir: out, Warnings: []string{}}}
	if err := job.prepare(); err != nil {
		return nil, err
	}
	guard := &outputGuard{ctx: ctx, out: out, overwrite: opts.Overwrite}
	dir, err := store.StageDir(ctx, out, guard.checkFolder)
	if err != nil {
		return nil, err
	}
	defer dir.Abort()

	defer job.close()
	if err := job.read(ctx, inputs, guard); err != nil {
		return nil, err
	}
	if err := job.checkData(ctx); err != nil {
		return nil, err
	}
	outcome := &Outcome{Run: job.run}
	if outcome.Candidates, err = job.fit(ctx); err != nil {
		return nil, job.explain(err)
	}
	return job.publish(ctx, dir, outcome, began)
}

// close gives back the temporary files.
func (j *fitJob) close() {
	j.data.release()
	j.data.carried.close()
	_ = j.result.Close() // Nothing more is read from it.
}

// publish rates the rows of a finished fit, and writes its run folder.
func (j *fitJob) publish(ctx context.Context, dir store.StagedDir, outcome *Outcome, began time.Time) (_ *Outcome, err error) {
	rated := func(done float64) { j.Observer.progress("rating the rows", done, "") }
	if j.record, j.novelties, err = novelty.Learn(ctx, j.data.matrix, j.result, j.pruning(), j.whole, rated); err != nil {
		return nil, err
	}
	j.data.release()
	j.summarise()
	if err := j.doubts.refusal(j.Strict); err != nil {
		return nil, err
	}

	j.Observer.progress("writing", 0, j.run.dir)
	if err := j.writeTables(ctx, dir, outcome); err != nil {
		return nil, err
	}
	j.run.Summary.Seconds = secondsSince(began)
	if err := writeManifest(dir, j.run); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := dir.Commit(); err != nil {
		return nil, err
	}
	return outcome, nil
}

// prepare settles and checks all that it can without the input.
func (j *fitJob) prepare() error {
	j.Factor.Threads = cmp.Or(j.Factor.Threads, runtime.GOMAXPROCS(0))
	j.Read.Threads = cmp.Or(j.Read.Threads, j.Factor.Threads)
	j.Factor.Phase = func(name string, done float64) { j.Observer.progress(name, done, "") }
	j.Candidates = slices.Compact(slices.Sorted(slices.Values(j.Candidates)))
	if err := checkWeighting(j.Weighting, j.TFIDF); err != nil {
		return err
	}
	if j.auto = j.Factor.Method == AutoMethod; j.auto {
		j.Factor.Method = ""
	}
	if j.InitFrom != "" {
		if err := j.inherit(); err != nil {
			return err
		}
	}
	if j.Read.Slab != "" || len(j.Factor.ClusterModes) > 0 {
		j.Factor.Method = cmp.Or(j.Factor.Method, factor.JTKM)
	}
	for _, k := range j.clusterCounts() {
		opts := j.Factor
		opts.Clusters = k
		if j.auto && opts.Method == "" {
			opts.Method = methodFor(opts, factor.JNKM)
		}
		if err := opts.Validate(); err != nil {
			return err
		}
	}
	return nil
}

// clusterCounts returns each K to fit, ascending.
func (j *fitJob) clusterCounts() []int {
	if len(j.Candidates) > 0 {
		return j.Candidates
	}
	return []int{j.Factor.Clusters}
}

func (j *fitJob) fit(ctx context.Context) ([]Candidate, error) {
	if j.earlier != nil {
		return j.refit(ctx)
	}
	return j.fitAfresh(ctx)
}

func (j *fitJob) fitAfresh(ctx context.Context) (candidates []Candidate, err error) {
	if len(j.Candidates) > 0 {
		return j.sweep(ctx)
	}
	j.result, err = j.fitClusters(ctx, j.Factor.Clusters, "fitting")
	return nil, err
}

func (j *fitJob) fitClusters(ctx context.Context, k int, stage string) (*factor.Result, error) {
	opts := j.Factor
	opts.Clusters = k
	if rank := j.ranks.forClusters(k); rank > 0 {
		opts.Rank, opts.RankIsLimit = rank, true
	}
	opts.Progress = func(step factor.Step) {
		if j.Factor.Progress != nil {
			j.Factor.Progress(step)
		}
		detail := fmt.Sprintf("iteration %d, cost %.6g", step.Iteration, step.Cost.Total())
		if step.Restart > 0 {
			detail = fmt.Sprintf("start %d, %s", step.Restart+1, detail)
		}
		j.Observer.progress(stage, float64(step.Iteration)/float64(max(step.MaxIter, 1)), detail)
	}
	if j.data.tensor != nil {
		return factor.FitTensor(ctx, j.data.tensor.X, opts)
	}
	return factor.Fit(ctx, j.data.matrix, opts)
}

// summarise records the result in the run, and warns of what is odd about it.
func (j *fitJob) summarise() {
	result, settings := j.result, j.result.Model.Settings
	j.run.unit, j.run.order = result.Model.Unit, result.Model.Order
	j.run.Settings = Settings{
		Settings: settings, TFIDF: j.TFIDF, Log2: j.Log2, Weighting: string(j.Weighting),
		NullAsZero: j.Read.NullAsZero, Threads: j.Factor.Threads, MemoryLimit: j.MemoryLimit,
		InitFrom: j.InitFrom, Truth: j.Read.Truth, Text: j.textSettings(),
	}
	j.run.Summary = Summary{
		Rows: len(result.Labels), Features: j.data.width, NNZ: j.data.entries,
		Method: settings.Method, Clusters: settings.Clusters, Rank: settings.Rank, Weighting: string(j.Weighting),
		Iterations: len(result.Trace), Converged: result.Stop == factor.Converged,
		Cost: result.Cost.Total(), RelativeError: result.RelativeError, Out: j.run.dir,
	}

	if j.whole != nil {
		j.run.Summary.Rows = j.whole.Rows
	}
	j.numberClusters()

	j.warn(result.Warnings...)
	j.checkClusters()
	if result.LeftOut > 0 {
		j.Observer.note("%s did not shape the clusters, being copies, strays or far larger than the rest; each still has its nearest cluster", count(result.LeftOut, "sample"))
	}
	if empty, first := unlabelled(result.Labels); empty > 0 {
		j.warn(emptySamplesWarning(empty, j.data.carried.id(first)))
	}
	if result.Stop != factor.Converged && settings.Tol > 0 {
		j.doubt(notConverged, "the cost was still falling after %s; raise --max-iter to let it converge", count(len(result.Trace), "iteration"))
	}
	if j.Read.Truth != "" {
		s := &j.run.Summary
		s.Accuracy, s.NMI, s.ARI = j.data.truth.scores(result.Labels)
		j.warn(j.data.truth.warnings(j.Read.Truth)...)
	}
	j.run.Summary.Warnings = listOf(j.doubts)
}

// explain adds to a refusal of the data the doubts about them, which are its likely cause.
func (j *fitJob) explain(err error) error {
	if !fault.IsInput(err) {
		return err
	}
	for _, message := range j.run.Warnings {
		if code, why, _ := strings.Cut(message, ": "); slices.Contains(j.doubts, code) {
			err = fmt.Errorf("%w; the likely cause is that %s", err, why)
		}
	}
	return err
}

// doubt warns of a reason to distrust the result.
func (j *fitJob) doubt(code, format string, args ...any) {
	j.warn(j.doubts.raise(code, format, args...))
}

// warn tells the observer and keeps the message for model.json.
func (j *fitJob) warn(messages ...string) {
	j.run.Warnings = append(j.run.Warnings, messages...)
	j.Observer.warn(messages...)
}

// unlabelled counts the samples in no cluster, and finds the first.
func unlabelled(labels []int32) (n, first int) {
	for _, label := range labels {
		if label < 0 {
			n++
		}
	}
	return n, slices.Index(labels, -1)
}

func secondsSince(began time.Time) float64 {
	return float64(time.Since(began).Microseconds()) / 1e6
}
