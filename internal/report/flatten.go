package report

import (
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/graph"
)

const (
	layoutEpochs    = 400
	repellersPerTie = 3
	startWidth      = 14
	longestMove     = 2
)

type point struct{ x, y float32 }

func (p point) squaredDistance(q point) float32 { return (p.x-q.x)*(p.x-q.x) + (p.y-q.y)*(p.y-q.y) }

// flatten lays a graph out in the plane. Each point attracts its nearest
// neighbours and repels random others, in the manner of LargeVis and UMAP. The
// result is repeatable.
func flatten(nearest [][]int32) []point {
	random := rand.New(rand.NewPCG(2, 2))
	points := principalPlane(diffused(linked(nearest), random), random)
	for epoch := range layoutEpochs {
		rate := 0.5 * (1 - float32(epoch)/layoutEpochs)
		for i, others := range nearest {
			p := points[i]
			for place, j := range others {
				if (epoch+i)%(1+place/2) != 0 {
					continue // farther neighbours pull less often
				}
				q := &points[j]
				pull := rate / (1 + p.squaredDistance(*q))
				dx, dy := pull*(q.x-p.x), pull*(q.y-p.y)
				p.x, p.y, q.x, q.y = p.x+dx, p.y+dy, q.x-dx, q.y-dy
				var away point
				for range repellersPerTie {
					other := random.IntN(len(points))
					if other == i {
						continue
					}
					d := p.squaredDistance(points[other])
					push := 2 * rate / ((0.01 + d) * (1 + d))
					away.x += push * (p.x - points[other].x)
					away.y += push * (p.y - points[other].y)
				}
				p.x, p.y = p.x+limited(away.x), p.y+limited(away.y)
			}
			points[i] = p
		}
	}
	return points
}

func limited(move float32) float32 {
	switch {
	case move > longestMove:
		return longestMove
	case move < -longestMove:
		return -longestMove
	}
	return move
}

// diffused spreads random values along the edges, which leaves mixtures of the
// graph's leading eigenvectors. Unit length keeps a tiny island from outweighing the rest.
func diffused(g *graph.Graph, random *rand.Rand) graph.Points {
	const dimensions, steps = 32, 30
	points := graph.NewPoints(g.Rows, dimensions)
	for i := range points.Rows {
		for f := range dimensions {
			points.Row(i)[f] = float32(random.NormFloat64())
		}
	}
	points = g.Smooth(points, steps)
	centre(points)
	points.Normalize()
	centre(points)
	return points
}

func centre(points graph.Points) {
	mean := make([]float32, points.Dim)
	for i := range points.Rows {
		for f, value := range points.Row(i) {
			mean[f] += value / float32(points.Rows)
		}
	}
	for i := range points.Rows {
		for f, value := range mean {
			points.Row(i)[f] -= value
		}
	}
}

// principalPlane projects on the two leading components, found by power
// iteration, and adds a little noise so that equal rows can move apart.
func principalPlane(x graph.Points, random *rand.Rand) []point {
	const iterations, noise = 20, 0.05
	scores := graph.NewPoints(2, x.Rows)
	for axis := range scores.Rows {
		score := scores.Row(axis)
		for i := range score {
			score[i] = float32(random.NormFloat64())
		}
		for range iterations {
			direction := make([]float32, x.Dim)
			for i, weight := range score {
				addScaled(direction, weight, x.Row(i))
			}
			for i := range score {
				score[i] = inner(direction, x.Row(i))
			}
			if axis == 1 {
				addScaled(score, -inner(score, scores.Row(0)), scores.Row(0))
			}
			scores.Normalize()
		}
	}
	xs, ys := spreadEvenly(scores.Row(0)), spreadEvenly(scores.Row(1))
	points := make([]point, x.Rows)
	for i := range points {
		points[i] = point{xs[i] + float32(noise*random.NormFloat64()), ys[i] + float32(noise*random.NormFloat64())}
	}
	return points
}

// spreadEvenly places values by their rank. A few far ones would never come back, and would shrink the rest to a dot.
func spreadEvenly(values []float32) []float32 {
	sorted, places := slices.Sorted(slices.Values(values)), make([]float32, len(values))
	for i, value := range values {
		rank, _ := slices.BinarySearch(sorted, value)
		places[i] = startWidth * float32(rank) / float32(len(values))
	}
	return places
}
