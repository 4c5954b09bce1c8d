package start

import (
	"math"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/sparse"
)

// merit compares partitions with different numbers of groups. Their silhouette and the edges that they keep
// both favour a few coarse groups, so it also counts the share of pairs that they tell apart, 1 − chance.
func (s *survey) merit(p partition, scratch *[]float32) float64 {
	if p.count == 1 {
		return -1
	}
	cut, chance := 0.0, 1/float64(p.count)
	if s.graph != nil {
		cut, chance = cutOf(s.graph, p)
	}
	kept := max(1-cut, 0)
	switch {
	case s.documents != nil: // whose edges are noisy, and so count for little
		return math.Pow(max(s.documents.silhouette(p, scratch), 0), 0.75) * math.Sqrt(kept) * (1 - chance)
	case s.flat != nil: // whose neighbours mislead where subspaces cross
		return math.Pow(max(flatSilhouette(s.flat, p), 0), 3) * (1 - chance)
	}
	// Groups of points may curve, which lowers the silhouette and cuts no edge.
	return math.Cbrt(max(pointSilhouette(s.points, p), 0)) * math.Pow(kept, 5) * (1 - chance)
}

// flatSilhouette is the mean of (b − a)/(b + a) for the squared distances of held-out rows from their
// group's subspace and from the nearest other one. The halves of a subspace are apart as points, but not so.
func flatSilhouette(rows *panel.Matrix, p partition) float64 {
	var held float64
	for _, size := range p.sizes() {
		held += math.Floor(size / holdOutEvery)
	}
	if held == 0 {
		return 0
	}
	r := Request{Clusters: p.count, Threads: 1}
	_, doubt := r.clearestDim(rows, panel.NewLabels(p.labels), max(rows.Rank/2, 1))
	return 1 - 2*doubt/held
}

// errorOfMeans is ‖X − M‖/‖X‖, where M has for each row the mean of its group.
func errorOfMeans(x *sparse.CSR, p partition, scratch *[]float32) float64 {
	sums := kernel.Grow(scratch, x.Cols)
	clear(sums)
	var total, explained float64
	for _, rows := range prior.Members(p.labels, p.count) {
		for _, i := range rows {
			indices, values := x.Row(i)
			for e, j := range indices {
				sums[j] += values[e]
				total += float64(values[e]) * float64(values[e])
			}
		}
		var square float64
		for _, i := range rows {
			indices, _ := x.Row(i)
			for _, j := range indices {
				square += float64(sums[j]) * float64(sums[j])
				sums[j] = 0
			}
		}
		explained += square / float64(len(rows))
	}
	return math.Sqrt(max(1-explained/total, 0))
}
