package factor

import (
	"cmp"
	"context"
	"slices"

	"jfa-pipe/factor/internal/mttkrp"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/factor/internal/start"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// History is what Revise needs to know of an earlier fit besides its model.
type History struct {
	// Sizes counts the rows that each cluster had.
	Sizes []int64
	// Gains, unless nil, holds for each feature of a matrix its weight today over its weight then.
	// A new topic lowers the idf of its own terms, which would otherwise hide it.
	Gains []float64
}

// Revision is an earlier model whose clusters have been brought up to date with today's data.
type Revision struct {
	// Model is for Options.Init. It is the earlier model itself if no cluster comes or goes.
	Model *Model
	// Kept lists the earlier clusters that survive, ascending. They are Model's first ones, and any others are new.
	Kept []int
	// Wanted counts the survivors and the new topics, though no more than one that there was no room for.
	Wanted int
	// Counts has an entry for each number of clusters that the data can hold, ascending. Model has the first of the best.
	Counts []CountScore
}

// CountScore says how well a number of clusters suits a Revision.
type CountScore struct {
	Clusters int
	// Score is 1, less the share of the rows in new topics that get no cluster, in surviving
	// clusters that are dropped, and in clusters that are split off though they are not new.
	Score float64
	// RelativeError is that of the clusters' means on a sample.
	RelativeError float64
}

// Revise prepares opts.Init for a fit of x with one of counts clusters. It drops the clusters that x's rows
// have left, and adds one for each new topic. To meet a count it then drops the weakest clusters, or splits others.
// opts.Clusters is not used.
func Revise(ctx context.Context, x *sparse.Matrix, opts Options, history History, counts []int) (*Revision, error) {
	if x == nil {
		return nil, fault.Input("the matrix is nil")
	}
	return onSubset(ctx, x, opts, slices.Max(append([]int{1}, counts...)), func(x *sparse.Matrix) (*Revision, error) {
		return revise(ctx, solver.Matrix{Matrix: x}, x.Unit(), opts, history, counts)
	})
}

// ReviseTensor is Revise for a tensor.
func ReviseTensor(ctx context.Context, x *sparse.Tensor, opts Options, history History, counts []int) (*Revision, error) {
	tensor, err := mttkrp.New(x)
	if err != nil {
		return nil, err
	}
	return revise(ctx, solver.Tensor{Tensor: tensor}, tensor.Unit(), opts, history, counts)
}

func revise(ctx context.Context, x solver.Data, unit float64, opts Options, history History, counts []int) (*Revision, error) {
	init, counts := opts.Init, slices.Compact(slices.Sorted(slices.Values(counts)))
	if err := init.validate(); err != nil {
		return nil, err
	}
	was, sizes := init.Settings, history.Sizes
	switch {
	case len(sizes) != was.Clusters || slices.Min(sizes) < 0 || len(counts) == 0:
		return nil, fault.Input("a revision needs the size of each of the %d earlier clusters, and a number of clusters to aim for", was.Clusters)
	case history.Gains != nil && len(history.Gains) != init.Factors[0].Rows:
		return nil, fault.Input("there are %d gains for the earlier model's %d features", len(history.Gains), init.Factors[0].Rows)
	case was.Method.Tensor() != (len(x.Sizes()) == 3):
		return nil, fault.Input("the earlier model's method %s does not suit data with %d modes", was.Method, len(x.Sizes()))
	}
	opts.Method, opts.ClusterModes, opts.Clusters, opts.Init = was.Method, was.ClusterModes, counts[0], nil
	if opts.Rank == was.Rank && !was.RankFollowsClusters() { // it stays anyway, as far as the data allow
		opts.Rank = 0
	}
	p, err := newProblem(x, unit, opts)
	if err != nil {
		return nil, err
	}
	if err := p.checkFeatures(init); err != nil {
		return nil, err
	}
	p.options.Init = init
	counts = slices.DeleteFunc(counts, func(k int) bool { return k > min(p.usable, maxClusters) })

	r := p.request(0, 0)
	r.Rank = p.revisedRank(counts[len(counts)-1])
	earlierSizes := make([]float64, len(sizes))
	for k, size := range sizes {
		earlierSizes[k] = float64(size)
	}
	plan, err := start.PlanRefit(ctx, x, p.earlier(), start.History{Sizes: earlierSizes, Gains: history.Gains}, counts, r)
	if err != nil {
		return nil, err
	}
	if len(plan.Options) == 0 {
		return nil, p.tooFewClusters()
	}
	revision := &Revision{Model: init, Kept: plan.Kept, Wanted: plan.Wanted}
	for _, option := range plan.Options {
		revision.Counts = append(revision.Counts, CountScore(option))
	}
	if plan.Changes() {
		revision.Model, err = p.rebuild(ctx, plan)
	}
	return revision, err
}

// RankFollowsClusters reports whether the rank is the method's default, and that is a multiple of the clusters.
func (s Settings) RankFollowsClusters() bool {
	return (!s.Method.Subspaces() || s.Method.Tensor()) && s.Rank == defaultsFor(s.Method).rank(s.Clusters, nil)
}

// revisedRank is the rank for so many clusters: the one given, or else the earlier one unless that follows the clusters.
func (p *problem) revisedRank(clusters int) int {
	was := p.options.Init.Settings
	rank, sizes := was.Rank, p.data.Sizes()
	if was.RankFollowsClusters() {
		rank = defaultsFor(was.Method).rank(clusters, nil)
	}
	sizes[p.Clustered[0]] = p.usable
	return cmp.Or(p.options.Rank, min(rank, rankLimit(was.Method, sizes)))
}

// revisedDims are the ones given, or else the survivors' own and their median for each new cluster.
func (p *problem) revisedDims(plan *start.Plan, rank int) []int {
	was, given := p.options.Init.Settings, p.options.SubspaceDims
	if !was.Method.Subspaces() {
		return nil
	}
	if len(given) > 0 {
		return slices.Repeat(given, plan.Clusters/len(given))
	}
	earlier := make([]int, was.Clusters)
	for k, basis := range p.options.Init.Bases {
		earlier[k] = max(min(basis.Rows, latentDim(was.Method, rank)-1), 0)
	}
	dims := slices.Repeat([]int{slices.Sorted(slices.Values(earlier))[len(earlier)/2]}, plan.Clusters)
	for place, k := range plan.Kept {
		dims[place] = earlier[k]
	}
	return dims
}

// rebuild returns a model with the plan's clusters, which has not been iterated.
func (p *problem) rebuild(ctx context.Context, plan *start.Plan) (*Model, error) {
	s, earlier := &p.settings, p.earlier()
	s.Clusters, s.Rank = plan.Clusters, p.revisedRank(plan.Clusters)
	if s.SubspaceDims = p.revisedDims(plan, s.Rank); s.SubspaceDims != nil {
		if err := (Options{Clusters: s.Clusters, Rank: s.Rank, SubspaceDims: s.SubspaceDims}).validateSubspaces(s.Method); err != nil {
			return nil, err
		}
	}
	first, err := plan.Rebuild(ctx, p.data, earlier, p.request(0, 1))
	if err != nil {
		return nil, err
	}
	first.Anchor = earlier.Anchor
	s.Pull, s.Constraints = first.Pull, p.constraints(first)
	return p.model(first.Factors), nil
}
