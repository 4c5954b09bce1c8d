package pipeline

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/cluster"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// shardsOf cuts a table into Arrow streams with so many rows, and one with the rest.
func shardsOf(t *testing.T, path string, sizes ...int) (shards [][]byte) {
	columns, err := arrowio.ReadColumns(path)
	check(t, err)
	from := 0
	for _, size := range append(sizes, math.MaxInt32) {
		var stream bytes.Buffer
		w, to := arrowio.NewStreamWriter(&stream), min(from+size, columns[0].Len())
		check(t, errors.Join(w.Write(each(columns, func(c arrowio.Column) arrowio.Column { return c.Slice(from, to) })...), w.Close()))
		shards, from = append(shards, stream.Bytes()), to
	}
	return shards
}

func answer(t *testing.T, taskPath string, shards [][]byte) *bytes.Buffer {
	task, err := os.ReadFile(taskPath)
	check(t, err)
	var sums, total bytes.Buffer
	for _, rows := range shards {
		check(t, SumShard(t.Context(), bytes.NewReader(slices.Concat(task, rows)), &sums, arrowio.Options{}))
	}
	check(t, AddShards(&sums, &total))
	return &total
}

func fitShards(t *testing.T, shards [][]byte, opts ShardOptions) *Outcome {
	work, out := t.TempDir(), filepath.Join(t.TempDir(), "run")
	for sums := new(bytes.Buffer); ; {
		step, err := StepShards(t.Context(), work, sums, out, opts)
		if check(t, err); step.Task == "" {
			run, err := OpenRun(out)
			check(t, err)
			return &Outcome{Run: run}
		}
		sums = answer(t, step.Task, shards)
	}
}

// numberedDocuments writes sparse lists with ids.
func numberedDocuments(t *testing.T, first, n int) (path string, topics []int32) {
	x, topics := topicCorpus(4).Documents(first, n)
	return writeInput(t, arrowio.Numbers("id", sequence[int64](n)), arrowio.NumberLists("indices", x.Offsets, x.Indices), arrowio.NumberLists("values", x.Offsets, x.Values)), topics
}

func TestShardsThatFitInTheSampleGiveTheRunOfOneMachine(t *testing.T) {
	input, _ := numberedDocuments(t, 0, 400)
	shards, opts := shardsOf(t, input, 100, 0, 7), FitOptions{TFIDF: true, Candidates: []int{3, 4, 5}}
	slices.Reverse(shards)
	got, want := fitShards(t, shards, ShardOptions{Fit: opts}), mustFit(t, input, opts)
	for _, file := range []string{labelsFile, hFile, wFile, clustersFile, scoresFile, usageFile} {
		if got.checksums[file] != want.checksums[file] {
			t.Errorf("%s differs", file)
		}
	}
}

func TestPassesLowerTheCostOfAllRowsHoweverTheyAreSplit(t *testing.T) {
	documents, topics := numberedDocuments(t, 0, 1500)
	blobs := blobDay(t, 0, 300, 200, 150, 100)
	cases := map[string]FitOptions{
		"documents": {TFIDF: true}, "ncut": {TFIDF: true, Log2: true, Weighting: sparse.NCut}, "paper": {Factor: factor.Options{Eta: new(0.1), L1: 0.01}},
		"jnks": {Factor: factor.Options{Method: factor.JNKS}}, "jvkm": {Factor: factor.Options{Method: factor.JVKM}},
		"jvks": {Factor: factor.Options{Method: factor.JVKS}, Weighting: sparse.Rescaled},
	}
	for name, opts := range cases {
		t.Run(name, func(t *testing.T) {
			input, truth := blobs.input, blobs.topics
			if opts.Factor.Clusters = 4; opts.TFIDF {
				input, truth = documents, topics
			}
			shards := shardsOf(t, input, 10, 0, 333)
			slices.Reverse(shards)
			one, many := fitShards(t, shardsOf(t, input), ShardOptions{Fit: opts, SampleRows: 300}), fitShards(t, shards, ShardOptions{Fit: opts, SampleRows: 300})
			for _, file := range []string{wFile, clustersFile} {
				a, b := readValues[float32](t, one.path(file), "f1"), readValues[float32](t, many.path(file), "f1")
				if !slices.EqualFunc(a, b, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-5 }) {
					t.Errorf("%s depends on the split", file)
				}
			}
			costs := readValues[float64](t, many.path(traceFile), "cost")
			if slices.Reverse(costs); len(costs) < 2 || !slices.IsSorted(costs) || costs[0] != many.Summary.Cost {
				t.Errorf("the costs, last first, are %v, and the summary has %v", costs, many.Summary.Cost)
			}

			applied := mustApply(t, input, many.dir, ApplyOptions{Strict: true})
			labels := readValues[int32](t, applied.Out, "cluster")
			sizes := each(prior.Sizes(labels, 4), func(n int) int64 { return int64(n) })
			if got := readValues[int64](t, many.path(clustersFile), "size"); !slices.Equal(got, sizes) || many.Summary.Rows != len(truth) || sizes[0] != slices.Max(sizes) {
				t.Errorf("the run has %d rows in clusters of %v, and apply gives %v", many.Summary.Rows, got, sizes)
			}
			single := mustFit(t, input, opts)
			if got, want := cluster.Accuracy(truth, labels), cluster.Accuracy(truth, labelsOf(t, single)); got < want-0.02 {
				t.Errorf("the accuracy is %v, and on one machine %v", got, want)
			}
			if opts.TFIDF {
				if !slices.Equal(readValues[float64](t, many.path(featuresFile), "idf"), readValues[float64](t, single.path(featuresFile), "idf")) {
					t.Error("the weights are not those of all rows")
				}
				fresh, _ := numberedDocuments(t, 10_000, 1000)
				if share := *mustApply(t, fresh, many.dir, ApplyOptions{Strict: true}).NovelShare; share > 0.03 {
					t.Errorf("%v of fresh rows are novel", share)
				}
			}
		})
	}
}

func TestShardsRefuseSumsThatDoNotAnswerTheTask(t *testing.T) {
	input, _ := numberedDocuments(t, 0, 100)
	shards, work := shardsOf(t, input, 50), t.TempDir()
	step := func(sums []byte) error {
		_, err := StepShards(t.Context(), work, bytes.NewReader(sums), filepath.Join(work, "run"), ShardOptions{Fit: FitOptions{Factor: clusters(2)}})
		return err
	}
	check(t, step(nil))
	wantInputError(t, step(nil), "no rows")
	counts := answer(t, filepath.Join(work, "task"), shards).Bytes()
	newer := slices.Clone(counts)
	newer[4]++
	wantInputError(t, step(newer), "shard version 2")
	if err := step(counts[:len(counts)-1]); !fault.IsPassing(err) {
		t.Errorf("sums that were cut short gave %v", err)
	}
	check(t, step(counts))
	wantInputError(t, step(counts), "pass 2 is due")
	if err := step(answer(t, filepath.Join(work, "task"), shards[:1]).Bytes()); !errors.Is(err, errRowsChanged) {
		t.Errorf("a lost shard gave %v", err)
	}
}
