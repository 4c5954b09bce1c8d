package prior

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// PlusPlus labels each row by the nearest of k seeds chosen by greedy k-means++.
// At least one row must come with a label other than -1.
func PlusPlus(threads, k int, points *panel.Matrix, labels []int32, rng *rand.Rand) {
	s := &seeder{points: points, labels: labels, nearest: make([]float32, len(labels)), squares: make([]float32, len(labels)), threads: threads}
	for i, label := range labels {
		if label >= 0 {
			labels[i], s.nearest[i] = 0, math.MaxFloat32
		}
	}
	points.Each(threads, func(_, p int) { kernel.LaneDot(laneOf(s.squares, p), points.Panel(p), points.Panel(p), points.Rank) })
	trials := 2 + int(math.Log(float64(k)))
	s.scratch, s.gains = make([][]float32, threads), make([]float64, panel.Count(points.Rows)*trials)
	s.plant(0, s.draw(1, rng)[0], func(int) bool { return true })
	for cluster := 1; cluster < k; cluster++ {
		rows := s.draw(trials, rng)
		best := s.bestOf(rows)
		s.plant(cluster, rows[best], func(p int) bool { return s.gains[p*trials+best] > 0 })
	}
}

type seeder struct {
	points *panel.Matrix
	labels []int32
	// Of each row: the squared distance to its seed, 0 if it takes no part, and its squared length.
	nearest, squares []float32
	threads          int
	scratch          [][]float32
	running          []float64 // sums of nearest
	// For each panel and trial: what the trial would save, a little overstated, so that 0 rules the panel out.
	gains []float64
}

func laneOf(values []float32, p int) *kernel.Lane { return (*kernel.Lane)(values[p*kernel.Lanes:]) }

// bestOf returns the place of the row that would lower the cost most as a seed. One product serves
// all of them, but its distances cancel, so they only choose the seed.
func (s *seeder) bestOf(rows []int) (best int) {
	const rounding = 1e-5
	rank, trials := s.points.Rank, len(rows)
	seeds, lengths := make([]float32, trials*rank), make([]*kernel.Lane, trials)
	for t, i := range rows {
		s.points.Row(seeds[t*rank:], i)
		lengths[t] = panel.Filled(s.squares[i])
	}
	two, nearlyMinusOne := panel.Filled(2), panel.Filled(rounding-1)
	s.points.Each(s.threads, func(worker, p int) {
		dots := kernel.Grow(&s.scratch[worker], max(trials, rank)*kernel.Lanes)
		kernel.MatMul(dots, kernel.Lanes, seeds, rank, 1, s.points.Panel(p), kernel.Lanes, trials, kernel.Lanes, rank, false)
		var room, saved kernel.Lane
		kernel.LaneCombine(room[:], laneOf(s.nearest, p)[:], panel.Ones, laneOf(s.squares, p)[:], nearlyMinusOne, 1)
		for t := range rows {
			kernel.LaneCombine(saved[:], dots[t*kernel.Lanes:], two, lengths[t][:], nearlyMinusOne, 1)
			kernel.LaneCombine(saved[:], saved[:], panel.Ones, room[:], panel.Ones, 1)
			kernel.LaneMax(&saved, &saved, panel.Zeros)
			s.gains[p*trials+t] = panel.LaneSum(&saved)
		}
	})
	totals := make([]float64, trials)
	for gains := range slices.Chunk(s.gains, trials) {
		floats.Add(totals, gains)
	}
	return floats.MaxIdx(totals)
}

// plant makes row i the seed of a cluster, in the panels that it reaches.
func (s *seeder) plant(cluster, i int, reaches func(p int) bool) {
	rank := s.points.Rank
	seed := make([]float32, 0, rank*kernel.Lanes)
	for _, v := range s.points.Row(make([]float32, rank), i) {
		seed = append(seed, panel.Filled(v)[:]...)
	}
	s.points.Each(s.threads, func(worker, p int) {
		if !reaches(p) {
			return
		}
		var distances kernel.Lane
		residual := kernel.Grow(&s.scratch[worker], rank*kernel.Lanes)
		kernel.LaneCombine(residual, s.points.Panel(p), panel.Ones, seed, panel.MinusOne, rank)
		kernel.LaneDot(&distances, residual, residual, rank)
		nearest, labels := laneOf(s.nearest, p), panel.Labels(s.labels, p)
		for l, d := range distances {
			if d < nearest[l] {
				labels[l], nearest[l] = int32(cluster), d
			}
		}
	})
}

// draw picks n labelled rows, each with probability in proportion to its distance.
func (s *seeder) draw(n int, rng *rand.Rand) []int {
	s.running = s.running[:0]
	var total float64
	for _, w := range s.nearest {
		total += float64(w)
		s.running = append(s.running, total)
	}
	last := len(s.labels) - 1
	for s.labels[last] < 0 {
		last--
	}
	rows := make([]int, n)
	for t := range rows {
		lot := rng.Float64() * total
		rows[t] = sort.Search(last, func(i int) bool { return s.running[i] > lot })
	}
	return rows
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
