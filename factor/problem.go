package factor

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"slices"
	"time"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/fault"
)

// ErrTooFewClusters is wrapped by the error of a fit whose data hold fewer distinct groups than Clusters.
var ErrTooFewClusters = errors.New("the data hold too few distinct clusters")

// Beyond this many times the data's scale, a weight would swamp the fit term in float32.
const maxWeight = 1e8

// problem is what all the restarts of a fit share.
type problem struct {
	form
	data        data
	squaredNorm float64
	usable      int // rows of the primary mode that are not empty
	options     Options
	recipe      recipe
	// settings gets its penalties from the first start, which defaults may look at.
	settings Settings
	threads  int
	began    time.Time
}

func threadsOrAll(threads int) int { return cmp.Or(threads, runtime.GOMAXPROCS(0)) }

func newProblem(x data, unit float64, opts Options) (*problem, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	p := &problem{data: x, options: opts, threads: threadsOrAll(opts.Threads), began: time.Now()}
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
	p.recipe = recipeFor(opts.Method)
	p.settings.MaxIter = cmp.Or(opts.MaxIter, p.recipe.maxIter)
	p.settings.Tol = valueOr(opts.Tol, p.recipe.tol)
	p.settings.Restarts = cmp.Or(opts.Restarts, p.recipe.restarts(sizes))
	if opts.Init != nil {
		p.settings.Restarts = 1
	}
	return p, cmp.Or(p.resolveShape(sizes), p.checkInit())
}

func valueOr(given *float64, otherwise float64) float64 {
	if given != nil {
		return *given
	}
	return otherwise
}

// countRows returns each mode's size, leaving out the empty rows of the clustered ones.
func (p *problem) countRows() ([]int, error) {
	sizes := p.data.sizes()
	for _, n := range p.clustered {
		usable, squaredNorm := 0, 0.0
		for _, square := range p.data.rowSquares(n) {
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
	p.usable = sizes[p.clustered[0]]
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
	rank := recipeFor(o.Method).rank(o.Clusters, sizes)
	if len(o.SubspaceDims) > 0 {
		rank = max(rank, 2*slices.Max(o.SubspaceDims)+1)
	}
	return min(rank, rankLimit(o.Method, sizes))
}

// resolveShape settles the rank and the subspace dimensions.
func (p *problem) resolveShape(sizes []int) error {
	s, opts := &p.settings, p.options
	s.Rank = opts.rankFor(sizes)
	if limit := rankLimit(s.Method, sizes); s.Rank > limit {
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
		dims = []int{max(p.recipe.subspaceDim(s.Clusters, latentDim(s.Method, s.Rank), p.usable), 0)}
	}
	s.SubspaceDims = slices.Clone(dims)
	if len(dims) == 1 {
		s.SubspaceDims = slices.Repeat(dims, s.Clusters)
	}
	return checkSubspaceDims(s.Method, dims, s.Rank)
}

func (p *problem) newPrior() prior.Prior {
	return prior.New(p.settings.Clusters, p.settings.Rank, p.settings.SubspaceDims)
}

// resolveWeights fills the settings' penalties: the user's, or else the given defaults.
func (p *problem) resolveWeights(defaults penalties) error {
	s, opts, units := &p.settings, p.options, p.penaltyUnits()
	s.Lambda = valueOr(opts.Lambda, defaults.lambda*units.lambda)
	s.Eta = valueOr(opts.Eta, defaults.eta*units.eta)
	s.Beta = valueOr(opts.Beta, defaults.beta*units.beta)
	s.L1 = opts.L1
	if p.spherical {
		// The paper's ratio, which keeps each ‖h‖ within a hundredth of 1.
		s.Mu = valueOr(opts.Mu, 100*cmp.Or(s.Lambda, units.mu))
	}
	return checkWeights(p.scaledWeights(*s), p.squaredNorm)
}

func (f form) scaledWeights(s Settings) penalties {
	units := f.penaltyUnits()
	return penalties{s.Lambda / units.lambda, s.Mu / units.mu, s.Eta / units.eta, s.Beta / units.beta, s.L1 / units.l1}
}

func checkWeights(w penalties, squaredNorm float64) error {
	for i, excess := range []float64{w.lambda, w.mu / 100, w.eta / squaredNorm, w.beta / squaredNorm, w.l1 / squaredNorm} {
		if flag := []string{"lambda", "mu", "eta", "beta", "l1"}[i]; excess > maxWeight || excess < 0 || math.IsNaN(excess) {
			return fault.Input("--%s is %.3g times the scale of the data, which would no longer count; lower it or leave it out", flag, excess)
		}
	}
	return nil
}
