package solver

import (
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// Mode is one factor, with what the other factors and the cost need to know of it.
type Mode struct {
	Points *panel.Matrix
	// flat is D·H row-major, for the other modes' products. A matrix's rows have
	// none: they are many, and their product reads them a panel at a time.
	flat []float32
	gram []float64 // of D·H, rank × stride

	// Only a clustered mode has these. A row labelled -1 takes no part in the fit.
	Scale    []float32
	Labels   []int32
	Clusters prior.Prior
	anchored []bool

	// Terms of the cost, without their weights.
	Scatter, sphere, absolute float64
}

func newMode(rows, rank int, flat bool) *Mode {
	stride := kernel.Pad(rank)
	m := &Mode{Points: panel.New(rows, rank), gram: make([]float64, rank*stride)}
	if flat {
		m.flat = kernel.Alloc(panel.Count(rows) * kernel.Lanes * stride)
	}
	return m
}

// modeBytes is the size of a new Mode, enrolled and anchored.
func modeBytes(rows, rank int, flat bool) int64 {
	perRow := 4*rank + 9
	if flat {
		perRow += 4 * kernel.Pad(rank)
	}
	return int64(rows)*int64(perRow) + 8*int64(rank)*int64(kernel.Pad(rank))
}

// enrol makes m a clustered mode, with every row that has a length in cluster 0.
func (m *Mode) enrol(rowSquares []float32) {
	labels := make([]int32, len(rowSquares))
	for i, square := range rowSquares {
		if square == 0 {
			labels[i] = -1
		}
	}
	m.Labels = panel.NewLabels(labels)
	m.Scale = slices.Repeat([]float32{1}, len(m.Labels))
}

func (m *Mode) clustered() bool { return m.Labels != nil }

// Anchor makes row i keep its cluster through the iterations.
func (m *Mode) Anchor(i int) {
	if m.anchored == nil {
		m.anchored = make([]bool, len(m.Labels))
	}
	m.anchored[i] = true
}

func (m *Mode) panel(p int) rows {
	if !m.clustered() {
		return rows{h: m.Points.Panel(p), d: panel.Ones}
	}
	r := rows{h: m.Points.Panel(p), d: (*kernel.Lane)(m.Scale[p*kernel.Lanes:]), labels: panel.Labels(m.Labels, p)}
	if m.anchored != nil {
		r.anchored = (*[kernel.Lanes]bool)(m.anchored[p*kernel.Lanes:])
	}
	return r
}

func (m *Mode) clone() *Mode {
	c := *m
	c.Points, c.gram = m.Points.Clone(), slices.Clone(m.gram)
	c.Scale, c.Labels = slices.Clone(m.Scale), slices.Clone(m.Labels)
	if m.flat != nil {
		c.flat = kernel.Alloc(len(m.flat))
		copy(c.flat, m.flat)
	}
	if m.Clusters != nil {
		c.Clusters = m.Clusters.Clone()
	}
	return &c
}

// Flat is D·H with rows kernel.Pad(rank) apart, sharing m's storage. It is nil for a matrix's rows.
func (m *Mode) Flat() []float32 { return m.flat }

// columnSquare is the squared norm of column f of D·H.
func (m *Mode) columnSquare(f int) float64 { return m.gram[f*kernel.Pad(m.Points.Rank)+f] }

// SquaredNorm is that of D·H.
func (m *Mode) SquaredNorm() (sum float64) {
	for f := range m.Points.Rank {
		sum += m.columnSquare(f)
	}
	return sum
}

// Spread is the volume term: the sum of squared distances between the columns.
func (m *Mode) Spread() float64 { return spread(m.gram, m.Points.Rank) }

// Relabel is the block S. It counts the labels that changed.
func (m *Mode) Relabel(threads int) int {
	moves, scratch := make([]int, threads), make([]prior.Scratch, threads)
	m.Points.Each(threads, func(worker, p int) { moves[worker] += m.panel(p).reassign(m.Clusters, &scratch[worker]) })
	changed := prior.Repair(threads, m.Clusters, m.Points, m.Labels)
	for _, count := range moves {
		changed += count
	}
	m.measureScatter(threads)
	return changed
}

// FitClusters is the block M, or the subspaces.
func (m *Mode) FitClusters(threads int) { m.Scatter = m.Clusters.Update(threads, m.Points, m.Labels) }

func (m *Mode) measureScatter(threads int) {
	m.Scatter = prior.Cost(threads, m.Clusters, m.Points, m.Labels)
}
