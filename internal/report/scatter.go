package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

const (
	mapPoints        = 3000
	pointsPerCluster = 8 // at least, so that small clusters show
	legendLength     = 100

	mapWidth, mapHeight, mapMargin = 1000, 620, 28
	labelWidth, labelHeight        = 26, 16
	smallCloud                     = 60 // points, which a label on top would hide
)

// scatter is the 2-D map of H.
type scatter struct {
	Points        int
	Width, Height int
	DotSize       int
	Clouds        []*cloud
}

// cloud is one cluster's part of the map.
type cloud struct {
	Cluster  *cluster
	Path     string
	InLegend bool
	Labelled bool // unless the label of a larger cluster is in the way
	X, Y     int  // of the label
}

// sampleForMap draws rows from each cluster in proportion to its size.
func sampleForMap(labels []int32, clusters []*cluster) (rows []int) {
	least := min(pointsPerCluster, mapPoints/max(len(clusters), 1))
	quota, left := make([]int, len(clusters)), make([]int, len(clusters))
	for k, c := range clusters {
		quota[k], left[k] = max(least, c.Size*mapPoints/max(len(labels), 1)), c.Size
	}
	random := rand.New(rand.NewPCG(1, 1))
	for row, k := range labels {
		if k < 0 || int(k) >= len(clusters) {
			continue
		}
		if random.IntN(left[k]) < quota[k] {
			rows = append(rows, row)
			quota[k]--
		}
		left[k]--
	}
	return rows
}

func newScatter(rows []int, h map[int][]float32, labels []int32, clusters []*cluster) *scatter {
	if len(rows) == 0 {
		return nil
	}
	vectors := make([][]float32, len(rows))
	for i, row := range rows {
		vectors[i] = h[row]
	}
	members := make([][]point, len(clusters))
	for i, at := range fitToCanvas(flatten(vectors)) {
		members[labels[rows[i]]] = append(members[labels[rows[i]]], at)
	}
	s := &scatter{Points: len(rows), Width: mapWidth, Height: mapHeight}
	s.DotSize = max(5, min(14, int(250/math.Sqrt(float64(len(rows))))))
	for _, c := range largestFirst(clusters) {
		points := members[c.Number]
		if len(points) == 0 {
			continue
		}
		var path []byte
		for _, at := range points {
			path = strconv.AppendInt(append(path, 'M'), int64(at.x), 10)
			path = append(strconv.AppendInt(append(path, ' '), int64(at.y), 10), "h0"...)
		}
		label := medoid(points)
		if len(points) < smallCloud {
			label.y -= labelHeight
		}
		next := &cloud{Cluster: c, Path: string(path), InLegend: len(s.Clouds) < legendLength, X: int(label.x), Y: int(label.y)}
		next.Labelled = next.InLegend && !slices.ContainsFunc(s.Clouds, next.collidesWith)
		s.Clouds = append(s.Clouds, next)
	}
	return s
}

func (c *cloud) collidesWith(other *cloud) bool {
	dx, dy := c.X-other.X, c.Y-other.Y
	return other.Labelled && max(dx, -dx) < labelWidth && max(dy, -dy) < labelHeight
}

// fitToCanvas stretches each axis on its own, as the layout has no true scale.
func fitToCanvas(points []point) []point {
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = point{min(low.x, p.x), min(low.y, p.y)}, point{max(high.x, p.x), max(high.y, p.y)}
	}
	place := func(value, low, high, size float32) float32 {
		if high == low {
			return size / 2
		}
		return mapMargin + (value-low)/(high-low)*(size-2*mapMargin)
	}
	for i, p := range points {
		points[i] = point{place(p.x, low.x, high.x, mapWidth), place(p.y, low.y, high.y, mapHeight)}
	}
	return points
}

// medoid, unlike the mean, lies on the cloud even when that is in pieces.
func medoid(points []point) point {
	sums := make([]float64, len(points))
	for i, p := range points {
		for _, q := range points {
			sums[i] += math.Sqrt(float64(p.squaredDistance(q)))
		}
	}
	return points[slices.Index(sums, slices.Min(sums))]
}
