package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/bench/paper/baseline"
	"jfa-pipe/factor"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// joint is one of our methods, on one core. It takes K, F and the seed from the problem.
func joint(name string, options factor.Options) method {
	return method{name: name, solve: func(ctx context.Context, p problem) (answer, error) {
		options := options
		options.Clusters, options.Rank, options.Seed, options.Threads = p.clusters, p.rank, p.seed, 1
		if p.tensor != nil {
			result, err := factor.FitTensor(ctx, p.tensor, options)
			if err != nil {
				return answer{}, err
			}
			return answer{result.Labels, tensorFactors(result)}, nil
		}
		x, err := sparse.NewMatrix(p.x)
		if err != nil {
			return answer{}, err
		}
		result, err := factor.Fit(ctx, x, options)
		if err = errors.Join(err, x.Close()); err != nil {
			return answer{}, err
		}
		return answer{result.Labels, []*mat.Dense{float64s(result.Model.Factors[0])}}, nil
	}}
}

func float64s(m factor.Dense) *mat.Dense { return synth.FromFloat32(m.Data, m.Rows, m.Cols, m.Cols) }

// tensorFactors returns A, B and C, with the clustered mode's scales multiplied in.
func tensorFactors(r *factor.Result) []*mat.Dense {
	clustered := float64s(r.H)
	clustered.Apply(func(i, _ int, v float64) float64 { return v * r.Scale[i] }, clustered)
	others := []*mat.Dense{float64s(r.Model.Factors[0]), float64s(r.Model.Factors[1])}
	return slices.Insert(others, r.Model.Settings.ClusterModes[0], clustered)
}

type matrixBaseline func(context.Context, *sparse.CSR, baseline.Config) (*baseline.Result, error)

// rival is a baseline. What config leaves unset comes from the problem.
func rival(name string, solve matrixBaseline, config baseline.Config) method {
	return method{name: name, solve: func(ctx context.Context, p problem) (answer, error) {
		result, err := solve(ctx, p.x, p.configure(config))
		if err != nil {
			return answer{}, err
		}
		if len(result.Factors) == 0 {
			return answer{labels: result.Labels}, nil
		}
		return answer{result.Labels, result.Factors[1:]}, nil
	}}
}

func (p problem) configure(c baseline.Config) baseline.Config {
	c.Clusters, c.Seed = p.clusters, p.seed
	if c.Rank == 0 {
		c.Rank = p.rank
	}
	return c
}

// given fixes the one parameter that a baseline has of its own.
func given[T any](solve func(context.Context, *sparse.CSR, baseline.Config, T) (*baseline.Result, error), parameter T) matrixBaseline {
	return func(ctx context.Context, x *sparse.CSR, c baseline.Config) (*baseline.Result, error) {
		return solve(ctx, x, c, parameter)
	}
}

func ntf(name string, config baseline.Config) method {
	return method{name: name, solve: func(ctx context.Context, p problem) (answer, error) {
		result, err := baseline.NTF(ctx, p.tensor, p.configure(config))
		if err != nil {
			return answer{}, err
		}
		return answer{result.Labels, result.Factors}, nil
	}}
}

// onUnitSums first scales each sample to unit l1 norm, which is how the paper
// fits nonnegative data to the VolMin model.
func onUnitSums(m method) method {
	solve := m.solve
	m.solve = func(ctx context.Context, p problem) (answer, error) {
		p.x = p.x.Clone()
		for i := range p.x.Rows {
			_, values := p.x.Row(i)
			sum := 0.0
			for _, v := range values {
				sum += math.Abs(float64(v))
			}
			for e := range values {
				values[e] /= float32(sum)
			}
		}
		return solve(ctx, p)
	}
	return m
}
