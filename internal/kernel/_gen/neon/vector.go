package main

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
)

// vector is a register of four floats. Each kernel places its own.
type vector uint32

func (v vector) String() string { return fmt.Sprintf("V%d", uint32(v)) }

func vectors(first vector, n int) []vector {
	if int(first)+n > 32 {
		log.Fatalf("%d vectors do not fit from %v on", n, first)
	}
	v := make([]vector, n)
	for i := range v {
		v[i] = first + vector(i)
	}
	return v
}

// line returns the four vectors from first on, which hold 16 floats.
func line(first vector) []vector { return vectors(first, perLine) }

// tile returns height rows of width vectors, from V0 on.
func tile(height, width int) [][]vector {
	return slices.Collect(slices.Chunk(vectors(0, height*width), width))
}

// list is the operand of an instruction that moves up to four adjacent vectors.
func list(v ...vector) string {
	names := make([]string, len(v))
	for i, r := range v {
		names[i] = r.String() + ".S4"
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// load fills whole lines of adjacent vectors from offset bytes after base.
func load(v []vector, base register, offset int) {
	if offset == 0 {
		emit("VLD1 (%v), %s", base, list(v[:perLine]...))
		v, offset = v[perLine:], lineBytes
	}
	for i := 0; i < len(v); i += 2 {
		emit("FLDPQ %d(%v), (F%d, F%d)", offset+i*vectorBytes, base, v[i], v[i+1])
	}
}

// store is the reverse of load.
func store(v []vector, base register, offset int) {
	for i := 0; i < len(v); i += 2 {
		emit("FSTPQ (F%d, F%d), %d(%v)", v[i], v[i+1], offset+i*vectorBytes, base)
	}
}

// loadAndStep fills up to four adjacent vectors from base, and adds step to base.
func loadAndStep(v []vector, base, step register) {
	emit("VLD1.P (%v)(%v), %s", base, step, list(v...))
}

func zero(v ...vector) {
	for _, r := range v {
		emit("VMOVI $0, %v.B16", r)
	}
}

func fill(v vector, value float32) {
	scope(func() { emit("VDUP %v, %v.S4", result("MOVD $%#x", math.Float32bits(value)), v) })
}

// keep zeroes v where mask is clear.
func keep(v, mask vector) { emit("VAND %v.B16, %v.B16, %[2]v.B16", mask, v) }

// copyWhere copies from to dst where mask is set.
func copyWhere(dst, from, mask vector) { emit("VBIT %v.B16, %v.B16, %v.B16", mask, from, dst) }

// These take the destination first. mulAdd and mulSub round once.

func mulAdd(sum, x, y vector) { emit("VFMLA %v.S4, %v.S4, %v.S4", y, x, sum) }
func mulSub(sum, x, y vector) { emit("VFMLS %v.S4, %v.S4, %v.S4", y, x, sum) }

// Go's assembler lacks the rest, so they are words, with Arm's syntax in a comment.
// Comparisons are false for NaN.
var (
	add     = binary("fadd", 0x4e20d400)
	mul     = binary("fmul", 0x6e20dc00)
	divide  = binary("fdiv", 0x6e20fc00)
	minimum = binary("fmin", 0x4ea0f400)
	atLeast = binary("fcmge", 0x6e20e400)
	above   = binary("fcmgt", 0x6ea0e400)

	mulByElement    = byElement("fmul", 0x4f809000)
	mulAddByElement = byElement("fmla", 0x4f801000)
)

func binary(name string, opcode vector) func(dst, x, y vector) {
	return func(dst, x, y vector) {
		emit("WORD $0x%08x // %s v%d.4s, v%d.4s, v%d.4s", uint32(opcode|y<<16|x<<5|dst), name, dst, x, y)
	}
}

// byElement is binary with element i of y in place of all four.
func byElement(name string, opcode vector) func(dst, x, y vector, i int) {
	return func(dst, x, y vector, i int) {
		word := uint32(opcode|y<<16|x<<5|dst) | uint32(i&1<<21|i>>1<<11)
		emit("WORD $0x%08x // %s v%d.4s, v%d.4s, v%d.s[%d]", word, name, dst, x, y, i)
	}
}

func root(dst, x vector) {
	emit("WORD $0x%08x // fsqrt v%d.4s, v%d.4s", uint32(0x6ea1f800|x<<5|dst), dst, x)
}

func loadIndexed(dst vector, base, offset register) {
	emit("WORD $0x%08x // ldr q%d, [x%d, x%d]", 0x3ce06800|uint32(offset<<16|base<<5)|uint32(dst), dst, base, offset)
}

// addScaled adds terms times element i of factor to sums.
func addScaled(sums, terms []vector, factor vector, i int) {
	for j, sum := range sums {
		mulAddByElement(sum, terms[j], factor, i)
	}
}
