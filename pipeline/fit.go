package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/atomicfs"
	"jfa-pipe/sparse"
)

// FitOptions says what Fit reads and fits. Only Factor.Clusters is required.
type FitOptions struct {
	Read arrowio.Options
	// Log2 turns each count x into log2(x)+1, and TFIDF then turns counts into tf-idf.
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

	// MemoryLimit, in bytes, sends the entries that do not fit to a temporary
	// file. It is for the caller to hold the garbage collector to the same limit.
	MemoryLimit int64
	// Overwrite allows replacing an earlier run folder.
	Overwrite bool
	Observer  Observer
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
}

// fitJob is one call of Fit.
type fitJob struct {
	FitOptions
	run  *Run
	auto bool // whether Factor.Method was AutoMethod
	// leastRank is what AutoMethod asks for where that is more than K.
	leastRank int
	earlier   *storedModel // nil without InitFrom
	data      dataset
	result    *factor.Result
}

// Fit factors and clusters the inputs, which are files, folders, globs or "-",
// and writes the run folder out.
func Fit(ctx context.Context, inputs []string, out string, opts FitOptions) (*Outcome, error) {
	began := time.Now()
	job := &fitJob{FitOptions: opts, run: &Run{dir: out, Warnings: []string{}}}
	if err := job.prepare(); err != nil {
		return nil, err
	}
	guard := &outputGuard{out: out, overwrite: opts.Overwrite}
	dir, err := atomicfs.StageDir(out, guard.checkFolder)
	if err != nil {
		return nil, err
	}
	defer dir.Abort()

	defer job.data.release()
	if err := job.read(ctx, inputs, guard); err != nil {
		return nil, err
	}
	outcome := &Outcome{Run: job.run}
	if outcome.Candidates, err = job.fit(ctx); err != nil {
		return nil, err
	}
	job.data.release()
	job.summarise()

	job.Observer.progress("writing", -1, out)
	if err := job.writeTables(ctx, dir, outcome); err != nil {
		return nil, err
	}
	job.run.Summary.Seconds = secondsSince(began)
	if err := writeManifest(dir, job.run); err != nil {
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
	if j.Read.Slab != "" {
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

func (j *fitJob) fit(ctx context.Context) (candidates []Candidate, err error) {
	if j.earlier != nil {
		if j.Factor.Init, err = j.startingModel(); err != nil {
			return nil, err
		}
	}
	if len(j.Candidates) > 0 {
		return j.sweep(ctx)
	}
	j.result, err = j.fitClusters(ctx, j.Factor.Clusters, "fitting")
	return nil, err
}

func (j *fitJob) fitClusters(ctx context.Context, k int, stage string) (*factor.Result, error) {
	opts := j.Factor
	if opts.Clusters = k; k < j.leastRank {
		opts.Rank, opts.RankIsLimit = j.leastRank, true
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
	j.Observer.progress(stage, 0, "finding a start")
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
		InitFrom: j.InitFrom, Truth: j.Read.Truth,
	}
	j.run.Summary = Summary{
		Rows: len(result.Labels), Features: j.data.width, NNZ: j.data.entries,
		Method: settings.Method, Clusters: settings.Clusters, Rank: settings.Rank, Weighting: string(j.Weighting),
		Iterations: len(result.Trace), Converged: result.Stop == factor.Converged,
		Cost: result.Cost.Total(), RelativeError: result.RelativeError, Out: j.run.dir,
	}

	j.warn(result.Warnings...)
	if result.LeftOut > 0 {
		j.Observer.note("%s did not shape the clusters, being copies, strays or far larger than the rest; each still has its nearest cluster", count(result.LeftOut, "sample"))
	}
	if empty, first := unlabelled(result.Labels); empty > 0 {
		j.warn(emptySamplesWarning(empty, j.data.id.Text(first)))
	}
	if result.Stop != factor.Converged && settings.Tol > 0 {
		j.warn(fmt.Sprintf("the cost was still falling after %s; raise --max-iter to let it converge", count(len(result.Trace), "iteration")))
	}
	if j.Read.Truth != "" {
		s := &j.run.Summary
		s.Accuracy, s.NMI, s.ARI = j.data.truth.scores(result.Labels)
		j.warn(j.data.truth.warnings(j.Read.Truth)...)
	}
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
