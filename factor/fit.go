package factor

import (
	"cmp"
	"context"
	"math/rand/v2"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/mttkrp"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// Fit factors x and clusters its rows. If ctx ends first, it returns ctx's error.
func Fit(ctx context.Context, x *sparse.Matrix, opts Options) (*Result, error) {
	opts.Method = cmp.Or(opts.Method, JNKM)
	if opts.Method.Tensor() {
		return nil, fault.Input("--method %s needs a tensor; name its columns with --row, --col, --slab and --value", opts.Method)
	}
	if x == nil {
		return nil, fault.Input("the matrix is nil")
	}
	p, err := newProblem(matrixData{x}, x.Unit(), opts)
	if err != nil {
		return nil, err
	}
	return p.solve(ctx)
}

// FitTensor factors x and clusters the modes that opts names. If ctx ends first, it returns ctx's error.
func FitTensor(ctx context.Context, x *sparse.Tensor, opts Options) (*Result, error) {
	opts.Method = cmp.Or(opts.Method, JTKM)
	if opts.Method.known() && !opts.Method.Tensor() {
		return nil, fault.Input("--method %s needs a matrix; choose %s or %s for a tensor", opts.Method, JTKM, JTKS)
	}
	if len(opts.ClusterModes) == 0 {
		opts.ClusterModes = []int{0}
	}
	tensor, err := mttkrp.New(x)
	if err != nil {
		return nil, err
	}
	p, err := newProblem(tensorData{tensor}, tensor.Unit(), opts)
	if err != nil {
		return nil, err
	}
	return p.solve(ctx)
}

// attempt is what a restart leaves. It has no H, which the model gives again.
type attempt struct {
	result *Result
	cost   float64
	rest   Cost // the terms that do not involve H
}

func (p *problem) solve(ctx context.Context) (*Result, error) {
	var best *attempt
	for restart := range p.settings.Restarts {
		a, err := p.attempt(ctx, restart)
		if err != nil {
			return nil, err
		}
		if best == nil || prior.Lower(a.cost, best.cost) {
			best = a
		}
	}
	if err := p.finish(ctx, best); err != nil {
		return nil, err
	}
	return best.result, nil
}

func (p *problem) attempt(ctx context.Context, restart int) (*attempt, error) {
	s, err := p.begin(ctx, restart)
	if err != nil {
		return nil, err
	}
	first := s.system(s.clustered[0])
	trace, stop, err := s.run(ctx, restart)
	if err != nil {
		return nil, err
	}
	warnings := s.driftWarning(first)
	if s.weights.lambda == 0 {
		if err := s.clusterAfterwards(ctx, restart); err != nil {
			return nil, err
		}
	}
	result := &Result{Model: s.model(), OtherModes: s.otherModes(), Stop: stop, Trace: trace, Warnings: warnings}
	return &attempt{result: result, cost: s.cost().Total(), rest: s.penaltiesWithout(s.clustered[0])}, nil
}

// begin returns a started state whose weights are set and whose cost is known.
func (p *problem) begin(ctx context.Context, restart int) (*state, error) {
	s, start := newState(p), p.recipe.start
	if p.options.Init != nil {
		start = startFromModel
	}
	if err := start(ctx, s, restart, rand.New(rand.NewPCG(p.settings.Seed, uint64(restart)))); err != nil {
		return nil, err
	}
	if restart == 0 { // all restarts must share one cost
		if err := p.resolveWeights(p.recipe.weights(s)); err != nil {
			return nil, err
		}
		if p.recipe.tolAfterStart != nil {
			p.settings.Tol = valueOr(p.options.Tol, p.recipe.tolAfterStart(s))
		}
	}
	s.setWeights(p.scaledWeights(p.settings))
	s.measure()
	s.balance()
	return s, nil
}

// clusterAfterwards is the second stage of a fit at λ = 0.
func (s *state) clusterAfterwards(ctx context.Context, restart int) error {
	if s.recipe.secondStage != nil && s.options.Init == nil {
		return s.recipe.secondStage(ctx, s, rand.New(rand.NewPCG(s.settings.Seed, ^uint64(restart))))
	}
	for _, n := range s.clustered {
		if err := s.lloyd(ctx, s.factors[n]); err != nil {
			return err
		}
	}
	return nil
}
