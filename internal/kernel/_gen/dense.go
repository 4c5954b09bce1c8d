package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// matMul holds a tile of c in registers over all k terms, k > 0.
func (x isa) matMul() {
	const signature = "(c []float32, ldc int, a []float32, aRow, aCol int, b []float32, ldb, m, n, k int, add bool)"
	x.function("matMul", signature, func() {
		widest, heights := 1, map[int]int{2: 6}
		if x.wide() {
			widest, heights = 4, map[int]int{1: 12, 2: 12, 3: 8, 4: 6}
		}
		rowsLeft := AllocLocal(8)
		aRow, aCol, ldb := inBytes("aRow"), inBytes("aCol"), inBytes("ldb")
		x.strips("n", widest, func(width int, offset Mem) {
			a, c := pointer("a"), shifted("c", offset)
			MOVQ(param("m"), rowsLeft)
			tiles(rowsLeft, heights[width], func(height int) {
				sums := x.startTile(c, height, width)
				rows := newRowSet(a, aRow, height)
				b := shifted("b", offset)
				repeat(param("k"), func() {
					// The hardware does not foresee a walk down the columns of a.
					PREFETCHT0(rows.at(0).Offset(2 * lineBytes))
					x.addOuter(sums, rows, b)
					rows.advance(aCol)
					ADDQ(ldb, b)
				})
				ldc := inBytes("ldc")
				for _, row := range sums {
					x.store(row, c)
					ADDQ(ldc, c)
				}
				step := GP64()
				IMUL3Q(U8(height), aRow, step)
				ADDQ(step, a)
			})
		})
	})
}

// startTile returns a tile of c if the parameter add is set, and else zeros.
func (x isa) startTile(c reg.Register, height, width int) [][]reg.VecVirtual {
	sums := x.zeroTile(height, width)
	ready := newLabel("ready")
	add := Load(Param("add"), GP8())
	TESTB(add, add)
	JZ(ready)
	from, ldc := clone(c), inBytes("ldc")
	for _, row := range sums {
		for j, sum := range row {
			VMOVUPS(x.at(from, j), sum)
		}
		ADDQ(ldc, from)
	}
	mark(ready)
	return sums
}

func (x isa) zeroTile(height, width int) [][]reg.VecVirtual {
	all, sums := x.zeros(height*width), make([][]reg.VecVirtual, height)
	for i := range sums {
		sums[i] = all[i*width:][:width]
	}
	return sums
}

// addOuter adds one number of each row, times the vectors at b, to that row's sums.
func (x isa) addOuter(sums [][]reg.VecVirtual, rows rowSet, b reg.Register) {
	terms := x.load(b, len(sums[0]))
	for i, row := range sums {
		factor := x.broadcast(rows.at(i))
		for j, sum := range row {
			VFMADD231PS(terms[j], factor, sum)
		}
	}
}

// rowSet addresses evenly spaced rows, three from each register.
type rowSet struct {
	bases []reg.Register
	step  reg.Register
}

func newRowSet(first, step reg.Register, n int) rowSet {
	s := rowSet{[]reg.Register{clone(first)}, step}
	for i := 3; i < n; i += 3 {
		base := GP64()
		LEAQ(s.at(i-1), base)
		ADDQ(step, base)
		s.bases = append(s.bases, base)
	}
	return s
}

func (s rowSet) at(i int) Mem {
	if i%3 == 0 {
		return Mem{Base: s.bases[i/3]}
	}
	return Mem{Base: s.bases[i/3], Index: s.step, Scale: uint8(i % 3)}
}

func (s rowSet) advance(bytes Op) {
	for _, base := range s.bases {
		ADDQ(bytes, base)
	}
}

func (x isa) gather() {
	x.function("gather", "(dst, table []float32, stride int, index []int32) bool", func() {
		x.indexedRows("dst", false, func(own, row Mem) {
			v := x.vector()
			VMOVUPS(row, v)
			VMOVUPS(v, own)
		})
	})
}

func (x isa) scatterAdd() {
	x.function("scatterAdd", "(table, src []float32, stride int, index []int32) bool", func() {
		x.indexedRows("src", true, func(own, row Mem) {
			v := x.vector()
			VMOVUPS(row, v)
			VADDPS(own, v, v)
			VMOVUPS(v, row)
		})
	})
}

// indexedRows pairs each vector of row i of the named slice with that of row
// index[i] of table, and returns whether the table had all those rows.
func (x isa) indexedRows(name string, skipNegative bool, body func(own, row Mem)) {
	own, table, index := pointer(name), pointer("table"), pointer("index")
	stride, lastRow, ok := param("stride"), length("table"), GP8()
	SUBQ(stride, lastRow)
	end := newLabel("end")
	MOVB(U8(0), ok)
	repeat(length("index"), func() {
		row, j, next, inner := GP64(), GP64(), newLabel("next"), newLabel("inner")
		MOVLQSX(Mem{Base: index}, row)
		IMULQ(stride, row)
		TESTQ(row, row)
		if skipNegative {
			JS(next)
		} else {
			JS(end)
		}
		CMPQ(row, lastRow)
		JG(end)
		LEAQ(Mem{Base: table, Index: row, Scale: 4}, row)
		MOVQ(U32(0), j)
		mark(inner)
		for i := range x.perLine() {
			body(x.at(own, i).Idx(j, 4), x.at(row, i).Idx(j, 4))
		}
		ADDQ(U8(16), j)
		CMPQ(j, stride)
		JL(inner)
		mark(next)
		LEAQ(Mem{Base: own, Index: stride, Scale: 4}, own)
		ADDQ(U8(4), index)
	})
	MOVB(U8(1), ok)
	mark(end)
	Store(ok, ReturnIndex(0))
}
