package mttkrp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

func randomTensor(dims [3]int, entries int, scale float32) *sparse.Tensor {
	rng := rand.New(rand.NewPCG(1, 1))
	x := &sparse.Tensor{Dims: dims}
	for range entries {
		for mode, size := range dims {
			x.Index[mode] = append(x.Index[mode], rng.Int32N(int32(size)))
		}
		x.Values = append(x.Values, scale*float32(1+rng.IntN(5)))
	}
	return x
}

func randomFactors(dims [3]int, stride int) (factors [3][]float32) {
	rng := rand.New(rand.NewPCG(2, 2))
	for mode, size := range dims {
		factors[mode] = kernel.Alloc(size * stride)
		for i := range factors[mode] {
			factors[mode][i] = rng.Float32()
		}
	}
	return factors
}

func mustNew(t testing.TB, x *sparse.Tensor) *Tensor {
	t.Helper()
	tensor, err := New(x)
	if err != nil {
		t.Fatal(err)
	}
	return tensor
}

// product includes the zeros that fill up the last run.
func product(t *testing.T, x *Tensor, threads, mode int, factors [3][]float32, stride int) []float32 {
	t.Helper()
	p, q := otherModes(mode)
	out := make([]float32, (x.Dims()[mode]+kernel.Lanes-1)/kernel.Lanes*kernel.Lanes*stride)
	err := x.Mul(t.Context(), threads, mode, factors[p], factors[q], stride, func(_, start int, run []float32) {
		copy(out[start*stride:], run)
		run[len(run)-1] = -1
	})
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestMulEqualsReferenceOnAnyThreads(t *testing.T) {
	for _, c := range []struct {
		dims            [3]int
		entries, stride int
		scale           float32
	}{{[3]int{1, 1, 1}, 3, 16, 1}, {[3]int{3, 2, 4}, 0, 16, 1}, {[3]int{7, 65, 5}, 3000, 112, 1e30}, {[3]int{600, 20000, 3}, 50000, 16, 1e-30}} {
		x, factors := randomTensor(c.dims, c.entries, c.scale), randomFactors(c.dims, c.stride)
		tensor := mustNew(t, x)
		for mode := range 3 {
			got := product(t, tensor, 1, mode, factors, c.stride)
			p, q := otherModes(mode)
			want := make([]float64, len(got))
			for e, v := range x.Values {
				row := func(mode int) int { return int(x.Index[mode][e]) * c.stride }
				for f := range c.stride {
					want[row(mode)+f] += float64(v) / tensor.Unit() * float64(factors[p][row(p)+f]) * float64(factors[q][row(q)+f])
				}
			}
			for i, v := range got {
				if !(math.Abs(float64(v)-want[i]) <= 2e-5*want[i]) {
					t.Fatalf("%v mode %d: element %d is %v, want %v", c.dims, mode, i, v, want[i])
				}
			}
			if !slices.Equal(got, product(t, tensor, 5, mode, factors, c.stride)) {
				t.Errorf("%v mode %d: threads changed the product", c.dims, mode)
			}
		}
	}
}

func TestRepeatsAddUpAndMayCancel(t *testing.T) {
	x := mustNew(t, &sparse.Tensor{
		Dims:   [3]int{3, 2, 2},
		Index:  [3][]int32{{0, 1, 2, 0, 1, 0}, {1, 0, 1, 1, 0, 1}, {0, 0, 1, 1, 0, 0}},
		Values: []float32{1, 7, -2, 1, -7, 1},
	})
	if x.NNZ() != 3 || !x.Signed() || x.Unit() != 2 {
		t.Errorf("%d entries, signed %v, unit %v", x.NNZ(), x.Signed(), x.Unit())
	}
	for mode, want := range [][]float32{{1.25, 0, 1}, {0, 2.25}, {1, 1.25}} {
		if got := x.RowSquares(mode); !slices.Equal(got, want) {
			t.Errorf("mode %d has squares %v, want %v", mode, got, want)
		}
	}
}

func TestBadTensorsAreInputErrors(t *testing.T) {
	for name, spoil := range map[string]func(x *sparse.Tensor){
		"negative size":  func(x *sparse.Tensor) { x.Dims[1] = -1 },
		"ragged":         func(x *sparse.Tensor) { x.Index[2] = nil },
		"negative index": func(x *sparse.Tensor) { x.Index[0][1] = -1 },
		"large index":    func(x *sparse.Tensor) { x.Index[2][0] = 1 },
		"NaN":            func(x *sparse.Tensor) { x.Values[0] = float32(math.NaN()) },
		"overflow":       func(x *sparse.Tensor) { x.Values = []float32{3e38, 3e38} },
	} {
		x := randomTensor([3]int{1, 1, 1}, 2, 1)
		spoil(x)
		if _, err := New(x); !fault.IsInput(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// BenchmarkMul times the products of all three modes, up to rank 16.
func BenchmarkMul(b *testing.B) {
	for _, c := range []struct {
		dims    [3]int
		entries int
	}{{[3]int{184, 184, 44}, 10394}, {[3]int{100000, 100000, 365}, 1e6}, {[3]int{100000, 100000, 365}, 1e7}} {
		b.Run(fmt.Sprint(c.entries), func(b *testing.B) {
			x, factors := mustNew(b, randomTensor(c.dims, c.entries, 1)), randomFactors(c.dims, 16)
			for b.Loop() {
				for mode := range 3 {
					p, q := otherModes(mode)
					if err := x.Mul(b.Context(), runtime.GOMAXPROCS(0), mode, factors[p], factors[q], 16, func(int, int, []float32) {}); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
