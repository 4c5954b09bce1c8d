package start

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/parallel"
)

// partition labels each row with a number below count.
type partition struct {
	labels []int32
	count  int
}

// renumbered closes the gaps in labels, in place.
func renumbered(labels []int32) partition {
	numbers, count := make([]int32, slices.Max(labels)+1), int32(0)
	for i, old := range labels {
		if numbers[old] == 0 {
			count++
			numbers[old] = count
		}
		labels[i] = numbers[old] - 1
	}
	return partition{labels, int(count)}
}

// lookUp replaces each label by its entry in a table.
func lookUp(table, labels []int32) []int32 {
	found := make([]int32, len(labels))
	for i, label := range labels {
		found[i] = table[label]
	}
	return found
}

// sizes leaves out the rows labelled -1.
func (p partition) sizes() []float64 {
	sizes := make([]float64, p.count)
	for _, label := range p.labels {
		if label >= 0 {
			sizes[label]++
		}
	}
	return sizes
}

// task is what a candidate is given. It must not change the view.
type task struct {
	*view
	k, threads int
	rng        *rand.Rand
	advance    progress
}

// seedings is how often a candidate tries K-means. With few groups a try is cheap, and one wrong group costs much.
func (t task) seedings() int {
	const few = 16
	if t.k <= few {
		return 3
	}
	return 1
}

// candidates each propose a few partitions into k groups, or none if the view does not suit them.
// They fail on different data, which is what makes their vote worth more than any one of them.
var candidates = []func(context.Context, task) ([][]int32, error){
	spectralPieces,
	informativeGroups,
	grownPieces,
	smoothedMeans,
}

// partition sorts the sample into one group for each cluster. Some stay empty if the rows are too alike.
func (s *sample) partition(ctx context.Context) (_ []int32, err error) {
	switch {
	case s.groups != nil:
	case s.clusters == 1:
		s.groups = make([]int32, len(s.rows))
	default:
		s.groups, err = task{s.view, s.clusters, s.threads, s.rng, s.advance}.elect(ctx)
	}
	return s.groups, err
}

// elect has the judge rank the candidates' partitions, and returns their consensus.
func (t task) elect(ctx context.Context) ([]int32, error) {
	if t.graph == nil {
		return t.plainMeans(ctx)
	}
	proposals, err := t.propose(ctx, t.rng.Uint64(), 0)
	if err != nil {
		return nil, err
	}
	// A partition with too few groups would win by lumping.
	var full []partition
	for _, labels := range proposals {
		if p := renumbered(labels); p.count == t.k {
			full = append(full, p)
		}
	}
	if len(full) == 0 {
		return t.plainMeans(ctx)
	}
	defer t.advance.by(judgeShare)
	return consensus(t.rank(full), t.k), nil
}

// propose collects the partitions of all candidates. Each has a random stream of its own in each round.
func (t task) propose(ctx context.Context, seed uint64, round int) ([][]int32, error) {
	proposals := make([][][]int32, len(candidates))
	err := parallel.Try(ctx, t.threads, len(candidates), func(_, c int) (err error) {
		own := t
		own.rng = rand.New(rand.NewPCG(seed, uint64(round*len(candidates)+c)))
		proposals[c], err = candidates[c](ctx, own)
		t.advance.by(candidatesShare / float64(len(candidates)))
		return err
	})
	return slices.Concat(proposals...), err
}

// plainMeans is for rows that are too few or too alike for a graph.
func (t task) plainMeans(ctx context.Context) ([]int32, error) {
	points, err := t.coordinates(ctx)
	if err != nil {
		return nil, err
	}
	return kMeans(ctx, t.threads, points.Panels(points.Dim), t.k, kMeansSeedings, t.rng)
}
