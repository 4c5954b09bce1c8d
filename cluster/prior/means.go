package prior

import (
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// means is the K-means prior: Σ ‖h − centre‖².
type means struct {
	k, rank, stride int
	centres         []float32 // k × stride
	// ‖h − m‖² − ‖h‖² is slopes·h + squares.
	slopes, squares []float32

	sum     *panel.Sum
	scratch []Scratch
}

func newMeans(k, rank int) *means {
	stride := kernel.Pad(rank)
	return &means{
		k: k, rank: rank, stride: stride,
		centres: kernel.Alloc(k * stride), slopes: kernel.Alloc(k * stride), squares: make([]float32, k),
	}
}

func (m *means) Clusters() int          { return m.k }
func (m *means) Centre(k int) []float32 { return m.centres[k*m.stride:][:m.rank] }
func (m *means) Basis(int) []float32    { return nil }

func (m *means) Set(k int, centre, _ []float32) {
	var square float64
	for f, v := range centre[:m.rank] {
		m.centres[k*m.stride+f] = v
		m.slopes[k*m.stride+f] = -2 * v
		square += float64(v) * float64(v)
	}
	m.squares[k] = float32(square)
}

func (m *means) Clone() Prior {
	c := newMeans(m.k, m.rank)
	for k := range m.k {
		c.Set(k, m.Centre(k), nil)
	}
	return c
}

// ownCentres returns each lane's centre as a row.
func (m *means) ownCentres(labels *Labels, s *Scratch) []float32 {
	var index Labels
	for l, k := range labels {
		index[l] = max(k, 0)
	}
	rows := kernel.Grow(&s.rows, kernel.Lanes*m.stride)
	kernel.Gather(rows, m.centres, m.stride, index[:])
	return rows
}

func (m *means) Target(dst, _ []float32, labels *Labels, s *Scratch) {
	kernel.ToPanel(dst, m.ownCentres(labels, s), m.stride, m.rank)
}

func (m *means) ranking(h []float32, s *Scratch) (scores, terms []float32) {
	scores = kernel.Grow(&s.scores, m.k*kernel.Lanes)
	kernel.MatMul(scores, kernel.Lanes, m.slopes, m.stride, 1, h, kernel.Lanes, m.k, kernel.Lanes, m.rank, false)
	return scores, m.squares
}

// Update sums offsets from the old centres rather than the points themselves,
// so that the cost of tight clusters does not cancel away in float32.
func (m *means) Update(threads int, points *panel.Matrix, labels []int32) float64 {
	if len(m.scratch) < threads {
		m.scratch, m.sum = make([]Scratch, threads), panel.NewSum(threads, m.k*m.stride+1)
	}
	m.sum.Reset(points.Rows)
	points.Each(threads, func(worker, p int) {
		m.addOffsets(m.sum.Part(worker), points.Panel(p), panel.Labels(labels, p), &m.scratch[worker])
		m.sum.Done(worker, p)
	})

	total := m.sum.Total()
	cost := total[m.k*m.stride]
	for k, size := range Sizes(labels, m.k) {
		if size == 0 {
			continue
		}
		centre := slices.Clone(m.Centre(k))
		for f := range centre {
			offset := total[k*m.stride+f] / float64(size)
			cost -= float64(size) * offset * offset
			centre[f] = float32(float64(centre[f]) + offset)
		}
		m.Set(k, centre, nil)
	}
	return max(cost, 0)
}

// addOffsets adds each row's offset to its cluster's row of part, and their squares to part's last element.
func (m *means) addOffsets(part, h []float32, labels *Labels, s *Scratch) {
	offsets := kernel.Grow(&s.shifted, kernel.Lanes*m.stride)
	kernel.FromPanel(offsets, m.stride, h, m.rank, nil)
	subtractRows(offsets, m.ownCentres(labels, s))
	for l, k := range labels {
		if k < 0 {
			clear(offsets[l*m.stride:][:m.stride])
		}
	}
	kernel.ScatterAdd(part[:m.k*m.stride], offsets, m.stride, labels[:])
	var squares kernel.Lane
	kernel.LaneDot(&squares, offsets, offsets, m.stride)
	part[m.k*m.stride] += float32(panel.LaneSum(&squares))
}

// subtractRows subtracts 64 rows from 64 others. An element-wise kernel can take them for a panel.
func subtractRows(dst, rows []float32) {
	kernel.LaneCombine(dst, dst, panel.Ones, rows, panel.MinusOne, len(dst)/kernel.Lanes)
}
