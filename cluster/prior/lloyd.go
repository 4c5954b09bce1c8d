package prior

import (
	"context"
	"slices"
	"sync/atomic"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// Sizes counts the members of each of k clusters.
func Sizes(labels []int32, k int) []int {
	sizes := make([]int, k)
	for _, label := range labels {
		if label >= 0 {
			sizes[label]++
		}
	}
	return sizes
}

// Members lists the rows of each of k clusters.
func Members(labels []int32, k int) [][]int {
	members := make([][]int, k)
	for i, label := range labels {
		if label >= 0 {
			members[label] = append(members[label], i)
		}
	}
	return members
}

// Assign moves every labelled row to its nearest cluster and counts the moves.
func Assign(threads int, p Prior, points *panel.Matrix, labels []int32) int {
	var changed atomic.Int64
	scratch := make([]Scratch, threads)
	points.Each(threads, func(worker, i int) {
		changed.Add(int64(Reassign(p, points.Panel(i), panel.Labels(labels, i), &scratch[worker])))
	})
	return int(changed.Load())
}

// AllDistances returns each row's squared distance from its cluster.
func AllDistances(threads int, p Prior, points *panel.Matrix, labels []int32) []float32 {
	distances := make([]float32, len(labels))
	scratch := make([]Scratch, threads)
	points.Each(threads, func(worker, i int) {
		dst := (*kernel.Lane)(distances[i*kernel.Lanes:])
		Distances(dst, p, points.Panel(i), panel.Labels(labels, i), &scratch[worker])
	})
	return distances
}

// Cost is the sum of AllDistances.
func Cost(threads int, p Prior, points *panel.Matrix, labels []int32) float64 {
	var cost float64
	for _, d := range AllDistances(threads, p, points, labels) {
		cost += float64(d)
	}
	return cost
}

// Repair moves each empty cluster onto the worst-fitted row that another can
// spare, which lowers the cost, and counts the moves.
func Repair(threads int, p Prior, points *panel.Matrix, labels []int32) (moved int) {
	sizes := Sizes(labels, p.Clusters())
	if !slices.Contains(sizes, 0) {
		return 0
	}
	distances := AllDistances(threads, p, points, labels)
	row := make([]float32, points.Rank)
	for k := range sizes {
		if sizes[k] > 0 {
			continue
		}
		worst := Worst(distances, labels, sizes)
		if worst < 0 {
			break
		}
		sizes[labels[worst]]--
		sizes[k]++
		labels[worst] = int32(k)
		p.Set(k, points.Row(row, worst), nil)
		moved++
	}
	return moved
}

// Worst is the row farthest from its cluster among those whose cluster has other
// members, or -1 if they all lie in theirs.
func Worst(distances []float32, labels []int32, sizes []int) int {
	worst, farthest := -1, float32(0)
	for i, k := range labels {
		if k >= 0 && sizes[k] > 1 && distances[i] > farthest {
			worst, farthest = i, distances[i]
		}
	}
	return worst
}

// Lloyd fits p to labels, then reassigns and refits until no label changes or
// maxIter rounds have run. It returns the final cost.
func Lloyd(ctx context.Context, threads int, p Prior, points *panel.Matrix, labels []int32, maxIter int) (float64, error) {
	cost := p.Update(threads, points, labels)
	if Repair(threads, p, points, labels) > 0 {
		cost = p.Update(threads, points, labels)
	}
	for range maxIter {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if Assign(threads, p, points, labels)+Repair(threads, p, points, labels) == 0 {
			break
		}
		cost = p.Update(threads, points, labels)
	}
	return cost, nil
}
