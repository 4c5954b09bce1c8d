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

// rowOf returns the address of the row of table whose number is element e of
// indices, which has size bytes an element.
func rowOf(table, stride, indices, e reg.Register, size uint8) reg.Register {
	row, index := GP64(), Mem{Base: indices, Index: e, Scale: size}
	if size == 2 {
		MOVWQZX(index, row)
	} else {
		MOVLQSX(index, row)
	}
	IMULQ(stride, row)
	ADDQ(table, row)
	return row
}

// entries are the operands of a sparse product.
type entries struct {
	indices, values, b, stride reg.Register
	indexSize                  uint8
}

func loadEntries(offset Mem, indexSize uint8) entries {
	return entries{pointer("indices"), pointer("values"), shifted("b", offset), inBytes("stride"), indexSize}
}

// addEntry adds entry e's value times its row of b to sums.
func (x isa) addEntry(sums []reg.VecVirtual, s entries, e reg.Register) {
	row := rowOf(s.b, s.stride, s.indices, e, s.indexSize)
	value := x.broadcast(Mem{Base: s.values, Index: e, Scale: 4})
	for j, sum := range sums {
		VFMADD231PS(x.at(row, j), value, sum)
	}
}

// eachRow walks the parameter offsets, and stores in each row of dst the sums
// that add builds from the row's entries.
func (x isa) eachRow(width int, offset Mem, stride reg.Register, add func(sums []reg.VecVirtual, e reg.Register)) {
	dst, offsets, rows := shifted("dst", offset), pointer("offsets"), length("offsets")
	e := clone(Mem{Base: offsets})
	DECQ(rows)
	repeat(rows, func() {
		ADDQ(U8(8), offsets)
		sums := x.zeros(width)
		until(e, clone(Mem{Base: offsets}), func() { add(sums, e) })
		x.store(sums, dst)
		ADDQ(stride, dst)
	})
}

func (x isa) sparseMul() {
	x.function("sparseMul", "(dst []float32, stride int, offsets []int64, indices []int32, values, b []float32)", func() {
		x.strips("stride", x.sparseLines(), func(width int, offset Mem) {
			s := loadEntries(offset, 4)
			x.eachRow(width, offset, s.stride, func(sums []reg.VecVirtual, e reg.Register) {
				x.addEntry(sums, s, e)
			})
		})
	})
}

func (x isa) sparseAdd() {
	x.function("sparseAdd", "(dst []float32, stride int, targets []int32, counts, indices []uint16, values, b []float32)", func() {
		x.strips("stride", x.sparseLines(), func(width int, offset Mem) {
			s := loadEntries(offset, 2)
			dst, targets, counts := shifted("dst", offset), pointer("targets"), pointer("counts")
			t, e := clone(U32(0)), clone(U32(0))
			until(t, length("targets"), func() {
				row, end := rowOf(dst, s.stride, targets, t, 4), GP64()
				MOVWQZX(Mem{Base: counts, Index: t, Scale: 2}, end)
				ADDQ(e, end)
				sums := x.load(row, width)
				until(e, end, func() { x.addEntry(sums, s, e) })
				x.store(sums, row)
			})
		})
	})
}

func (x isa) tensorMul() {
	x.function("tensorMul", "(dst []float32, stride int, offsets []int64, first, second []int32, values, u, v []float32)", func() {
		x.strips("stride", 4, func(width int, offset Mem) {
			first, second, values := pointer("first"), pointer("second"), pointer("values")
			u, v, stride := shifted("u", offset), shifted("v", offset), inBytes("stride")
			x.eachRow(width, offset, stride, func(sums []reg.VecVirtual, e reg.Register) {
				p, q := rowOf(u, stride, first, e, 4), rowOf(v, stride, second, e, 4)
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
