package pipeline

import (
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// day is an input, and the topic of each of its rows.
type day struct {
	input  string
	topics []int32
}

// source makes the n-th day, with about so many rows of each topic.
type source func(t *testing.T, n int, rows ...int) day

func documentDay(t *testing.T, n int, rows ...int) day {
	corpus, drawn := topicCorpus(6), 10*slices.Max(rows)
	x, labels := corpus.Documents(n*10000, drawn)
	d, left, kept := day{}, append(slices.Clone(rows), make([]int, 6)...), &sparse.CSR{Offsets: []int64{0}}
	for i, topic := range labels {
		if left[topic]--; left[topic] >= 0 {
			indices, values := x.Row(i)
			kept.Indices, kept.Values = append(kept.Indices, indices...), append(kept.Values, values...)
			kept.Rows, kept.Offsets, d.topics = kept.Rows+1, append(kept.Offsets, int64(len(kept.Values))), append(d.topics, topic)
		}
	}
	d.input = writeInput(t, arrowio.TermMaps("terms", kept, corpus.Terms))
	return d
}

func blobDay(t *testing.T, n int, rows ...int) day {
	rng, d := rand.New(rand.NewPCG(1, uint64(n))), day{}
	var points [][]float32
	for topic, size := range rows {
		for range size {
			point := make([]float32, 60)
			for j := range point {
				if point[j] = 0.5 * rng.Float32(); j/10 == topic {
					point[j]++
				}
			}
			points, d.topics = append(points, point), append(d.topics, int32(topic))
		}
	}
	d.input = writeInput(t, vectorColumn(points))
	return d
}

func tensorDay(t *testing.T, n int, rows ...int) day {
	const groups = 6
	x, labels := synth.SparseTensor([3]int{groups * slices.Max(rows), 36, 18}, 400*slices.Max(rows), groups, uint64(n))
	var kept sparse.Tensor
	d, numbers := day{}, map[int32]int32{}
	for e, i := range x.Index[0] {
		if topic := labels[i]; int(topic) < len(rows) && int(i)/groups < rows[topic] {
			if _, seen := numbers[i]; !seen {
				numbers[i], d.topics = int32(len(numbers)), append(d.topics, topic)
			}
			kept.Index = [3][]int32{append(kept.Index[0], numbers[i]), append(kept.Index[1], x.Index[1][e]), append(kept.Index[2], x.Index[2][e])}
			kept.Values = append(kept.Values, x.Values[e])
		}
	}
	d.input = writeTensor(t, &kept)
	return d
}

// homes gives each topic the cluster that has most of its rows.
func homes(t *testing.T, run *Outcome, d day) map[int32]int32 {
	counts, homes := map[[2]int32]int{}, map[int32]int32{}
	for i, label := range labelsOf(t, run) {
		topic := d.topics[i]
		if counts[[2]int32{topic, label}]++; counts[[2]int32{topic, label}] > counts[[2]int32{topic, homes[topic]}] {
			homes[topic] = label
		} else if _, seen := homes[topic]; !seen {
			homes[topic] = label
		}
	}
	return homes
}

func wantChanges(t *testing.T, run *Outcome, added, vanished []int32) {
	t.Helper()
	if s := run.Summary; s.NewClusters != listOf(added) || s.VanishedClusters != listOf(vanished) {
		t.Errorf("new %v and vanished %v, want %v and %v", s.NewClusters, s.VanishedClusters, added, vanished)
	}
}

func TestRefitFollowsTopicsThatComeAndGo(t *testing.T) {
	for name, c := range map[string]struct {
		source
		FitOptions
	}{
		"jnkm text":  {documentDay, FitOptions{TFIDF: true}},
		"jvkm text":  {documentDay, FitOptions{TFIDF: true, Factor: factor.Options{Method: factor.JVKM}}},
		"jnkm dense": {blobDay, FitOptions{}},
		"jnks dense": {blobDay, FitOptions{Factor: factor.Options{Method: factor.JNKS}}},
		"jvkm dense": {blobDay, FitOptions{Factor: factor.Options{Method: factor.JVKM}}},
		"jvks dense": {blobDay, FitOptions{Factor: factor.Options{Method: factor.JVKS}}},
		"auto dense": {blobDay, FitOptions{Factor: factor.Options{Method: AutoMethod}}},
		"jtkm":       {tensorDay, FitOptions{Read: tensorLayout}},
	} {
		t.Run(name, func(t *testing.T) {
			c.Factor.Clusters = 4
			first := c.source(t, 0, 100, 100, 100, 100)
			earlier := mustFit(t, first.input, c.FitOptions)
			numbers := homes(t, earlier, first)
			numbers[4] = 4
			refit := func(today day, counts ...int) *Outcome {
				opts := FitOptions{Read: c.Read, TFIDF: c.TFIDF, InitFrom: earlier.dir, Candidates: counts}
				if len(counts) == 1 {
					opts.Candidates, opts.Factor.Clusters = nil, counts[0]
				}
				run := mustFit(t, today.input, opts)
				wantFinite(t, run.Run)
				for topic, home := range homes(t, run, today) {
					if home != numbers[topic] {
						t.Errorf("-k %v: topic %d is in cluster %d, want %d", counts, topic, home, numbers[topic])
					}
				}
				before, moved := readValues[int32](t, mustApply(t, today.input, earlier.dir, ApplyOptions{}).Out, "cluster"), 0
				for i, label := range labelsOf(t, run) {
					if today.topics[i] < 4 && before[i] == numbers[today.topics[i]] && label != before[i] {
						moved++
					}
				}
				if moved > len(before)/20 {
					t.Errorf("-k %v: %d of %d rows left their clusters", counts, moved, len(before))
				}
				return run
			}
			grown, shrunk, gone := c.source(t, 1, 100, 100, 100, 100, 100), c.source(t, 2, 100, 0, 100, 100), []int32{numbers[1]}
			wantChanges(t, refit(grown, 5), []int32{4}, nil)
			wantChanges(t, refit(grown, 4, 5, 6, 7), []int32{4}, nil)
			wantChanges(t, refit(shrunk, 3), nil, gone)
			wantChanges(t, refit(shrunk, 2, 3, 4, 5), nil, gone)
			wantChanges(t, refit(c.source(t, 3, 100, 100, 100, 100), 3, 4, 5, 6), nil, nil)
			wantChanges(t, refit(c.source(t, 4, 100, 0, 100, 100, 100)), []int32{4}, gone)
		})
	}
}

func TestRefitWithARangeScoresEachKAndWarnsWhenFull(t *testing.T) {
	earlier := mustFit(t, documentDay(t, 0, 200, 200, 200, 200).input, FitOptions{TFIDF: true, Factor: clusters(4)})
	for _, c := range []struct {
		rows, counts []int
		want         int
		full         bool
	}{
		{[]int{200, 200, 200, 200, 42}, []int{4, 5, 6, 7}, 5, false},
		{[]int{200, 200, 200, 200, 100, 100}, []int{4, 5, 6, 7}, 6, false},
		{[]int{200, 200, 200, 200, 100, 100}, []int{4, 5}, 5, true},
		{[]int{200, 200, 200, 200}, []int{2, 3, 4}, 4, false},
		{[]int{300, 30, 200, 100}, []int{2, 3, 4, 5, 6}, 4, false},
	} {
		run := mustFit(t, documentDay(t, 1, c.rows...).input, FitOptions{TFIDF: true, InitFrom: earlier.dir, Candidates: c.counts})
		scores := readValues[float64](t, run.path(scoresFile), "score")
		if best := slices.Index(scores, slices.Max(scores)); len(scores) != len(c.counts) || c.counts[best] != c.want || run.Summary.Clusters != c.want {
			t.Errorf("%v rows, -k %v: chose %d with the scores %v, want %d", c.rows, c.counts, run.Summary.Clusters, scores, c.want)
		}
		if full := slices.Contains(run.Summary.Warnings.Values(), kAtEdge); full != c.full {
			t.Errorf("%v rows, -k %v: warnings %v", c.rows, c.counts, run.Summary.Warnings)
		}
	}
}

func TestNumbersAreNeverUsedTwice(t *testing.T) {
	first := blobDay(t, 0, 60, 50, 40)
	run := mustFit(t, first.input, FitOptions{Factor: clusters(3)})
	run = mustFit(t, blobDay(t, 1, 60, 50).input, FitOptions{InitFrom: run.dir, Factor: clusters(2)})
	wantChanges(t, run, nil, []int32{2})
	run = mustFit(t, first.input, FitOptions{InitFrom: run.dir, Factor: clusters(3)})
	wantChanges(t, run, []int32{3}, nil)
	wantSameAsFit(t, run, mustApply(t, first.input, run.dir, ApplyOptions{}))
	run = mustFit(t, blobDay(t, 2, 0, 0, 0, 50, 50).input, FitOptions{InitFrom: run.dir, Factor: clusters(2)})
	wantChanges(t, run, []int32{4, 5}, []int32{0, 1, 3})
}

func TestRefitMeetsAnyKOrSaysWhyNot(t *testing.T) {
	same := writeInput(t, vectorColumn(slices.Repeat([][]float32{slices.Repeat([]float32{1}, 60)}, 30)))
	inputs := []string{blobDay(t, 1, 40, 40, 40).input, blobDay(t, 1, 2, 1, 1).input, same}
	for _, method := range []factor.Method{factor.JNKM, factor.JNKS, factor.JVKM, factor.JVKS} {
		for _, was := range []int{1, 3} {
			earlier := mustFit(t, blobDay(t, 0, 40, 40, 40).input, FitOptions{Factor: factor.Options{Method: method, Clusters: was}})
			for n, input := range inputs {
				for _, k := range []int{1, 2, 4, 9} {
					run, err := tryFit(t, input, FitOptions{InitFrom: earlier.dir, Factor: clusters(k)})
					if err == nil && run.Summary.Clusters != k || err != nil && (n == 0 || !fault.IsInput(err)) {
						t.Errorf("%s from %d to %d on input %d: %v", method, was, k, n, err)
					}
				}
			}
		}
	}
}

func TestRefitChangesTheRankOnlyWithK(t *testing.T) {
	input := blobDay(t, 0, 40, 40, 40).input
	earlier := mustFit(t, input, FitOptions{Factor: clusters(3)})
	_, err := tryFit(t, input, FitOptions{InitFrom: earlier.dir, Factor: factor.Options{Rank: 5}})
	wantInputError(t, err, "--rank 3")
	wide := mustFit(t, input, FitOptions{InitFrom: earlier.dir, Factor: factor.Options{Clusters: 2, Rank: 5}})
	for dir, want := range map[string]int{earlier.dir: 4, wide.dir: 5} {
		if rank := mustFit(t, input, FitOptions{InitFrom: dir, Factor: clusters(4)}).Summary.Rank; rank != want {
			t.Errorf("the rank is %d, want %d", rank, want)
		}
	}
}

func TestOldFoldersGrowAndShrink(t *testing.T) {
	for _, dir := range []string{"../testdata/run-v1", "../testdata/run-v2"} {
		run, err := OpenRun(dir)
		check(t, err)
		k, opts := run.Summary.Clusters, FitOptions{TFIDF: run.Settings.TFIDF, InitFrom: dir}
		opts.Factor.Clusters = k + 1
		wantChanges(t, mustFit(t, dir+"-input.parquet", opts), []int32{int32(k)}, nil)
		opts.Factor.Clusters = k - 1
		if s := mustFit(t, dir+"-input.parquet", opts).Summary; len(s.VanishedClusters.Values()) != 1 || len(s.NewClusters.Values()) != 0 {
			t.Errorf("%s: new %v, vanished %v", dir, s.NewClusters, s.VanishedClusters)
		}
		opts.Candidates = []int{k - 1, k, k + 1}
		wantChanges(t, mustFit(t, dir+"-input.parquet", opts), nil, nil)
	}
}

func TestARefitWithNoSurvivorChoosesKAfresh(t *testing.T) {
	earlier := mustFit(t, blobDay(t, 0, 80, 80).input, FitOptions{Factor: clusters(2)})
	run := mustFit(t, blobDay(t, 1, 0, 0, 80, 80, 80).input, FitOptions{InitFrom: earlier.dir, Candidates: []int{1, 2, 3, 4, 5}})
	wantChanges(t, run, []int32{2, 3, 4}, []int32{0, 1})
}
