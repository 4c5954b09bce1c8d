package pipeline

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/atomicfs"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
	"jfa-pipe/pipeline/internal/novelty"
	"jfa-pipe/pipeline/internal/shard"
)

// ShardOptions says what StepShards fits. They must be the same at every step.
type ShardOptions struct {
	// Fit.Read, Fit.InitFrom and Fit.MemoryLimit are not used.
	Fit FitOptions
	// SampleRows is about how many rows the start is found on; 0 suits the data.
	SampleRows int
	// Names, unless nil, names each index.
	Names []string
}

// ShardStep is the outcome of StepShards.
type ShardStep struct {
	// Version is that of the messages.
	Version int `json:"shard_version"`
	// Pass counts the passes that are done.
	Pass int `json:"pass"`
	// Task is the file to send to every shard. It is empty once the run folder is written.
	Task    string   `json:"task,omitempty"`
	Summary *Summary `json:"summary,omitempty"`
}

// shardState is what the steps hand on to each other.
type shardState struct {
	Began time.Time
	Task  shard.Task
	// Counts answered the first pass, and Drawn the second.
	Counts, Drawn shard.Sums

	// Fitted is the fit of the sample, without its rows. Its Model, Cost and Trace follow the passes, and Placed has that model's counts.
	Fitted     factor.Result
	Placed     shard.Sums
	Candidates []Candidate
	Warnings   []string
	Doubts     []string
}

// stepJob is one call of StepShards.
type stepJob struct {
	*fitJob
	shardState
	opts ShardOptions
}

// StepShards drives a fit whose rows lie on several machines, and keeps its state in the folder work. The first call gives
// a task. Each later one reads from sums what SumShard made of that task for all shards, and gives the next task or writes the run folder out.
func StepShards(ctx context.Context, work string, sums io.Reader, out string, opts ShardOptions) (*ShardStep, error) {
	j := &stepJob{opts: opts, fitJob: &fitJob{FitOptions: opts.Fit, run: &Run{dir: out, Warnings: []string{}}}}
	j.Read, j.InitFrom, j.MemoryLimit = arrowio.Options{}, "", 0
	if err := j.prepare(); err != nil {
		return nil, err
	}
	if j.Factor.Method.Tensor() {
		return nil, fault.Input("--method %s needs a tensor, and shards hold the rows of a matrix", j.Factor.Method)
	}
	guard := &outputGuard{ctx: ctx, out: out, overwrite: j.Overwrite}
	dir, err := store.StageDir(ctx, out, guard.checkFolder)
	if err != nil {
		return nil, err
	}
	defer dir.Abort()
	defer j.data.release()

	statePath, taskPath := filepath.Join(work, "state"), filepath.Join(work, "task")
	state, err := os.ReadFile(statePath)
	done := false
	switch {
	case errors.Is(err, fs.ErrNotExist):
		j.Began, j.Task = time.Now(), shard.Task{Pass: 1, Stage: shard.Counting, Log2: j.Log2, TFIDF: j.TFIDF}
		err = os.MkdirAll(work, 0o777)
	case err == nil:
		if err = shard.Read(bytes.NewReader(state), &j.shardState); err == nil {
			done, err = j.advance(ctx, sums)
		}
	}
	if err != nil {
		return nil, err
	}
	step := &ShardStep{Version: shard.Version, Pass: j.Task.Pass - 1}
	if !done {
		step.Task = taskPath
		return step, errors.Join(writeMessage(taskPath, j.Task), writeMessage(statePath, j.shardState))
	}
	outcome, err := j.publish(ctx, dir, &Outcome{Run: j.run, Candidates: j.Candidates}, j.Began)
	if err != nil {
		return nil, err
	}
	step.Summary = &outcome.Summary
	return step, errors.Join(os.Remove(taskPath), os.Remove(statePath))
}

func writeMessage(path string, message any) error {
	file, err := atomicfs.StageFile(path, nil)
	if err != nil {
		return err
	}
	defer file.Abort()
	if err := shard.Write(file, message); err != nil {
		return err
	}
	return file.Commit()
}

// advance takes the answer to the task, and sets the next one or completes the job's result.
func (j *stepJob) advance(ctx context.Context, in io.Reader) (done bool, err error) {
	sums, err := readSums(in)
	switch t := j.Task; {
	case err != nil:
		return false, err
	case sums.Rows > 0 && sums.Pass != t.Pass:
		return false, fault.Input("the sums answer pass %d, but pass %d is due", sums.Pass, t.Pass)
	case t.Stage != shard.Counting && (sums.Rows != j.Counts.Rows || sums.Entries != j.Counts.Entries):
		return false, errRowsChanged
	}
	j.Task.Pass++
	switch j.Task.Stage {
	case shard.Counting:
		return false, j.planSample(sums)
	case shard.Sampling:
		return j.start(ctx, sums)
	}
	if done, err = j.iterate(ctx, sums); err != nil || !done {
		return false, err
	}
	return true, j.conclude(ctx)
}

// iterate keeps the model that was summed if it is better than the last, and reports whether to stop.
// Each pass places the rows afresh, so only this comparison makes sure that the cost never rises.
func (j *stepJob) iterate(ctx context.Context, sums *shard.Sums) (done bool, err error) {
	model, r := j.Task.Model, &j.Fitted
	it, err := model.Iterate(ctx, &sums.Model, j.Factor.Threads)
	if err != nil {
		return false, err
	}
	gain, s := math.Inf(1), model.Settings
	if len(r.Trace) > 0 {
		gain = r.Cost.Total() - it.Cost.Total()
	}
	if r.Stop = factor.Converged; !(gain > 0) {
		return true, nil
	}
	r.Model, r.Cost, r.RelativeError, j.Placed = model, it.Cost, it.RelativeError, shard.Sums{Sizes: sums.Sizes, Usage: sums.Usage}
	r.Trace = append(r.Trace, factor.Step{Iteration: len(r.Trace) + 1, MaxIter: s.MaxIter, Cost: it.Cost, Elapsed: time.Since(j.Began)})
	j.Observer.note("pass %d: cost %.6g", j.Task.Pass-1, it.Cost.Total())
	// The first of these passes only measures the start.
	settled := gain <= s.Tol*it.Cost.Total()
	if !settled && len(r.Trace) > s.MaxIter {
		r.Stop = factor.IterationLimit
	}
	j.Task.Model = it.Next
	return settled || r.Stop == factor.IterationLimit, nil
}

// conclude places the sample in the last model, since the run's tables and checks need some rows.
func (j *stepJob) conclude(ctx context.Context) error {
	observer := j.Observer
	j.Observer = Observer{} // It has all been said at the start.
	if err := j.loadSample(ctx); err != nil {
		return err
	}
	j.Observer, j.run.Warnings, j.doubts = observer, append([]string{}, j.Warnings...), j.Doubts

	j.whole = &novelty.Whole{Rows: j.Counts.Rows}
	order, features := sequence[int32](len(j.Placed.Sizes)), len(j.Counts.Index)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(j.Placed.Sizes[b], j.Placed.Sizes[a]) })
	numbers := make([]int32, len(order))
	for number, k := range order {
		numbers[k], j.whole.Sizes = int32(number), append(j.whole.Sizes, j.Placed.Sizes[k])
		if j.Task.CountUsage {
			j.whole.Usage = append(j.whole.Usage, j.Placed.Usage[int(k)*features:][:features]...)
		}
	}
	j.result = &j.Fitted
	j.result.Model.Renumber(numbers)
	labeller, err := factor.NewLabeller(j.result.Model, j.Factor.Threads)
	if err != nil {
		return err
	}
	rows, _ := j.data.matrix.Dims()
	x, err := j.data.matrix.Select(ctx, each(sequence[int32](rows), func(i int32) int { return int(i) }))
	if err != nil {
		return err
	}
	placed, err := labeller.Label(ctx, x, j.result.Model.Unit)
	if err == nil {
		j.result.Assignment = *placed
	}
	return err
}
