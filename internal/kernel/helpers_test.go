package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var awkwardRanks = []int{1, 2, 7, 16, 17, 41, 64, 65, 90, 100, 128, 150, 260}

const (
	guardLen = 80
	guard    = -12345.5
)

func random(rng *rand.Rand, n int) []float32 {
	s := make([]float32, n+1)[1:] // misaligned on purpose
	for i := range s {
		s[i] = rng.Float32()*2 - 1
	}
	return s
}

func randomLane(rng *rand.Rand) *Lane { return (*Lane)(random(rng, Lanes)) }

func widen(s []float32) []float64 {
	wide := make([]float64, len(s))
	for i, v := range s {
		wide[i] = float64(v)
	}
	return wide
}

// eachPath calls fn with each path that the processor has made active.
func eachPath(fn func()) {
	defer func(was path) { active = was }(active)
	for _, active = range availablePaths() {
		fn()
	}
}

func eachRank(t *testing.T, fn func(t *testing.T, rng *rand.Rand, rank, stride int)) {
	for _, rank := range awkwardRanks {
		t.Run(fmt.Sprint("rank", rank), func(t *testing.T) { fn(t, rand.New(rand.NewPCG(1, uint64(rank))), rank, Pad(rank)) })
	}
}

func sameBits(a, b []float32) bool {
	return slices.EqualFunc(a, b, func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) })
}

// check runs a kernel on a copy of initial, between guards, on every path. Each
// must be within tolerance of want and of the Go twin, and the assembly paths
// must agree to the bit.
func check(t *testing.T, initial []float32, want []float64, tolerance float64, run func(out []float32)) {
	t.Helper()
	var results [len(pathNames)][]float32
	eachPath(func() {
		t.Helper()
		guards := slices.Repeat([]float32{guard}, guardLen)
		all := slices.Concat(guards, initial, guards)
		out := all[guardLen : guardLen+len(initial) : guardLen+len(initial)]
		run(out)
		results[active] = out
		if !slices.Equal(all[:guardLen], guards) || !slices.Equal(all[guardLen+len(out):], guards) {
			t.Fatalf("%s wrote outside its output", Path())
		}
		for i, got := range widen(out) {
			twin, slack := float64(results[pathGo][i]), tolerance*max(1, math.Abs(want[i]))
			if !(math.Abs(got-want[i]) <= slack && math.Abs(got-twin) <= slack) {
				t.Fatalf("%s: element %d is %v, want %v; the Go twin has %v", Path(), i, got, want[i], twin)
			}
		}
	})
	if slices.Contains(availablePaths(), pathAVX512) && !sameBits(results[pathAVX2], results[pathAVX512]) {
		t.Fatal("AVX2 and AVX-512 differ")
	}
}
