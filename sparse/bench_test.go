package sparse

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// zipfCSR imitates a corpus: rows of uneven length, and a few very common columns.
func zipfCSR(rows, cols, meanLength int) *CSR {
	rng := rand.New(rand.NewPCG(1, 1))
	x := &CSR{Cols: cols, Offsets: []int64{0}}
	var row []int32
	for range rows {
		row = row[:0]
		for range int(float64(meanLength) * (0.25 + 0.8*rng.ExpFloat64())) {
			row = append(row, int32(10*math.Pow(float64(cols)/10+1, rng.Float64())-10))
		}
		slices.Sort(row)
		for _, j := range slices.Compact(row) {
			x.Indices, x.Values = append(x.Indices, j), append(x.Values, 1+rng.Float32())
		}
		x.endRow()
	}
	return x
}

func benchmarkProducts(b *testing.B, m *Matrix, strides ...int) {
	threads := runtime.GOMAXPROCS(0)
	for _, stride := range strides {
		w, h := randomFactor(m.cols, stride), randomFactor(m.rows, stride)
		b.Run(fmt.Sprint("Mul/stride", stride), func(b *testing.B) {
			for b.Loop() {
				succeed(b, m.Mul(b.Context(), threads, w, stride, func(int, int, []float32) {}))
			}
		})
		b.Run(fmt.Sprint("TransMul/stride", stride), func(b *testing.B) {
			for b.Loop() {
				succeed(b, m.TransMul(b.Context(), threads, w, stride, func(start int, rows []float32) { copy(rows, h[start*stride:]) }, nil))
			}
		})
	}
}

// BenchmarkText has the shape of the Reuters corpus.
func BenchmarkText(b *testing.B) {
	benchmarkProducts(b, must(NewMatrix(zipfCSR(8213, 18933, 47))), 16, 32, 48)
}

// BenchmarkDensity has the shape of MNIST, on both sides of denseShare.
func BenchmarkDensity(b *testing.B) {
	for _, share := range []float64{0.1, 0.2, denseShare - 0.01, denseShare + 0.01} {
		b.Run(fmt.Sprint(share), func(b *testing.B) {
			benchmarkProducts(b, must(NewMatrix(randomCSR(1, 10000, 668, evenly(share)))), 16, 64)
		})
	}
}

// BenchmarkSpill compares 20 million entries in memory and in the page cache.
func BenchmarkSpill(b *testing.B) {
	x := zipfCSR(200000, 50000, 100)
	for _, budget := range []int64{-1, 0} {
		b.Run(fmt.Sprint("spilled=", budget == 0), func(b *testing.B) {
			m, _ := build(b, x, 4096, budget, FinishOptions{TFIDF: true, Weighting: NCut, Threads: runtime.GOMAXPROCS(0)})
			benchmarkProducts(b, m, 32)
		})
	}
}
