package factor

import (
	"cmp"
	"context"
	"time"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/mttkrp"
	"jfa-pipe/factor/internal/solver"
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
	p, err := newProblem(solver.Matrix{Matrix: x}, x.Unit(), opts)
	if err != nil {
		return nil, err
	}
	part, err := drawSubset(ctx, x, opts)
	if err != nil {
		return nil, err
	}
	if part != nil {
		return p.solveLarge(ctx, x, part)
	}
	return resultOf(p.solve(ctx))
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
	p, err := newProblem(solver.Tensor{Tensor: tensor}, tensor.Unit(), opts)
	if err != nil {
		return nil, err
	}
	return resultOf(p.solve(ctx))
}

// attempt is what a restart leaves. It has no H, which the model gives again.
type attempt struct {
	result *Result
	cost   float64     // as a share of the data that took part
	rest   solver.Cost // the terms that do not involve H
}

func resultOf(a *attempt, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	return a.result, nil
}

func (p *problem) solve(ctx context.Context) (*attempt, error) {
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
	return best, p.finish(ctx, best)
}

func (p *problem) attempt(ctx context.Context, restart int) (*attempt, error) {
	s, err := p.begin(ctx, restart)
	if err != nil {
		return nil, err
	}
	objective, result := p.objective(), &Result{LeftOut: s.LeftOut, Neighbours: Neighbours(s.Neighbours())}
	if err := p.iterate(ctx, s.Factors, restart, result); err != nil {
		return nil, err
	}
	if objective.Lambda == 0 {
		if err := p.clusterAfterwards(ctx, s.Factors, restart); err != nil {
			return nil, err
		}
	}
	result.Model, result.OtherModes = p.model(s.Factors), p.otherModes(s.Factors)
	return &attempt{result, s.Cost(objective.Penalties).Total() / s.SquaredNorm, s.CostWithout(p.Clustered[0], objective.Penalties)}, nil
}

// iterate runs the loop by the schedule, and fills in the result's trace and stop reason.
func (p *problem) iterate(ctx context.Context, f *solver.Factors, restart int, result *Result) error {
	greedy := map[Schedule][]bool{Cyclic: {false}, MBI: {true}, CyclicThenMBI: {false, true}}[p.settings.Schedule]
	loop := solver.Loop{Objective: p.objective(), MaxIter: p.settings.MaxIter, Sweeps: defaultsFor(p.settings.Method).sweeps}
	if tol := p.settings.Tol; tol > 0 {
		loop.Settled = func(gain, cost float64) bool { return gain <= tol*cost }
	}
	loop.Record = func(cost solver.Cost, changed int) {
		step := Step{
			Restart: restart, Iteration: len(result.Trace) + 1, MaxIter: len(greedy) * loop.MaxIter,
			Cost: p.unscaled(cost).times(p.costGain), Changed: changed, Elapsed: time.Since(p.began),
		}
		result.Trace = append(result.Trace, step)
		if p.options.Progress != nil {
			p.options.Progress(step)
		}
	}
	for _, loop.Greedy = range greedy {
		converged, err := loop.Run(ctx, f)
		if err != nil {
			return err
		}
		if result.Stop = IterationLimit; converged {
			result.Stop = Converged
		}
	}
	return nil
}
