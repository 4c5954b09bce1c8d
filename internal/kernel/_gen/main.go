// Command gen writes the assembly of package kernel; run it with go generate.
//
// Each kernel is described once and emitted for AVX-512 and for AVX2, with the
// same operations in the same order on every number, so both give the same bits.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes     = 64
	laneBytes = 4 * lanes
	lineBytes = 64

	// VCMPPS predicates, false for NaN.
	lessThan = 0x11
	atLeast  = 0x1d
)

func main() {
	ConstraintExpr("!purego")
	for _, x := range []isa{{"AVX512", 64}, {"AVX2", 32}} {
		x.matMul()
		x.gather()
		x.scatterAdd()
		x.sparseMul()
		x.sparseAdd()
		x.tensorMul()
		x.toPanel()
		x.fromPanel()
		x.laneDot()
		x.laneCombine()
		x.laneArgMin()
		x.laneMaps()
		x.sweep()
	}
	Generate()
}

// isa is an instruction set, with the size of its vectors in bytes.
type isa struct {
	name  string
	bytes int
}

func (x isa) wide() bool { return x.bytes == lineBytes }

// perLine is the number of vectors in 16 floats.
func (x isa) perLine() int { return lineBytes / x.bytes }

func (x isa) vector() reg.VecVirtual {
	if x.wide() {
		return ZMM()
	}
	return YMM()
}

func (x isa) vectors(n int) []reg.VecVirtual {
	v := make([]reg.VecVirtual, n)
	for i := range v {
		v[i] = x.vector()
	}
	return v
}

func (x isa) zeros(n int) []reg.VecVirtual {
	v := x.vectors(n)
	for _, r := range v {
		VXORPS(r, r, r)
	}
	return v
}

var constants = map[string]Mem{}

func constant(name string, value float32) Mem {
	if _, ok := constants[name]; !ok {
		constants[name] = ConstData(name, F32(value))
	}
	return constants[name]
}

func (x isa) broadcast(m Mem) reg.VecVirtual {
	v := x.vector()
	VBROADCASTSS(m, v)
	return v
}

// at addresses the i-th vector from base.
func (x isa) at(base reg.Register, i int) Mem { return Mem{Base: base, Disp: i * x.bytes} }

func (x isa) load(base reg.Register, n int) []reg.VecVirtual {
	v := x.vectors(n)
	for i, r := range v {
		VMOVUPS(x.at(base, i), r)
	}
	return v
}

func (x isa) store(v []reg.VecVirtual, base reg.Register) {
	for i, r := range v {
		VMOVUPS(r, x.at(base, i))
	}
}

// function emits the twin of the Go function name+"Go".
func (x isa) function(name, signature string, body func()) {
	TEXT(name+x.name, 0, "func"+signature)
	Pragma("noescape")
	labels = 0
	body()
	VZEROUPPER()
	RET()
}

func param(name string) reg.Register   { return Load(Param(name), GP64()) }
func pointer(name string) reg.Register { return Load(Param(name).Base(), GP64()) }
func length(name string) reg.Register  { return Load(Param(name).Len(), GP64()) }

// inBytes loads a parameter that counts floats.
func inBytes(name string) reg.Register {
	r := param(name)
	SHLQ(U8(2), r)
	return r
}

// shifted loads the address of a slice, plus offset bytes.
func shifted(name string, offset Op) reg.Register {
	r := pointer(name)
	ADDQ(offset, r)
	return r
}

func clone(from Op) reg.Register {
	r := GP64()
	MOVQ(from, r)
	return r
}

var labels int

func newLabel(name string) LabelRef {
	labels++
	return LabelRef(fmt.Sprintf("%s%d", name, labels))
}

func mark(l LabelRef) { Label(string(l)) }

// repeat emits a loop that counts n down to 0.
func repeat(n Op, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	CMPQ(n, U8(0))
	JLE(done)
	mark(loop)
	body()
	DECQ(n)
	JNZ(loop)
	mark(done)
}

// tiles emits a loop that uses up left, most at a time and then the rest at
// once, with its own code for each size.
func tiles(left Op, most int, body func(size int)) {
	top := newLabel("tile")
	mark(top)
	for size := most; size > 0; size-- {
		smaller := newLabel("smaller")
		CMPQ(left, U8(size))
		JL(smaller)
		body(size)
		SUBQ(U8(size), left)
		JMP(top)
		mark(smaller)
	}
}

// strips covers rows of as many floats as the parameter width says, up to most
// lines at a time. body gets the strip's vectors and its offset in bytes.
func (x isa) strips(width string, most int, body func(vectors int, offset Mem)) {
	left, offset := AllocLocal(8), AllocLocal(8)
	lines := param(width)
	SHRQ(U8(4), lines)
	MOVQ(lines, left)
	MOVQ(U32(0), offset)
	tiles(left, most, func(lines int) {
		body(lines*x.perLine(), offset)
		ADDQ(U32(lines*lineBytes), offset)
	})
}
