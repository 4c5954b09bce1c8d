package factor

import (
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// mode is one factor, with what the other factors and the cost need to know of it.
type mode struct {
	points *panel.Matrix
	// flat is D·H row-major, for the other modes' products. A matrix's rows have
	// none: they are many, and their product reads them a panel at a time.
	flat []float32
	gram []float64 // of D·H, rank × stride

	// Only a clustered mode has these.
	scale  []float32
	labels []int32
	prior  prior.Prior

	// Terms of the cost, without their weights.
	cluster, sphere, absolute float64
}

func newMode(rows, rank int, flat bool) *mode {
	stride := kernel.Pad(rank)
	m := &mode{points: panel.New(rows, rank), gram: make([]float64, rank*stride)}
	if flat {
		m.flat = kernel.Alloc(panel.Count(rows) * kernel.Lanes * stride)
	}
	return m
}

// enrol makes m a clustered mode, with every usable row in cluster 0.
func (m *mode) enrol(rowSquares []float32, clusters prior.Prior) {
	labels := make([]int32, len(rowSquares))
	for i, square := range rowSquares {
		if square == 0 {
			labels[i] = -1
		}
	}
	m.labels, m.prior = panel.NewLabels(labels), clusters
	m.scale = slices.Repeat([]float32{1}, len(m.labels))
}

func (m *mode) clustered() bool { return m.prior != nil }

func (m *mode) panel(p int) rows {
	if !m.clustered() {
		return rows{h: m.points.Panel(p), d: panel.Ones}
	}
	return rows{h: m.points.Panel(p), d: (*kernel.Lane)(m.scale[p*kernel.Lanes:]), labels: panel.Labels(m.labels, p)}
}

func (m *mode) clone() *mode {
	c := *m
	c.points, c.gram = m.points.Clone(), slices.Clone(m.gram)
	c.scale, c.labels = slices.Clone(m.scale), slices.Clone(m.labels)
	if m.flat != nil {
		c.flat = kernel.Alloc(len(m.flat))
		copy(c.flat, m.flat)
	}
	if m.clustered() {
		c.prior = m.prior.Clone()
	}
	return &c
}

// columnSquare is the squared norm of column f of D·H.
func (m *mode) columnSquare(f int) float64 { return m.gram[f*kernel.Pad(m.points.Rank)+f] }

func (m *mode) squaredNorm() (sum float64) {
	for f := range m.points.Rank {
		sum += m.columnSquare(f)
	}
	return sum
}

// tally is what one panel adds to a pass's totals.
type tally struct {
	cross            float64 // ⟨product, D·H⟩
	sphere, absolute float64
	changed          int
}

func (t *tally) add(u tally) {
	t.cross += u.cross
	t.sphere += u.sphere
	t.absolute += u.absolute
	t.changed += u.changed
}

// recorder keeps a mode's flat copy, Gram matrix and terms in step with its panels.
type recorder struct {
	gram    *panel.Sum
	tallies []tally
	// Terms that have no weight are not worth measuring.
	sphere, absolute bool
}

func (r *recorder) begin(m *mode) {
	r.gram.Reset(m.points.Rows)
	count := panel.Count(m.points.Rows)
	r.tallies = slices.Grow(r.tallies[:0], count)[:count]
}

// record takes in panel p, which w has just finished, and t, its tally so far.
func (r *recorder) record(m *mode, worker, p int, w *workspace, t tally) {
	flat := w.flat
	if m.flat != nil {
		flat = m.flat[p*len(flat):][:len(flat)]
	}
	kernel.FromPanel(flat, w.stride, w.h, w.rank, w.d)
	kernel.AddUpperGram(r.gram.Part(worker), flat, w.stride, w.rank, kernel.Lanes)
	r.gram.Done(worker, p)

	switch {
	case m.clustered() && r.sphere:
		gaps := w.offSphere()
		t.sphere = panel.LaneSum(&gaps)
	case !m.clustered() && r.absolute:
		for _, v := range w.h {
			t.absolute += math.Abs(float64(v))
		}
	}
	r.tallies[p] = t
}

func (r *recorder) finish(m *mode) (total tally) {
	for _, t := range r.tallies {
		total.add(t)
	}
	copy(m.gram, r.gram.Total())
	kernel.Mirror(m.gram, kernel.Pad(m.points.Rank), m.points.Rank)
	m.sphere, m.absolute = total.sphere, total.absolute
	return total
}

// fixedMode is a stored factor as a Labeller needs it: its flat copy and Gram matrix, and no panels.
func fixedMode(factor Dense, gain float64, threads int) *mode {
	rank, stride := factor.Cols, kernel.Pad(factor.Cols)
	m := &mode{points: &panel.Matrix{Rows: factor.Rows, Rank: rank}, flat: factor.padded(gain)}
	sum := panel.NewSum(threads, rank*stride)
	sum.Reset(factor.Rows)
	m.points.Each(threads, func(worker, p int) {
		kernel.AddUpperGram(sum.Part(worker), m.flat[p*kernel.Lanes*stride:], stride, rank, kernel.Lanes)
		sum.Done(worker, p)
	})
	m.gram = sum.Total()
	kernel.Mirror(m.gram, stride, rank)
	return m
}
