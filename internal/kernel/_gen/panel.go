package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// transpose replaces a square of vectors with its transpose.
func (x isa) transpose(v []reg.VecVirtual) {
	// mix shuffles every pair of vectors whose numbers differ in one bit.
	mix := func(bit int, low, high func(...Op)) {
		for i := range v {
			if i&bit == 0 {
				p, q := v[i], v[i+bit]
				v[i], v[i+bit] = x.vector(), x.vector()
				low(q, p, v[i])
				high(q, p, v[i+bit])
			}
		}
	}
	quarters := func(pick U8) func(...Op) {
		return func(ops ...Op) {
			if x.wide() {
				VSHUFF32X4(pick, ops[0], ops[1], ops[2])
			} else {
				VPERM2F128(pick, ops[0], ops[1], ops[2])
			}
		}
	}
	mix(2, VUNPCKLPS, VUNPCKHPS)
	mix(1, VUNPCKLPS, VUNPCKHPS)
	if x.wide() {
		mix(4, quarters(0x88), quarters(0xdd))
		mix(8, quarters(0x88), quarters(0xdd))
	} else {
		mix(4, quarters(0x20), quarters(0x31))
	}
}

// eachSquare covers the first floats of 64 rows with squares. body gets the
// square's corner in rows and in panel, its offset within a lane array, and how
// many of the rank's coordinates are left from its first on.
func (x isa) eachSquare(floats string, body func(rows, panel, lane, left reg.Register)) {
	side := x.bytes / 4
	lane, band := clone(U32(0)), pointer("rows")
	repeat(clone(U32(lanes/side)), func() {
		rows, panel, left := clone(band), shifted("panel", lane), param("rank")
		squares := param(floats)
		ADDQ(U8(side-1), squares)
		SHRQ(U8(2+side/8), squares)
		repeat(squares, func() {
			body(clone(rows), panel, lane, left)
			ADDQ(U8(x.bytes), rows)
			ADDQ(U32(side*laneBytes), panel)
			SUBQ(U8(side), left)
		})
		step := param("stride")
		IMUL3Q(U8(x.bytes), step, step)
		ADDQ(step, band)
		ADDQ(U8(x.bytes), lane)
	})
}

// upTo emits body(i) for each i below both n and left.
func upTo(n int, left reg.Register, body func(i int)) {
	done := newLabel("done")
	for i := range n {
		CMPQ(left, U8(i))
		JLE(done)
		body(i)
	}
	mark(done)
}

func (x isa) toPanel() {
	x.function("toPanel", "(panel, rows []float32, stride, rank int)", func() {
		stride := inBytes("stride")
		x.eachSquare("rank", func(rows, panel, _, left reg.Register) {
			v := x.vectors(x.bytes / 4)
			for _, r := range v {
				VMOVUPS(Mem{Base: rows}, r)
				ADDQ(stride, rows)
			}
			x.transpose(v)
			upTo(len(v), left, func(f int) { VMOVUPS(v[f], Mem{Base: panel, Disp: f * laneBytes}) })
		})
	})
}

func (x isa) fromPanel() {
	x.function("fromPanel", "(rows []float32, stride int, panel []float32, rank int, scale *[64]float32)", func() {
		stride, scales := inBytes("stride"), param("scale")
		x.eachSquare("stride", func(rows, panel, lane, left reg.Register) {
			v, scale := x.zeros(x.bytes/4), x.vector()
			VMOVUPS(Mem{Base: scales, Index: lane, Scale: 1}, scale)
			upTo(len(v), left, func(f int) { VMULPS(Mem{Base: panel, Disp: f * laneBytes}, scale, v[f]) })
			x.transpose(v)
			for _, r := range v {
				VMOVUPS(r, Mem{Base: rows})
				ADDQ(stride, rows)
			}
		})
	})
}

// laneGroups covers the 64 lanes, width vectors at a time. body gets their
// offset in bytes.
func (x isa) laneGroups(width int, body func(offset reg.Register)) {
	offset, loop := clone(U32(0)), newLabel("lanes")
	mark(loop)
	body(offset)
	ADDQ(U32(width*x.bytes), offset)
	CMPQ(offset, U32(laneBytes))
	JL(loop)
}

// lanesOf loads the address of a *Lane parameter, plus offset bytes.
func lanesOf(name string, offset Op) reg.Register {
	r := param(name)
	ADDQ(offset, r)
	return r
}

func nextCoordinate(panels ...reg.Register) {
	for _, panel := range panels {
		ADDQ(U32(laneBytes), panel)
	}
}

func (x isa) laneDot() {
	x.function("laneDot", "(dst *[64]float32, x, y []float32, rank int)", func() {
		width := laneBytes / x.bytes
		p, q, sums := pointer("x"), pointer("y"), x.zeros(width)
		repeat(param("rank"), func() {
			for j, v := range x.load(p, width) {
				VFMADD231PS(x.at(q, j), v, sums[j])
			}
			nextCoordinate(p, q)
		})
		x.store(sums, param("dst"))
	})
}

func (x isa) laneCombine() {
	x.function("laneCombine", "(dst, x []float32, sx *[64]float32, y []float32, sy *[64]float32, rank int)", func() {
		const width = 4
		x.laneGroups(width, func(offset reg.Register) {
			sx, sy := x.load(lanesOf("sx", offset), width), x.load(lanesOf("sy", offset), width)
			dst, p, q := shifted("dst", offset), shifted("x", offset), shifted("y", offset)
			repeat(param("rank"), func() {
				sums := x.vectors(width)
				for j, sum := range sums {
					VMULPS(x.at(p, j), sx[j], sum)
					VFMADD231PS(x.at(q, j), sy[j], sum)
				}
				x.store(sums, dst)
				nextCoordinate(dst, p, q)
			})
		})
	})
}

func (x isa) laneArgMin() {
	x.function("laneArgMin", "(best *[64]float32, index *[64]int32, scores, bias []float32, k int)", func() {
		const width = 4
		x.laneGroups(width, func(offset reg.Register) {
			scores, biases := shifted("scores", offset), pointer("bias")
			best, index, first := x.load(scores, width), x.zeros(width), x.broadcast(Mem{Base: biases})
			for _, v := range best {
				VADDPS(first, v, v)
			}
			j := GP64()
			MOVQ(U32(1), j)
			until(j, param("k"), func() {
				nextCoordinate(scores)
				bias, number := x.broadcast(Mem{Base: biases, Index: j, Scale: 4}), x.vector()
				VMOVQ(j, number.AsX())
				VPBROADCASTD(number.AsX(), number)
				for i := range best {
					v := x.vector()
					VADDPS(x.at(scores, i), bias, v)
					x.keepLess(v, best[i], number, index[i])
				}
			})
			x.store(best, lanesOf("best", offset))
			x.store(index, lanesOf("index", offset))
		})
	})
}

// keepLess copies v to best, and number to index, where v is less than best.
func (x isa) keepLess(v, best, number, index reg.VecVirtual) {
	if x.wide() {
		less := K()
		VCMPPS(U8(lessThan), best, v, less)
		VBLENDMPS(number, index, less, index)
	} else {
		less := x.vector()
		VCMPPS(U8(lessThan), best, v, less)
		VBLENDVPS(less, number, index, index)
	}
	VMINPS(best, v, best)
}
