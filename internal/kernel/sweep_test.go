package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type sweepProblem struct {
	h, b, gram []float32
	a, c       Lane
}

func newSweepProblem(rng *rand.Rand, rank, stride int) *sweepProblem {
	p := &sweepProblem{h: random(rng, rank*Lanes), b: random(rng, rank*Lanes), gram: make([]float32, rank*stride)}
	n := 2*rank + 8
	Gram(p.gram, random(rng, n*stride), stride, rank, n)
	for e := range p.gram {
		p.gram[e] *= 3 / float32(n)
	}
	for e, v := range p.h {
		p.h[e] = max(v, 0)
	}
	for l := range Lanes {
		p.a[l], p.c[l] = 0.5+rng.Float32(), rng.Float32()
	}
	p.a[5], p.c[5], p.c[6] = 0, 1, 0
	return p
}

// gradient returns half the derivative of lane l's objective in coordinate f.
func (p *sweepProblem) gradient(h []float64, f, l, rank, stride int) float64 {
	sum := 0.0
	for g := range rank {
		sum += float64(p.gram[f*stride+g]) * h[g*Lanes+l]
	}
	return float64(p.a[l])*sum + float64(p.c[l])*h[f*Lanes+l] - float64(p.b[f*Lanes+l])
}

func TestSweepEqualsReference(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, rank, stride int) {
		p := newSweepProblem(rng, rank, stride)
		want := widen(p.h)
		for sweeps := range 3 {
			check(t, p.h, want, 2e-5, func(h []float32) { Sweep(h, p.b, p.gram, stride, rank, &p.a, &p.c, sweeps) })
			for e := range want {
				f, l := e/Lanes, e%Lanes
				want[e] = max(0, want[e]-p.gradient(want, f, l, rank, stride)/float64(p.a[l]*p.gram[f*stride+f]+p.c[l]))
			}
		}
	})
}

func TestSweepConvergesToKKT(t *testing.T) {
	const rank, stride = 41, 48
	p := newSweepProblem(rand.New(rand.NewPCG(2, 2)), rank, stride)
	eachPath(func() {
		h := slices.Clone(p.h)
		Sweep(h, p.b, p.gram, stride, rank, &p.a, &p.c, 100)
		wide := widen(h)
		for e, v := range wide {
			if g := p.gradient(wide, e/Lanes, e%Lanes, rank, stride); v < 0 || g < -1e-5 || v > 0 && g > 1e-5 {
				t.Fatalf("%s: h = %v with gradient %v", Path(), v, g)
			}
		}
	})
}

func TestSweepLimits(t *testing.T) {
	cases := []struct{ a, c, b, want float32 }{
		{0, 0, 1, 0}, {0, 0, 0, 0}, {1e-31, 0, 1, 0}, {1, 0, 1e-19, 0}, {1, 1, -1, 0},
		{1e-29, 0, 1e30, maxCoordinate}, {1, 1, float32(math.NaN()), 0}, {1, 3, 2, 0.5},
	}
	var a, c, b Lane
	want := make([]float64, Lanes)
	for l := range Lanes {
		k := cases[l%len(cases)]
		a[l], c[l], b[l], want[l] = k.a, k.c, k.b, float64(k.want)
	}
	check(t, ones[:], want, 0, func(h []float32) { Sweep(h, b[:], []float32{1}, 16, 1, &a, &c, 2) })
}

func TestSweepIgnoresLanePosition(t *testing.T) {
	const rank, stride = 17, 32
	p := newSweepProblem(rand.New(rand.NewPCG(3, 3)), rank, stride)
	mirror := func(s []float32) []float32 {
		s = slices.Clone(s)
		for lanes := range slices.Chunk(s, Lanes) {
			slices.Reverse(lanes)
		}
		return s
	}
	eachPath(func() {
		h, mirrored := slices.Clone(p.h), mirror(p.h)
		Sweep(h, p.b, p.gram, stride, rank, &p.a, &p.c, 3)
		Sweep(mirrored, mirror(p.b), p.gram, stride, rank, (*Lane)(mirror(p.a[:])), (*Lane)(mirror(p.c[:])), 3)
		if !sameBits(h, mirror(mirrored)) {
			t.Errorf("%s: a lane's result depends on its position", Path())
		}
	})
}
