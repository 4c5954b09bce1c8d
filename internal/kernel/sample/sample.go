// Package sample holds one typical call of each kernel, on inputs that are the
// same on every machine, for comparing the paths' bits and instruction counts.
package sample

import (
	"math/rand/v2"

	"jfa-pipe/internal/kernel"
)

const (
	lanes   = kernel.Lanes
	columns = 784
	// The mean number of entries in a row, and in a column of a transposed block.
	rowEntries, columnEntries = 50, 8
)

// Call runs a kernel, which leaves its result in Out.
type Call struct {
	Name string
	Out  []float32
	Run  func()
}

type source struct{ *rand.Rand }

// floats are exact, so it does not matter whether the compiler fuses their arithmetic.
func (s source) floats(n int, least float32) []float32 {
	v := kernel.Alloc(n)
	for i := range v {
		v[i] = least + float32(s.IntN(1<<20))/(1<<20)
	}
	return v
}

func (s source) signed(n int) []float32 { return s.floats(n, -0.5) }

func (s source) positiveLane() *kernel.Lane { return (*kernel.Lane)(s.floats(lanes, 0.5)) }

func indices[I int32 | uint16](s source, n int) []I {
	v := make([]I, n)
	for i := range v {
		v[i] = I(s.IntN(columns))
	}
	return v
}

// Calls returns a call of each kernel on 64 rows. No call reads what another writes.
func Calls(rank int) []Call {
	s, stride := source{rand.New(rand.NewPCG(1, uint64(rank)))}, kernel.Pad(rank)

	offsets, targets, counts := make([]int64, lanes+1), make([]int32, lanes), make([]uint16, lanes)
	for i := range lanes {
		offsets[i+1] = offsets[i] + int64(s.IntN(2*rowEntries+1))
		targets[i], counts[i] = int32(i), uint16(s.IntN(2*columnEntries+1))
	}
	entries := int(offsets[lanes])
	first, second, narrow := indices[int32](s, entries), indices[int32](s, entries), indices[uint16](s, entries)
	values, dense, w := s.signed(entries), s.signed(lanes*columns), s.signed(columns*stride)
	rows, x, y := s.signed(lanes*stride), s.signed(rank*lanes), s.signed(rank*lanes)
	a, c, gram := s.positiveLane(), s.positiveLane(), s.signed(rank*stride)
	for f := range rank {
		gram[f*stride+f] = float32(rank)
	}
	var index [lanes]int32

	call := func(name string, size int, run func(out []float32)) Call {
		out := s.signed(size)
		return Call{name, out, func() { run(out) }}
	}
	lane := func(name string, run func(out *kernel.Lane)) Call {
		return call(name, lanes, func(out []float32) { run((*kernel.Lane)(out)) })
	}
	return []Call{
		call("MatMul", len(rows), func(out []float32) {
			kernel.MatMul(out, stride, dense, columns, 1, w, stride, lanes, stride, columns, false)
		}),
		call("Gram", len(gram), func(out []float32) { kernel.Gram(out, rows, stride, rank, lanes) }),
		call("SparseMul", len(rows), func(out []float32) { kernel.SparseMul(out, stride, offsets, first, values, w) }),
		call("SparseAdd", len(rows), func(out []float32) { kernel.SparseAdd(out, stride, targets, counts, narrow, values, w) }),
		call("TensorMul", len(rows), func(out []float32) { kernel.TensorMul(out, stride, offsets, first, second, values, w, w) }),
		call("Sweep", len(x), func(out []float32) { kernel.Sweep(out, x, gram, stride, rank, a, c, 1) }),
		call("ToPanel", len(x), func(out []float32) { kernel.ToPanel(out, rows, stride, rank) }),
		call("FromPanel", len(rows), func(out []float32) { kernel.FromPanel(out, stride, x, rank, a) }),
		call("Gather", len(rows), func(out []float32) { kernel.Gather(out, w, stride, first[:lanes]) }),
		call("ScatterAdd", len(w), func(out []float32) { kernel.ScatterAdd(out, rows, stride, first[:lanes]) }),
		call("LaneCombine", len(x), func(out []float32) { kernel.LaneCombine(out, x, a, y, c, rank) }),
		lane("LaneDot", func(out *kernel.Lane) { kernel.LaneDot(out, x, y, rank) }),
		lane("LaneArgMin", func(out *kernel.Lane) { kernel.LaneArgMin(out, &index, x, y, rank) }),
		lane("LaneRoot", func(out *kernel.Lane) { kernel.LaneRoot(out, a) }),
		lane("LaneRatio", func(out *kernel.Lane) { kernel.LaneRatio(out, a, c) }),
		lane("LaneMax", func(out *kernel.Lane) { kernel.LaneMax(out, a, c) }),
	}
}
