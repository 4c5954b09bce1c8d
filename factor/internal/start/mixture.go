package start

import (
	"context"
	"math"

	"jfa-pipe/internal/kernel"
)

const (
	informationSweeps = 10
	// A sweep that moves less than this share of the documents is the last.
	settledShare = 0.005
	// Each group is taken to hold this share of an average group's terms as well as its own.
	background = 0.2
)

// mixture is a multinomial for each group, in which every document weighs the same.
type mixture struct {
	*documents
	partition
	stride       int
	counts, logs []float32 // a row for each term: its weight in each group, and the logarithm of that with its prior
	priors       []float32 // of each term
	priorTotal   float32
	members      []float32 // of each group: the documents, and so the sum of its counts
	totals       []float32 // the logarithm of that with its prior
	scores       []float32
}

func newMixture(d *documents, p partition) *mixture {
	stride := kernel.Pad(p.count)
	m := &mixture{
		documents: d, partition: p, stride: stride, counts: kernel.Alloc(d.Cols * stride), logs: kernel.Alloc(d.Cols * stride),
		priors: make([]float32, d.Cols), members: make([]float32, p.count), totals: make([]float32, p.count), scores: kernel.Alloc(stride),
	}
	for _, group := range p.labels {
		m.members[group]++
	}
	return m
}

// settle moves documents until few want to. One that keeps staying is offered a move less often.
func (m *mixture) settle(ctx context.Context, smoothing float32) {
	const patience, period = 2, 3
	m.tabulate(smoothing)
	stayed := make([]uint8, m.Rows)
	for sweep := 0; sweep < informationSweeps && ctx.Err() == nil; sweep++ {
		moved := 0
		for i, stays := range stayed {
			switch {
			case stays >= patience && (i+sweep)%period != 0:
			case m.offerMove(i):
				stayed[i], moved = 0, moved+1
			default:
				stayed[i]++
			}
		}
		if float64(moved) <= settledShare*float64(m.Rows) {
			return
		}
	}
}

func (m *mixture) tabulate(smoothing float32) {
	clear(m.counts)
	m.priorTotal = 0
	for j := range m.Cols {
		counts, logs := m.counts[j*m.stride:][:m.count], m.logs[j*m.stride:][:m.count]
		var sum float32
		users, values := m.byTerm.Row(j)
		for e, i := range users {
			counts[m.labels[i]] += values[e] * m.shares[i]
			sum += values[e] * m.shares[i]
		}
		m.priors[j] = smoothing*sum/float32(len(users)) + background*sum/float32(m.count) + 1e-12
		m.priorTotal += m.priors[j]
		absent := quickLog(m.priors[j])
		for g, count := range counts {
			if logs[g] = absent; count > 0 {
				logs[g] = quickLog(count + m.priors[j])
			}
		}
	}
	for g, members := range m.members {
		m.totals[g] = quickLog(members + m.priorTotal)
	}
}

// offerMove puts document i in the group that predicts it best, and reports whether that is another. It empties no group.
func (m *mixture) offerMove(i int) bool {
	own, share := m.labels[i], m.shares[i]
	if share == 0 || m.members[own] <= 1 {
		return false
	}
	kernel.SparseMul(m.scores, m.stride, m.Offsets[i:i+2], m.Indices, m.Values, m.logs)
	best, highest := own, float32(math.Inf(-1))
	for g, total := range m.totals {
		if score := m.scores[g]*share - total; score > highest && g != int(own) {
			best, highest = int32(g), score
		}
	}
	var staying float32
	indices, values := m.Row(i)
	for e, j := range indices {
		others := m.counts[int(j)*m.stride+int(own)] - values[e]*share
		if others < 0 {
			others = 0
		}
		staying += values[e] * quickLog(others+m.priors[j])
	}
	if highest <= staying*share-quickLog(m.members[own]-1+m.priorTotal) {
		return false
	}
	m.add(i, own, -1)
	m.add(i, best, 1)
	m.labels[i] = best
	return true
}

// add puts document i into a group, or takes it out.
func (m *mixture) add(i int, group int32, sign float32) {
	indices, values := m.Row(i)
	for e, j := range indices {
		at := int(j)*m.stride + int(group)
		m.counts[at] = max(m.counts[at]+sign*values[e]*m.shares[i], 0)
		m.logs[at] = quickLog(m.counts[at] + m.priors[j])
	}
	m.members[group] += sign
	m.totals[group] = quickLog(m.members[group] + m.priorTotal)
}

// quickLog is the natural logarithm of a positive normal number, to within 1e-4.
func quickLog(x float32) float32 {
	// x = 2^exponent · m with m near 1, where ln m = 2·artanh((m − 1)/(m + 1)).
	const rootHalf = 0x3f3504f3
	bits := math.Float32bits(x)
	exponent := int32(bits-rootHalf) >> 23
	m := math.Float32frombits(bits - uint32(exponent)<<23)
	z := (m - 1) / (m + 1)
	return float32(exponent)*math.Ln2 + z*(2+z*z*(2.0/3))
}
