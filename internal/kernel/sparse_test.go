package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

const testCols = 150

// randomRows returns rows of awkward lengths that begin at entry 3.
func randomRows(rng *rand.Rand, rows int) (offsets []int64, indices []int32, values []float32) {
	offsets, indices = []int64{3}, make([]int32, 3)
	for range rows {
		row := rng.Perm(testCols)[:[]int{0, 0, 1, 1, 2, 3, 8, 33, testCols}[rng.IntN(9)]]
		slices.Sort(row)
		for _, j := range row {
			indices = append(indices, int32(j))
		}
		offsets = append(offsets, int64(len(indices)))
	}
	return offsets, indices, random(rng, len(indices))
}

var rowCounts = []int{0, 1, 2, 3, 4, 5, 7, 31, 64}

func TestSparseMulEqualsReferenceAndDense(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, _, stride int) {
		for _, rows := range rowCounts {
			offsets, indices, values := randomRows(rng, rows)
			b, want, dense := random(rng, testCols*stride), make([]float64, rows*stride), make([]float32, rows*testCols)
			for i := range rows {
				for e := offsets[i]; e < offsets[i+1]; e++ {
					dense[i*testCols+int(indices[e])] = values[e]
					for f := range stride {
						want[i*stride+f] += float64(values[e]) * float64(b[int(indices[e])*stride+f])
					}
				}
			}
			check(t, random(rng, rows*stride), want, 2e-5, func(dst []float32) {
				SparseMul(dst, stride, offsets, indices, values, b)
				product := make([]float32, len(dst))
				MatMul(product, stride, dense, testCols, 1, b, stride, rows, stride, testCols, false)
				if !sameBits(dst, product) {
					t.Errorf("%s: the sparse and dense products differ", Path())
				}
			})
		}
	})
}

func TestSparseAdd(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, _, stride int) {
		for _, rows := range rowCounts {
			offsets, indices, values := randomRows(rng, rows)
			b, dst := random(rng, testCols*stride), random(rng, (rows+2)*stride)
			want := widen(dst)
			var targets []int32
			var counts, numbers []uint16
			for i, target := range rng.Perm(rows + 2)[:rows] {
				targets, counts = append(targets, int32(target)), append(counts, uint16(offsets[i+1]-offsets[i]))
				for e := offsets[i]; e < offsets[i+1]; e++ {
					numbers = append(numbers, uint16(indices[e]))
					for f := range stride {
						want[target*stride+f] += float64(values[e]) * float64(b[int(indices[e])*stride+f])
					}
				}
			}
			check(t, dst, want, 2e-5, func(dst []float32) { SparseAdd(dst, stride, targets, counts, numbers, values[3:], b) })
		}
	})
}

func TestSparseAddTakesAll16Bits(t *testing.T) {
	const count, last = 40000, 65535
	b, want := make([]float32, (last+1)*16), make([]float64, 32)
	b[last*16], want[0], want[16] = 1, count, count
	check(t, make([]float32, 32), want, 0, func(dst []float32) {
		SparseAdd(dst, 16, []int32{1, 0}, []uint16{count, count}, slices.Repeat([]uint16{last}, 2*count), slices.Repeat([]float32{1}, 2*count), b)
	})
}

func TestTensorMul(t *testing.T) {
	eachRank(t, func(t *testing.T, rng *rand.Rand, _, stride int) {
		for _, rows := range rowCounts {
			offsets, first, values := randomRows(rng, rows)
			second := make([]int32, len(first))
			u, v, want := random(rng, testCols*stride), random(rng, 5*stride), make([]float64, rows*stride)
			for i := range rows {
				for e := offsets[i]; e < offsets[i+1]; e++ {
					second[e] = rng.Int32N(5)
					for f := range stride {
						want[i*stride+f] += float64(values[e]) * float64(u[int(first[e])*stride+f]) * float64(v[int(second[e])*stride+f])
					}
				}
			}
			check(t, random(rng, rows*stride), want, 2e-5, func(dst []float32) { TensorMul(dst, stride, offsets, first, second, values, u, v) })
		}
	})
}
