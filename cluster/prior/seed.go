package prior

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// PlusPlus labels each row by the nearest of k seeds chosen by greedy k-means++.
// At least one row must come with a label other than -1.
func PlusPlus(threads, k int, points *panel.Matrix, labels []int32, rng *rand.Rand) {
	nearest := make([]float32, len(labels))
	for i, label := range labels {
		if label >= 0 {
			labels[i], nearest[i] = 0, math.MaxFloat32
		}
	}
	residuals := make([][]float32, threads)
	row := make([]float32, points.Rank)
	seed := panel.New(kernel.Lanes, points.Rank)
	trial, best := make([]float32, len(labels)), make([]float32, len(labels))

	for cluster := range k {
		trials, bestCost := 2+int(math.Log(float64(k))), math.Inf(1)
		if cluster == 0 {
			trials = 1
		}
		for range trials {
			points.Row(row, draw(nearest, labels, rng))
			for l := range kernel.Lanes {
				seed.SetRow(l, row)
			}
			points.Each(threads, func(worker, p int) {
				residual := kernel.Grow(&residuals[worker], points.Rank*kernel.Lanes)
				kernel.LaneCombine(residual, points.Panel(p), panel.Ones, seed.Panel(0), panel.MinusOne, points.Rank)
				kernel.LaneDot((*kernel.Lane)(trial[p*kernel.Lanes:]), residual, residual, points.Rank)
			})
			var cost float64
			for i, d := range nearest {
				if trial[i] > d {
					trial[i] = d
				}
				cost += float64(trial[i])
			}
			if cost < bestCost {
				trial, best, bestCost = best, trial, cost
			}
		}
		for i, d := range best {
			if d < nearest[i] {
				labels[i], nearest[i] = int32(cluster), d
			}
		}
	}
}

// draw picks a labelled row with probability in proportion to its weight.
func draw(weights []float32, labels []int32, rng *rand.Rand) int {
	var total float64
	for _, w := range weights {
		total += float64(w)
	}
	remaining, last := rng.Float64()*total, 0
	for i, w := range weights {
		if labels[i] < 0 {
			continue
		}
		last = i
		if remaining -= float64(w); remaining < 0 {
			break
		}
	}
	return last
}

// BestOf runs Lloyd from restarts k-means++ seedings and leaves in labels the
// partition of least cost. It returns that partition's clusters and cost.
func BestOf(ctx context.Context, threads int, blank Prior, points *panel.Matrix, labels []int32, restarts, maxIter int, rng *rand.Rand) (Prior, float64, error) {
	var best Prior
	var bestCost float64
	for range restarts {
		p, trial := blank.Clone(), slices.Clone(labels)
		PlusPlus(threads, p.Clusters(), points, trial, rng)
		cost, err := Lloyd(ctx, threads, p, points, trial, maxIter)
		if err != nil {
			return nil, 0, err
		}
		if best == nil || Lower(cost, bestCost) {
			best, bestCost = p, cost
			copy(labels, trial)
		}
	}
	return best, bestCost, nil
}

// Lower reports whether cost beats best by more than rounding, so that a choice
// between equally good results does not turn on their last bits.
func Lower(cost, best float64) bool { return cost < best*(1-1e-5) }
