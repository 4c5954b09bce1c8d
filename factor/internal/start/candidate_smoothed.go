package start

import (
	"context"

	"jfa-pipe/cluster/graph"
)

// smoothedMeans runs K-means on points that have moved towards their neighbours, ever further.
// That removes noise, and draws a curved group together before a straight border is put through it.
func smoothedMeans(ctx context.Context, t task) (proposals [][]int32, err error) {
	if t.documents != nil {
		return nil, nil
	}
	points := t.points
	for _, steps := range []int{1, 3, 4, 8, 16} {
		points = t.smooth(points, steps)
		labels, err := kMeans(ctx, t.threads, points.Panels(points.Dim), t.k, t.seedings(), t.rng)
		if err != nil {
			return nil, err
		}
		proposals = append(proposals, labels)
	}
	return proposals, nil
}

func (v *view) smooth(points graph.Points, steps int) graph.Points {
	points = v.graph.Smooth(points, steps)
	if points.Dim >= sphereDim {
		points.Normalize()
	}
	return points
}
