package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sparseLines is the widest strip of an output row that stays in registers.
func (x isa) sparseLines() int {
	if x.wide() {
		return 8
	}
	return 7
}

// until emits a loop that counts e up to end.
func until(e reg.Register, end Op, body func()) {
	loop, done := newLabel("entry"), newLabel("done")
	CMPQ(e, end)
	JGE(done)
	mark(loop)
	body()
	INCQ(e)
	CMPQ(e, end)
	JL(loop)
	mark(done)
}

// rowOf returns the address of a row of table. index is its number, an element
// of an array of int32 or uint16.
func rowOf(table, stride reg.Register, index Mem) reg.Register {
	row := GP64()
	if index.Scale == 2 {
		MOVWQZX(index, row)
	} else {
		MOVLQSX(index, row)
	}
	IMULQ(stride, row)
	ADDQ(table, row)
	return row
}

// rowOfB returns the step that adds an entry's value times its row of b.
func (x isa) rowOfB(offset Mem, stride reg.Register, indexSize uint8) addEntry {
	indices, values, b := pointer("indices"), pointer("values"), shifted("b", offset)
	return func(sums []reg.VecVirtual, e reg.Register) {
		row := rowOf(b, stride, Mem{Base: indices, Index: e, Scale: indexSize})
		value := x.broadcast(Mem{Base: values, Index: e, Scale: 4})
		for j, sum := range sums {
			VFMADD231PS(x.at(row, j), value, sum)
		}
	}
}

// together is how many rows to sum at once. The sums of one narrow row would
// leave the processor waiting for each multiply-add in turn.
func (x isa) together(width int) int {
	if width == x.perLine() {
		return 2
	}
	return 1
}

// addEntry adds entry e to the sums of its row.
type addEntry func(sums []reg.VecVirtual, e reg.Register)

// addRows sums one or two adjacent rows, which run from entry e to their ends,
// and leaves e after them.
func addRows(sums [][]reg.VecVirtual, e reg.Register, ends []reg.Register, add addEntry) {
	if len(sums) == 1 {
		until(e, ends[0], func() { add(sums[0], e) })
		return
	}
	second, shared := clone(ends[0]), clone(ends[1])
	SUBQ(second, shared)
	ADDQ(e, shared)
	CMPQ(shared, ends[0])
	CMOVQGT(ends[0], shared)
	until(e, shared, func() {
		add(sums[0], e)
		add(sums[1], second)
		INCQ(second)
	})
	until(e, ends[0], func() { add(sums[0], e) })
	until(second, ends[1], func() { add(sums[1], second) })
	MOVQ(second, e)
}

// eachRow walks the parameter offsets, and stores each row's sums in dst.
func (x isa) eachRow(width, together int, offset Mem, stride reg.Register, add addEntry) {
	dst, offsets, rows := shifted("dst", offset), pointer("offsets"), length("offsets")
	e := clone(Mem{Base: offsets})
	DECQ(rows)
	tiles(rows, together, func(n int) {
		sums, ends := x.zeroTile(n, width), make([]reg.Register, n)
		for i := range ends {
			ADDQ(U8(8), offsets)
			ends[i] = clone(Mem{Base: offsets})
		}
		addRows(sums, e, ends, add)
		for _, row := range sums {
			x.store(row, dst)
			ADDQ(stride, dst)
		}
	})
}

func (x isa) sparseMul() {
	x.function("sparseMul", "(dst []float32, stride int, offsets []int64, indices []int32, values, b []float32)", func() {
		x.strips("stride", x.sparseLines(), func(width int, offset Mem) {
			stride := inBytes("stride")
			x.eachRow(width, x.together(width), offset, stride, x.rowOfB(offset, stride, 4))
		})
	})
}

func (x isa) sparseAdd() {
	x.function("sparseAdd", "(dst []float32, stride int, targets []int32, counts, indices []uint16, values, b []float32)", func() {
		left := AllocLocal(8)
		x.strips("stride", x.sparseLines(), func(width int, offset Mem) {
			stride, t, e := inBytes("stride"), clone(U32(0)), clone(U32(0))
			add, dst := x.rowOfB(offset, stride, 2), shifted("dst", offset)
			target := func(i int) reg.Register {
				return rowOf(dst, stride, Mem{Base: pointer("targets"), Index: t, Scale: 4, Disp: 4 * i})
			}
			MOVQ(length("targets"), left)
			tiles(left, x.together(width), func(n int) {
				sums, ends, start := make([][]reg.VecVirtual, n), make([]reg.Register, n), e
				for i := range n {
					sums[i], ends[i] = x.load(target(i), width), GP64()
					MOVWQZX(Mem{Base: pointer("counts"), Index: t, Scale: 2, Disp: 2 * i}, ends[i])
					ADDQ(start, ends[i])
					start = ends[i]
				}
				addRows(sums, e, ends, add)
				for i, row := range sums {
					x.store(row, target(i))
				}
				ADDQ(U8(n), t)
			})
		})
	})
}

func (x isa) tensorMul() {
	x.function("tensorMul", "(dst []float32, stride int, offsets []int64, first, second []int32, values, u, v []float32)", func() {
		x.strips("stride", 4, func(width int, offset Mem) {
			first, second, values := pointer("first"), pointer("second"), pointer("values")
			u, v, stride := shifted("u", offset), shifted("v", offset), inBytes("stride")
			x.eachRow(width, 1, offset, stride, func(sums []reg.VecVirtual, e reg.Register) {
				p := rowOf(u, stride, Mem{Base: first, Index: e, Scale: 4})
				q := rowOf(v, stride, Mem{Base: second, Index: e, Scale: 4})
				value := x.broadcast(Mem{Base: values, Index: e, Scale: 4})
				for j, sum := range sums {
					term := x.vector()
					VMULPS(x.at(p, j), value, term)
					VFMADD231PS(x.at(q, j), term, sum)
				}
			})
		})
	})
}
