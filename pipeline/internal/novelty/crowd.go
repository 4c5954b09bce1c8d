package novelty

import (
	"cmp"
	"slices"
)

// point is a row of H.
type point struct {
	cluster int32
	novelty float32
	h       []float32
}

// crowd keeps every stride-th of the unusual rows.
type crowd struct {
	points       []point
	seen, stride int
}

func (c *crowd) add(p point) {
	const most = 1536
	if c.seen++; (c.seen-1)%c.stride != 0 {
		return
	}
	p.h = slices.Clone(p.h)
	if c.points = append(c.points, p); len(c.points) == most {
		for n := range most / 2 {
			c.points[n] = c.points[2*n]
		}
		c.points, c.stride = c.points[:most/2], 2*c.stride
	}
}

// Crowded returns the cluster in which new rows crowd a place that the training rows left nearly empty, or -1.
// It counts the new ones among the nearest neighbours of the most novel rows.
func (w *Watch) Crowded() (cluster int32) {
	const tried, leastExcess = 128, 4.5
	if w.crowd == nil {
		return -1
	}
	s, cluster := w.scale, int32(-1)
	sizes := make([]float64, len(w.members))
	// Old rows come first, so that they win ties.
	points := make([][]point, len(w.members))
	for i, k := range s.ordinary.Cluster {
		if k < 0 {
			continue
		}
		if sizes[k]++; s.ordinaryNovelty(i) > unusual {
			points[k] = append(points[k], point{h: s.ordinary.H.Row(i)})
		}
	}
	old := make([]int, len(points))
	for k := range points {
		old[k] = len(points[k])
	}
	for _, p := range w.crowd.points {
		points[p.cluster] = append(points[p.cluster], p)
	}

	centres := slices.SortedStableFunc(slices.Values(w.crowd.points), func(a, b point) int { return cmp.Compare(b.novelty, a.novelty) })
	most := leastExcess
	for _, centre := range centres[:min(len(centres), tried)] {
		k := centre.cluster
		// A cluster whose topic is absent still gets the strays of the others, at their rate.
		overall := w.rows / float64(len(s.scores))
		ratio := max((w.members[k]+fewRows*overall)/(sizes[k]+fewRows), overall) / float64(w.crowd.stride)
		fresh := -1.0 // as the centre is among its own neighbours
		places := nearest(centre.h, points[k])
		for n, at := range places {
			if at >= old[k] {
				fresh++
			}
			if z := excess(fresh, float64(n)-fresh, ratio); z > most && standsOut(points[k], old[k], places[:n+1]) {
				most, cluster = z, k
			}
		}
	}
	return cluster
}

// standsOut reports whether the new ones among some points are plainly novel, or lie off the middle of the old ones, which come first.
// A fit spreads its own rows along directions of noise, so ordinary new rows crowd that middle.
func standsOut(points []point, old int, places []int) bool {
	const plainlyNovel, offMiddle = 0.85, 0.3
	var fresh []point
	var novelty float32
	for _, at := range places {
		if at >= old {
			fresh, novelty = append(fresh, points[at]), novelty+points[at].novelty
		}
	}
	if old == 0 || novelty > plainlyNovel*float32(len(fresh)) {
		return true
	}
	middle, spread := meanOf(points[:old]), float32(0)
	for _, p := range points[:old] {
		spread += squaredDistance(p.h, middle) / float32(old)
	}
	return squaredDistance(meanOf(fresh), middle) > offMiddle*spread
}

func meanOf(points []point) []float32 {
	mean := make([]float32, len(points[0].h))
	for _, p := range points {
		for f, v := range p.h {
			mean[f] += v / float32(len(points))
		}
	}
	return mean
}

func squaredDistance(a, b []float32) (distance float32) {
	for f, v := range a {
		distance += float32((v - b[f]) * (v - b[f]))
	}
	return distance
}

// nearest lists the places of the points nearest to h, in order.
func nearest(h []float32, points []point) (places []int) {
	const neighbours = 48
	var distances []float32
	for at, p := range points {
		distance := squaredDistance(p.h, h)
		n := len(places)
		for n > 0 && distances[n-1] > distance {
			n--
		}
		if n < neighbours {
			kept := min(len(places), neighbours-1)
			places, distances = slices.Insert(places[:kept], n, at), slices.Insert(distances[:kept], n, distance)
		}
	}
	return places
}
