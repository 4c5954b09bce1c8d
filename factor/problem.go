package factor

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"slices"
	"time"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/fault"
)

// ErrTooFewClusters is wrapped by the error of a fit whose data hold fewer distinct groups than Clusters.
var ErrTooFewClusters = errors.New("the data hold too few distinct clusters")

// problem is what all the restarts of a fit share.
type problem struct {
	form
	data        solver.Data
	squaredNorm float64
	usable      int // rows of the primary mode that are not empty
	options     Options
	// settings gets its shape, constraints and penalties from the first start.
	settings Settings
	threads  int
	began    time.Time
	// costGain turns the costs of the trace into those of all rows, where the data are a subset.
	costGain float64
}

func threadsOrAll(threads int) int { return cmp.Or(threads, runtime.GOMAXPROCS(0)) }

func newProblem(x solver.Data, unit float64, opts Options) (*problem, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	p := &problem{data: x, options: opts, threads: threadsOrAll(opts.Threads), began: time.Now(), costGain: 1}
	p.settings = Settings{
		Method: opts.Method, Clusters: opts.Clusters, ClusterModes: slices.Clone(opts.ClusterModes),
		Schedule: cmp.Or(opts.Schedule, Cyclic), Seed: opts.Seed,
	}
	p.form = newForm(opts.Method, p.settings.ClusterModes, opts.Mu != nil && *opts.Mu == 0, unit)
	sizes, err := p.countRows()
	if err != nil {
		return nil, err
	}
	if gain := p.freeGain(); gain > 0x1p110 || gain < 0x1p-110 {
		return nil, fault.Input("rows have a length of about %.3g, for which W would leave float32's range; rescale the data or pass --weighting l2", unit)
	}
	defaults := defaultsFor(opts.Method)
	p.settings.MaxIter = cmp.Or(opts.MaxIter, defaults.maxIter)
	p.settings.Tol = valueOr(opts.Tol, defaults.tol)
	if opts.twoStage() && opts.Method == JNKM {
		p.settings.Tol = valueOr(opts.Tol, plainNMFTol)
	}
	p.settings.Restarts = max(opts.Restarts, 1)
	if opts.Init != nil {
		p.settings.Restarts = 1
	}
	if err := cmp.Or(p.resolveShape(sizes), p.checkInit()); err != nil {
		return nil, err
	}
	if dearness := float64(p.settings.Rank) / dearRank; dearness > 1 && !opts.papersCost() && !opts.Method.Tensor() && !p.VolMin {
		p.Rough, p.settings.Tol = true, valueOr(opts.Tol, defaults.tol*math.Pow(dearness, 4))
	}
	return p, nil
}

func valueOr(given *float64, otherwise float64) float64 {
	if given != nil {
		return *given
	}
	return otherwise
}

// countRows returns each mode's size, leaving out the empty rows of the clustered ones.
func (p *problem) countRows() ([]int, error) {
	sizes := p.data.Sizes()
	for _, n := range p.Clustered {
		usable, squaredNorm := 0, 0.0
		for _, square := range p.data.RowSquares(n) {
			squaredNorm += float64(square)
			if square > 0 {
				usable++
			}
		}
		switch k := p.settings.Clusters; {
		case usable == 0:
			return nil, fault.Input("there is nothing to fit: none of the %d samples has a nonzero feature", sizes[n])
		case usable < k:
			return nil, fault.Input("%w: -k is %d, but the samples with a nonzero feature number only %d; lower -k", ErrTooFewClusters, k, usable)
		}
		sizes[n], p.squaredNorm = usable, squaredNorm
	}
	p.usable = sizes[p.Clustered[0]]
	return sizes, nil
}

// rankLimit is the highest rank that data of these sizes can determine.
func rankLimit(method Method, sizes []int) int {
	switch {
	case method.Tensor():
		return min(maxRank, sizes[0]*sizes[1], sizes[0]*sizes[2], sizes[1]*sizes[2])
	case method.VolMin():
		return min(maxRank, sizes[0], sizes[1]+1)
	}
	return min(maxRank, sizes[0], sizes[1])
}

func (o Options) rankFor(sizes []int) int {
	switch {
	case o.Rank > 0:
		return o.Rank
	case o.Init != nil:
		return o.Init.Settings.Rank
	}
	rank := defaultsFor(o.Method).rank(o.Clusters, sizes)
	if len(o.SubspaceDims) > 0 {
		rank = max(rank, 2*slices.Max(o.SubspaceDims)+1)
	}
	return min(rank, rankLimit(o.Method, sizes))
}

// resolveShape settles the rank and the subspace dimensions.
func (p *problem) resolveShape(sizes []int) error {
	s, opts := &p.settings, p.options
	s.Rank = opts.rankFor(sizes)
	switch limit := rankLimit(s.Method, sizes); {
	case s.Rank > limit && opts.Init != nil:
		return fault.Input("the earlier run has rank %d, but today's samples and features allow at most %d; restore the features that have gone, or start afresh", s.Rank, limit)
	case s.Rank > limit:
		return fault.Input("--rank is %d, but the samples and features in use allow at most %d; lower --rank", s.Rank, limit)
	}
	if !s.Method.Subspaces() {
		return nil
	}
	dims := opts.SubspaceDims
	switch {
	case len(dims) > 0:
	case opts.Init != nil && len(opts.Init.Settings.SubspaceDims) > 0:
		dims = opts.Init.Settings.SubspaceDims
	default:
		dims = []int{max(defaultsFor(s.Method).subspaceDim(s.Clusters, latentDim(s.Method, s.Rank), p.usable), 0)}
	}
	s.SubspaceDims = slices.Clone(dims)
	if len(dims) == 1 {
		s.SubspaceDims = slices.Repeat(dims, s.Clusters)
	}
	return checkSubspaceDims(s.Method, dims, s.Rank)
}

// checkInit refuses an earlier model whose shape differs from this fit's.
func (p *problem) checkInit() error {
	init := p.options.Init
	if init == nil {
		return nil
	}
	if err := init.validate(); err != nil {
		return err
	}
	was, now := init.Settings, p.settings
	for _, setting := range []struct {
		name     string
		same     bool
		was, now any
	}{
		{"--method", was.Method == now.Method, was.Method, now.Method},
		{"-k", was.Clusters == now.Clusters, was.Clusters, now.Clusters},
		{"--rank", was.Rank == now.Rank, was.Rank, now.Rank},
		{"--subspace-dim", slices.Equal(was.SubspaceDims, now.SubspaceDims), was.SubspaceDims, now.SubspaceDims},
		{"the clustered modes", slices.Equal(was.ClusterModes, now.ClusterModes), was.ClusterModes, now.ClusterModes},
	} {
		if !setting.same {
			return fault.Input("the earlier run had %s %v, and this one has %v; make them agree, or start afresh", setting.name, setting.was, setting.now)
		}
	}
	return p.checkFeatures(init)
}

func (p *problem) checkFeatures(init *Model) error {
	for i, n := range p.Others(p.Clustered[0]) {
		if rows, size := init.Factors[i].Rows, p.data.Sizes()[n]; rows != size {
			return fault.Input("the earlier model has %d features where the data have %d", rows, size)
		}
		if !slices.ContainsFunc(init.Factors[i].Data, func(v float32) bool { return v != 0 }) {
			return fault.Input("the data share no feature with the earlier run; start afresh")
		}
	}
	return nil
}
