package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// BenchmarkPanel times each dense kernel on 64 rows, on every path.
func BenchmarkPanel(b *testing.B) {
	const depth = 784
	for _, rank := range []int{10, 41, 60} {
		rng, stride := rand.New(rand.NewPCG(1, 1)), Pad(rank)
		aligned := func(s []float32) []float32 { return append(Alloc(len(s))[:0], s...) }
		p := newSweepProblem(rng, rank, stride)
		h, target, panel, gram := aligned(p.h), aligned(p.b), Alloc(rank*Lanes), Alloc(rank*stride)
		rows, x, w := aligned(random(rng, Lanes*stride)), random(rng, Lanes*depth), aligned(random(rng, depth*stride))
		for _, k := range []struct {
			name string
			run  func()
		}{
			{"Sweep", func() { Sweep(h, target, p.gram, stride, rank, &p.a, &p.c, 1) }},
			{"Gram", func() { Gram(gram, rows, stride, rank, Lanes) }},
			{"MatMul", func() { MatMul(rows, stride, x, depth, 1, w, stride, Lanes, stride, depth, false) }},
			{"ToPanel", func() { ToPanel(panel, rows, stride, rank) }},
			{"FromPanel", func() { FromPanel(rows, stride, panel, rank, nil) }},
		} {
			eachPath(func() {
				b.Run(fmt.Sprintf("%s/rank%d/%s", k.name, rank, Path()), func(b *testing.B) {
					for b.Loop() {
						k.run()
					}
				})
			})
		}
	}
}
