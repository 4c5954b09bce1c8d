package start

import (
	"context"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// History holds the sizes that the earlier clusters had, and unless nil, the factor by which each column's weight has changed since.
type History struct{ Sizes, Gains []float64 }

// Option is a number of clusters that a Plan has weighed.
type Option struct {
	Clusters int
	// Score is 1, less the share of the rows in new topics that get no cluster, in surviving
	// clusters that are dropped, and in clusters that are split off though they are not new.
	Score float64
	// RelativeError is that of the clusters' means.
	RelativeError float64
}

// Plan says which clusters a refit starts with.
type Plan struct {
	// Kept lists the earlier clusters that survive, ascending. They come first, and new ones after them.
	Kept     []int
	Clusters int
	// Wanted is the surviving clusters and the new topics together, counted up to one more than there is room for.
	Wanted  int
	Options []Option

	sample *sample // nil if the clusters stay as they are
	rows   []int
	groups []int32 // of those rows
}

// Changes reports whether any cluster comes or goes.
func (p *Plan) Changes() bool { return p.sample != nil }

// rowsToJudge of each cluster tell whether its topic is still there.
const rowsToJudge = 200

// PlanRefit chooses among counts, which ascend. It drops the clusters that today's rows have left, and adds one for each new topic.
// To meet a count it then drops the weakest clusters, or splits others. It has no Options if the rows are too alike for any count.
func PlanRefit(ctx context.Context, x solver.Data, e Earlier, history History, counts []int, r Request) (*Plan, error) {
	f, err := e.placed(ctx, x, r, nil)
	if err != nil {
		return nil, err
	}
	m := f.Primary()
	prior.Assign(r.Threads, e.Clusters, m.Points, m.Labels)
	y := yesterday{labels: m.Labels[:m.Points.Rows], sizes: history.Sizes, directional: true, Hold: e.Hold}
	if matrix, ok := x.(solver.Matrix); ok {
		y.x, y.prototypes = matrix.Matrix, e.factor(0, x.Sizes()[1]).times(e.centres())
		for j, gain := range history.Gains {
			for k := range y.prototypes.cols {
				y.prototypes.row(j)[k] *= float32(gain)
			}
		}
		y.directional = r.Spherical || !r.VolMin && TextLike(StatsOf(y.x))
	} else if y.x, y.prototypes, err = e.flatten(ctx, x, r); err != nil {
		return nil, err
	}
	return y.plan(ctx, counts, r)
}

// yesterday is an earlier model as today's rows x see it.
type yesterday struct {
	x           *sparse.Matrix
	labels      []int32
	prototypes  table
	sizes       []float64
	directional bool
	Hold
}

func (y yesterday) plan(ctx context.Context, counts []int, r Request) (*Plan, error) {
	earlier, most := len(y.sizes), counts[len(counts)-1]
	x, prototypes, directional := y.x, y.prototypes, y.directional
	members := y.someMembers(r)
	judged := slices.Sorted(slices.Values(slices.Concat(members...)))
	rows, err := x.Select(ctx, judged)
	if err != nil {
		return nil, err
	}
	c := newCensus(rows, pick(y.labels, judged), prototypes, directional)
	present := presence(c.typicalShares(y.sizes), partition{y.labels, earlier}.sizes(), y.sizes)
	kept := where(earlier, func(k int) bool { return present[k] > 0 })
	if len(kept) == earlier && slices.Equal(counts, []int{earlier}) {
		return &Plan{Kept: kept, Clusters: earlier, Wanted: earlier, Options: []Option{{earlier, 1, c.relativeError()}}}, nil
	}

	r.Clusters = max(most, 2)
	s, err := drawSample(ctx, x, r)
	if err != nil {
		return nil, err
	}
	// The sample may have missed a small cluster, or left out its rows as copies.
	surveyed, sampled := slices.Clone(s.rows), prior.Sizes(pick(y.labels, s.rows), earlier)
	for _, k := range kept {
		if sampled[k] < minRowsPerGroup {
			surveyed = append(surveyed, members[k][:min(len(members[k]), rowsPerCluster)]...)
		}
	}
	if c, err = s.census(ctx, surveyed, pick(y.labels, surveyed), prototypes, directional); err != nil {
		return nil, err
	}
	c.graph, c.proof = s.graph, y.proofFor(s)
	if y.Anchor { // as the earlier fit did, so that rows which the model misplaces do not pass for new
		copy(c.labels, s.askNeighbours(c.labels[:len(s.rows)], earlier))
		c.tally(earlier)
	}
	p := &planner{census: c, counts: counts, present: present, threads: r.Threads}
	p.keepOnly(kept)
	var groupings [][]int
	if most > len(kept) || most == len(kept) && len(counts) > 1 {
		if groupings, err = s.groupings(ctx, groupCounts(len(kept), most)); err != nil {
			return nil, err
		}
	}
	plan, err := p.choose(ctx, kept, groupings)
	if err == nil && (plan.Clusters != earlier || len(plan.Kept) != earlier) {
		plan.sample, plan.rows = s, surveyed
	}
	return plan, err
}

func (y yesterday) proofFor(s *sample) proof {
	switch {
	case s.documents == nil:
		return forPoints
	case y.GroupColumns:
		return forDocuments
	}
	return forCompressedDocuments
}

// groupCounts are the numbers of groups among which new topics are sought: a large one shows whole in the first, and a small one in the last.
func groupCounts(kept, most int) []int {
	const spare = 8
	return []int{max(kept+1, 2), max(most, kept+spare)}
}

// someMembers draws up to rowsToJudge of each cluster's rows.
func (y yesterday) someMembers(r Request) [][]int {
	members := prior.Members(y.labels, len(y.sizes))
	for k, rows := range members {
		members[k] = draw(rows, min(rowsToJudge, max(maxSample/len(members), rowsPerCluster)), r.Rng)
	}
	return members
}

// census takes rows that are dense into the space of the sample's singular vectors, where they cost less.
func (s *sample) census(ctx context.Context, rows []int, labels []int32, prototypes table, directional bool) (*census, error) {
	x, err := s.whole.Select(ctx, rows)
	if err != nil {
		return nil, err
	}
	if s.spectrum == nil {
		return newCensus(x, labels, prototypes, directional), nil
	}
	axes := table{s.spectrum.V[:x.Cols*kernel.Pad(len(s.spectrum.Values))], len(s.spectrum.Values)}
	if x, err = axes.dotsWith(x).sparse(); err != nil {
		return nil, err
	}
	return newCensus(x, labels, axes.transposeTimes(prototypes), directional), nil
}
