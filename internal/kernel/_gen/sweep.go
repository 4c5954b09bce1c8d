package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sweepBlock is how many coordinates share each load of h. What the coordinates
// outside a block contribute is a small matrix product; only the terms within it
// have to wait for one another.
const sweepBlock = 4

// sweeper holds the registers of one pass over some lanes.
type sweeper struct {
	isa
	width    int          // vectors
	offset   reg.Register // of the lanes, in bytes
	f        reg.Register // first coordinate of the block
	stride   reg.Register
	inverses reg.Register // of the block's curvatures
}

func (x isa) sweep() {
	x.function("sweep", "(h, b, gram []float32, stride, rank int, a, c *[64]float32)", func() {
		s := sweeper{isa: x, width: x.bytes / 16, stride: inBytes("stride"), inverses: GP64()}
		LEAQ(AllocLocal(sweepBlock*s.width*x.bytes+lineBytes).Offset(lineBytes-1), s.inverses)
		ANDQ(I8(-lineBytes), s.inverses)
		left := AllocLocal(8)
		x.laneGroups(s.width, func(offset reg.Register) {
			s.offset, s.f = offset, clone(U32(0))
			MOVQ(param("rank"), left)
			tiles(left, sweepBlock, func(size int) {
				s.block(size, left)
				ADDQ(U8(size), s.f)
			})
		})
	})
}

// gramAt returns the block's rows of the Gram matrix, from column 0 or from the diagonal.
func (s sweeper) gramAt(size int, diagonal bool) rowSet {
	first := clone(s.f)
	IMULQ(s.stride, first)
	ADDQ(pointer("gram"), first)
	if diagonal {
		LEAQ(Mem{Base: first, Index: s.f, Scale: 4}, first)
	}
	return newRowSet(first, s.stride, size)
}

// panelAt returns the address of the block's first coordinate in a panel.
func (s sweeper) panelAt(name string) reg.Register {
	r := GP64()
	IMUL3Q(U32(laneBytes), s.f, r)
	ADDQ(shifted(name, s.offset), r)
	return r
}

// block updates size coordinates. left counts those from its first to the last.
func (s sweeper) block(size int, left Mem) {
	s.invertCurvatures(size)
	sums := s.zeroTile(size, s.width)

	// The newest values are taken last, so that this can start before the
	// previous block has ended.
	gram, h := s.gramAt(size, true), s.panelAt("h")
	for g := range size {
		if g > 0 {
			s.addOuter(sums[:g], gram, h)
		}
		gram.advance(U8(4))
		nextCoordinate(h)
	}
	addTerms := func(n reg.Register) {
		repeat(n, func() {
			s.addOuter(sums, gram, h)
			gram.advance(U8(4))
			nextCoordinate(h)
		})
	}
	later := clone(left)
	SUBQ(U8(size), later)
	addTerms(later)
	gram, h = s.gramAt(size, false), shifted("h", s.offset)
	addTerms(clone(s.f))

	a, b := lanesOf("a", s.offset), s.panelAt("b")
	next := GP64() // the same place in the panel that follows h
	IMUL3Q(U32(laneBytes), param("rank"), next)
	ADDQ(h, next)
	least, most := s.broadcast(constant("minCoordinate", 1e-18)), s.broadcast(constant("maxCoordinate", 1e18))
	for f, values := range sums {
		for j, v := range values {
			weight := s.vector()
			VMOVUPS(s.at(a, j), weight)
			VFNMADD213PS(s.at(b, j).Offset(f*laneBytes), weight, v)
			VMULPS(s.at(s.inverses, f*s.width+j), v, v)
			s.zeroBelow(least, v, VMINPS, VMINPS_Z, most, v)
			VMOVUPS(v, s.at(h, j).Offset(f*laneBytes))
			if j%s.perLine() == 0 { // panels are visited in order, and memory is idle during a sweep
				PREFETCHT1(s.at(next, j).Offset(f * laneBytes))
			}
		}
		for g := f + 1; g < size; g++ {
			factor := s.broadcast(gram.at(g).Offset(4 * f))
			for j, v := range values {
				VFMADD231PS(v, factor, sums[g][j])
			}
		}
	}
}

// invertCurvatures comes first, so that the slow divisions overlap the sums.
func (s sweeper) invertCurvatures(size int) {
	gram := s.gramAt(size, true)
	a, c := s.load(lanesOf("a", s.offset), s.width), s.load(lanesOf("c", s.offset), s.width)
	one, least := s.broadcast(constant("one", 1)), s.broadcast(constant("minCurvature", 1e-30))
	for f := range size {
		for j := range s.width {
			v := s.broadcast(gram.at(f).Offset(4 * f))
			VFMADD213PS(c[j], a[j], v)
			s.zeroBelow(least, v, VDIVPS, VDIVPS_Z, v, one)
			VMOVAPS(v, s.at(s.inverses, f*s.width+j))
		}
	}
}

// zeroBelow sets v to op(p, q) where v is at least least, and to 0 elsewhere.
// masked is op's zeroing form.
func (x isa) zeroBelow(least, v reg.VecVirtual, op func(...Op), masked func(p, q, mask, dst Op), p, q Op) {
	if x.wide() {
		keep := K()
		VCMPPS(U8(atLeast), least, v, keep)
		masked(p, q, keep, v)
		return
	}
	keep := x.vector()
	VCMPPS(U8(atLeast), least, v, keep)
	op(p, q, v)
	VANDPS(keep, v, v)
}
