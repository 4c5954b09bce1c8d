package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	// The map's units, which are fine enough for whole numbers at the deepest zoom.
	mapWidth, mapHeight, mapMargin = 20000, 14000, 500
	labelWidth, labelHeight        = 600, 400

	stillPoints = 3000
)

// scatter is the 2-D map. The script draws it; Clouds is a still picture of it for pages that run none.
type scatter struct {
	OfH           bool // and not of the input data
	Points        int
	Agreement     string // the share of neighbours that are in a row's own cluster
	Width, Height int
	Clouds        []*cloud

	rows   []int
	places []point
}

// cloud is one cluster's part of the map.
type cloud struct {
	Cluster  *cluster
	Path     string
	Labelled bool // unless the label of a larger cluster is in the way
	X, Y     int  // of the label
}

// addMap draws nothing rather than positions that the cluster term has pulled
// together, which would be tidy islands even for noise.
func (p *page) addMap(ctx context.Context) (err error) {
	var n neighbourhood
	ofH := !p.Run.Has(neighboursFile)
	switch {
	case !ofH:
		n, err = p.readNeighbours()
	case p.Run.Settings.Lambda == 0:
		n, err = p.neighboursInH(ctx)
	}
	if err != nil || len(n.rows) == 0 {
		return err
	}
	s := &scatter{OfH: ofH, Points: len(n.rows), Width: mapWidth, Height: mapHeight, rows: n.rows, places: fitToMap(flatten(n.nearest))}
	members := map[int][]point{}
	var ties, agreeing int
	for i, row := range n.rows {
		label := p.rows.labels[row]
		members[int(label)] = append(members[int(label)], s.places[i])
		for _, other := range n.nearest[i] {
			if ties++; p.rows.labels[n.rows[other]] == label {
				agreeing++
			}
		}
	}
	if ties > 0 {
		s.Agreement = percent(float64(agreeing) / float64(ties))
	}
	for _, c := range largestFirst(p.Clusters) {
		if points := members[c.Number]; points != nil {
			s.addCloud(c, points)
		}
	}
	p.Map = s
	return nil
}

func (s *scatter) addCloud(c *cluster, points []point) {
	var path strings.Builder
	var drawn []point
	for i := 0; i < len(points); i += (s.Points + stillPoints - 1) / stillPoints {
		fmt.Fprintf(&path, "M%.0f %.0fh0", points[i].x, points[i].y)
		drawn = append(drawn, points[i])
	}
	label := medoid(drawn)
	next := &cloud{Cluster: c, Path: path.String(), X: int(label.x), Y: int(label.y)}
	next.Labelled = !slices.ContainsFunc(s.Clouds, next.collidesWith)
	s.Clouds = append(s.Clouds, next)
}

func (c *cloud) collidesWith(other *cloud) bool {
	dx, dy := c.X-other.X, c.Y-other.Y
	return other.Labelled && max(dx, -dx) < labelWidth && max(dy, -dy) < labelHeight
}

// fitToMap turns the points to where they fill the map best. It scales both axes
// alike, so that a round cloud stays round.
func fitToMap(points []point) (best []point) {
	const turns = 36
	var largest float32
	for turn := range turns {
		sin, cos := math.Sincos(math.Pi * float64(turn) / turns)
		turned := make([]point, len(points))
		low, high := point{math.MaxFloat32, math.MaxFloat32}, point{-math.MaxFloat32, -math.MaxFloat32}
		for i, p := range points {
			p = point{float32(cos)*p.x - float32(sin)*p.y, float32(sin)*p.x + float32(cos)*p.y}
			turned[i], low, high = p, point{min(low.x, p.x), min(low.y, p.y)}, point{max(high.x, p.x), max(high.y, p.y)}
		}
		scale := min((mapWidth-2*mapMargin)/max(high.x-low.x, 1), (mapHeight-2*mapMargin)/max(high.y-low.y, 1))
		if scale <= largest {
			continue
		}
		for i, p := range turned {
			turned[i] = point{mapWidth/2 + scale*(p.x-(low.x+high.x)/2), mapHeight/2 + scale*(p.y-(low.y+high.y)/2)}
		}
		best, largest = turned, scale
	}
	return best
}

// medoid, unlike the mean, lies on the cloud even when that is in pieces. The
// fourth root draws it to the densest piece.
func medoid(points []point) point {
	sums := make([]float64, len(points))
	for i, p := range points {
		for _, q := range points {
			sums[i] += math.Sqrt(math.Sqrt(float64(p.squaredDistance(q))))
		}
	}
	return points[slices.Index(sums, slices.Min(sums))]
}
