// Package prior holds the two cluster models, K-means and K-subspaces, in the
// panel form that the alternating loop works in. It knows nothing of X or W.
//
// Labels come from panel.NewLabels. A row labelled -1 takes no part.
//
// It serves this module's fits and takes their internal types. It is not part of the stable API.
package prior

import (
	"math"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// Labels holds the cluster of each lane of a panel.
type Labels = [kernel.Lanes]int32

// Prior is a set of clusters. A row's result never depends on the other rows of its panel.
type Prior interface {
	Clusters() int
	// Target writes the point of each lane's cluster that is nearest to h.
	// A lane labelled -1 gets some finite point.
	Target(dst, h []float32, labels *Labels, s *Scratch)
	// ranking returns a panel with a row for each cluster, and a term to add to each row.
	// Their sum is a lane's squared distance from that cluster, less ‖h‖².
	ranking(h []float32, s *Scratch) (scores, terms []float32)
	// Update fits each cluster to its members and returns the sum of their squared
	// distances, which it never raises. An empty cluster stays where it is.
	Update(threads int, points *panel.Matrix, labels []int32) float64
	// Centre and Basis share the prior's storage. A basis is row-major and orthonormal.
	Centre(k int) []float32
	Basis(k int) []float32
	// Set moves cluster k. A nil basis leaves its directions as they are.
	Set(k int, centre, basis []float32)
	Clone() Prior
}

// New returns K-means with k centres, or K-subspaces when dims gives each cluster's dimension.
func New(k, rank int, dims []int) Prior {
	if len(dims) == 0 {
		return newMeans(k, rank)
	}
	return newSubspaces(rank, dims)
}

// Scratch is one worker's memory. The zero value is ready for any Prior.
type Scratch struct {
	rows, shifted, scores, coordinates, residual []float32
	nearest                                      Labels
	// ranked and terms are the latest ranking.
	ranked, terms []float32
}

// Distances writes each lane's squared distance from its cluster, 0 for a lane labelled -1.
func Distances(dst *kernel.Lane, p Prior, h []float32, labels *Labels, s *Scratch) {
	rank := len(h) / kernel.Lanes
	residual := kernel.Grow(&s.residual, len(h))
	p.Target(residual, h, labels, s)
	kernel.LaneCombine(residual, h, panel.Ones, residual, panel.MinusOne, rank)
	kernel.LaneDot(dst, residual, residual, rank)
	for l, k := range labels {
		if k < 0 {
			dst[l] = 0
		}
	}
}

// Nearest writes the nearest cluster of each lane; the first wins a tie.
func Nearest(dst *Labels, p Prior, h []float32, s *Scratch) {
	var best kernel.Lane
	s.ranked, s.terms = p.ranking(h, s)
	kernel.LaneArgMin(&best, dst, s.ranked, s.terms, p.Clusters())
}

// RunnersUp writes each lane's nearest cluster other than its own, or -1 if it has none.
// It goes by the latest call of Nearest or Reassign with s.
func RunnersUp(dst, labels *Labels, s *Scratch) {
	scores, terms := s.ranked, s.terms
	for l, k := range labels {
		scores[int(max(k, 0))*kernel.Lanes+l] = math.MaxFloat32
	}
	var best kernel.Lane
	kernel.LaneArgMin(&best, dst, scores, terms, len(terms))
	for l, k := range labels {
		if k < 0 || dst[l] == k {
			dst[l] = -1
		}
	}
}

// Reassign moves each labelled lane to its nearest cluster and counts the moves.
func Reassign(p Prior, h []float32, labels *Labels, s *Scratch) (changed int) {
	nearest := &s.nearest
	Nearest(nearest, p, h, s)
	if *nearest == *labels {
		return 0
	}
	for l, k := range labels {
		if k >= 0 && k != nearest[l] {
			labels[l] = nearest[l]
			changed++
		}
	}
	return changed
}

// Moves counts the lanes whose labels differ.
func Moves(before, after *Labels) (moves int) {
	if *before == *after {
		return 0
	}
	for l, label := range after {
		if label != before[l] {
			moves++
		}
	}
	return moves
}
