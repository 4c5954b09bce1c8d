package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/cluster"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// problem is what a method may know about one trial.
type problem struct {
	x              *sparse.CSR
	tensor         *sparse.Tensor
	clusters, rank int
	seed           uint64
}

// trial is a problem and its truth, which only scores and oracles see.
type trial struct {
	problem
	labels  []int32
	factors []*mat.Dense // those that the matched MSE compares: W, or a tensor's
	planted *synth.Planted
}

// answer is a method's labels, and its estimates of the trial's factors if it has any.
type answer struct {
	labels  []int32
	factors []*mat.Dense
}

// method is a row of a table. Exactly one of solve and oracle is set.
type method struct {
	name   string
	solve  func(context.Context, problem) (answer, error)
	oracle func(trial) (answer, error)
	// trials, if set, limits the trials of a costly method to the first ones.
	trials int
}

func (m method) limitedTo(trials int) method {
	m.trials = trials
	return m
}

// scores holds one method's results at one setting, trial by trial.
type scores struct{ accuracy, nmi, mse, seconds []float64 }

// experiment runs each method on the same trials at each setting.
type experiment struct {
	settings []float64
	trials   int
	generate func(setting float64, number int) (trial, error)
	methods  []method
}

// run returns scores by method and setting. Each trial takes one core.
func (e experiment) run(ctx context.Context) ([][]scores, error) {
	results := make([][]scores, len(e.methods))
	for m, method := range e.methods {
		n := e.trials
		if method.trials > 0 {
			n = min(n, method.trials)
		}
		for range e.settings {
			results[m] = append(results[m], scores{make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)})
		}
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	// The last settings cost the most, and go first so that the cores end together.
	parallel.For(runtime.GOMAXPROCS(0), len(e.settings)*e.trials, func(_, job int) {
		if ctx.Err() == nil {
			if err := e.runTrial(ctx, results, len(e.settings)-1-job/e.trials, job%e.trials); err != nil {
				fail(err)
			}
		}
	})
	return results, context.Cause(ctx)
}

func (e experiment) runTrial(ctx context.Context, results [][]scores, setting, number int) error {
	t, err := e.generate(e.settings[setting], number)
	if err != nil {
		return err
	}
	for m, method := range e.methods {
		s := results[m][setting]
		if number >= len(s.accuracy) {
			continue
		}
		var a answer
		began := time.Now()
		if method.oracle != nil {
			a, err = method.oracle(t)
		} else {
			a, err = method.solve(ctx, t.problem)
		}
		s.seconds[number] = time.Since(began).Seconds()
		if err == nil && len(a.labels) != len(t.labels) {
			err = errors.New("it did not label every sample")
		}
		if err != nil {
			return fmt.Errorf("%s at %g, trial %d: %w", method.name, e.settings[setting], number, err)
		}
		s.accuracy[number], s.nmi[number] = 100*cluster.Accuracy(t.labels, a.labels), 100*cluster.NMI(t.labels, a.labels)
		for f := range min(len(a.factors), len(t.factors)) {
			s.mse[number] += synth.MatchedMSE(t.factors[f], a.factors[f]) / float64(len(t.factors))
		}
	}
	return nil
}
