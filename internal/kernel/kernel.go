// Package kernel holds the float32 inner loops of a fit, each as assembly for
// AVX-512, AVX2+FMA and NEON and as a plain Go twin, chosen when the program starts.
//
// A factor is row-major with a stride of Pad(rank), and its padding is zero. A
// panel is Lanes rows transposed, panel[f*Lanes+lane] for f < rank, so that
// work on one row vectorises across rows.
//
// A row's or lane's result never depends on its neighbours or its position.
// Every product sums its terms in one chain, in ascending order, so sparse and
// dense products agree to the bit, however they are tiled. The three assembly
// paths give the same bits; the Go twins may round differently.
//
// Functions panic on a slice that is too short for the sizes given.
package kernel

import "unsafe"

//go:generate go run -C _gen . -out ../asm_amd64.s -stubs ../asm_amd64.go -pkg kernel
//go:generate go run -C _gen ./neon -out ../asm_arm64.s -stubs ../asm_arm64.go

// Lanes is the number of rows in a panel.
const Lanes = 64

// Lane holds one number for each row of a panel.
type Lane = [Lanes]float32

// line is the number of floats in a cache line, and in an AVX-512 register.
const line = 16

// Pad rounds n up to a multiple of 16.
func Pad(n int) int { return (n + line - 1) &^ (line - 1) }

// Alloc returns n zeros that start on a cache line.
func Alloc(n int) []float32 {
	s := make([]float32, n+line)
	skip := int(-uintptr(unsafe.Pointer(&s[0])) / 4 % line)
	return s[skip : skip+n : skip+n]
}

// Grow returns n floats of *buffer, which it replaces with a new Alloc if it is too small.
func Grow(buffer *[]float32, n int) []float32 {
	if len(*buffer) < n {
		*buffer = Alloc(n)
	}
	return (*buffer)[:n]
}

type path int

const (
	pathGo path = iota
	pathAVX2
	pathAVX512
	pathNEON
)

var pathNames = [...]string{"go", "avx2", "avx512", "neon"}

// Path names the kernels in use: "avx512", "avx2", "neon" or "go". The
// environment variable JFA_KERNEL picks a lower path than the processor allows.
func Path() string { return pathNames[active] }

// need panics unless ok. The assembly checks no bounds, so its callers do.
func need(ok bool, kernel string) {
	if !ok {
		panic("kernel: bad size or index in " + kernel)
	}
}

func isStride(n int) bool { return n > 0 && n%line == 0 }

func laneAt(panel []float32, f int) *Lane { return (*Lane)(panel[f*Lanes:]) }
