// Package naive is the paper's cost in dense float64, written for plainness. Only tests use it, as their reference.
package naive

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/sparse"
)

// Weights are those of the cost's terms.
type Weights struct{ Lambda, Mu, Eta, Beta, L1 float64 }

// Cost is the cost term by term.
type Cost struct{ Fit, Cluster, Sphere, Norm, Volume, L1 float64 }

// Total is the sum of the terms.
func (c Cost) Total() float64 { return c.Fit + c.Cluster + c.Sphere + c.Norm + c.Volume + c.L1 }

// Data is a small dense tensor in float64; a matrix has a third mode of size 1.
type Data struct {
	Dims   [3]int
	Values []float64
}

func (x Data) each(visit func(index [3]int, value float64)) {
	for at, value := range x.Values {
		visit([3]int{at / (x.Dims[1] * x.Dims[2]), at / x.Dims[2] % x.Dims[1], at % x.Dims[2]}, value)
	}
}

// Random has gaps, some negative values and an empty second row.
func Random(rng *rand.Rand, tensor bool, scale float64) Data {
	x := Data{Dims: [3]int{70 + rng.IntN(70), 18 + rng.IntN(10), 1}}
	if tensor {
		x.Dims = [3]int{66 + rng.IntN(10), 8 + rng.IntN(4), 7}
	}
	slice := x.Dims[1] * x.Dims[2]
	x.Values = make([]float64, x.Dims[0]*slice)
	for at := range x.Values {
		if at/slice != 1 && rng.IntN(3) > 0 {
			x.Values[at] = float64(float32(scale * (rng.Float64() - 0.1 + float64(at/slice%3*(at%4)))))
		}
	}
	return x
}

// CSR is x as a matrix.
func (x Data) CSR() (*sparse.CSR, error) {
	values := make([]float32, len(x.Values))
	for i, v := range x.Values {
		values[i] = float32(v)
	}
	return sparse.FromDense(x.Dims[0], x.Dims[1], values)
}

// Tensor is x with all three modes.
func (x Data) Tensor() *sparse.Tensor {
	tensor := &sparse.Tensor{Dims: x.Dims}
	x.each(func(index [3]int, value float64) {
		for n, i := range index {
			tensor.Index[n] = append(tensor.Index[n], int32(i))
		}
		tensor.Values = append(tensor.Values, float32(value))
	})
	return tensor
}

// Factor has more than Rows only if it is clustered.
type Factor struct {
	Rows    [][]float64
	Scale   []float64
	Labels  []int32
	Centres [][]float64
	Bases   [][][]float64
}

// Dot is the dot product.
func Dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// Offset is row i less the nearest point of cluster k.
func (f Factor) Offset(i int, k int32) []float64 {
	offset := make([]float64, len(f.Rows[i]))
	for c := range offset {
		offset[c] = f.Rows[i][c] - f.Centres[k][c]
	}
	if f.Bases != nil {
		for _, direction := range f.Bases[k] {
			along := Dot(direction, offset)
			for c := range offset {
				offset[c] -= along * direction[c]
			}
		}
	}
	return offset
}

// terms returns the model's value at index, component by component, leaving out mode skip.
func terms(factors []Factor, index [3]int, skip int) []float64 {
	terms := make([]float64, len(factors[0].Rows[0]))
	for c := range terms {
		terms[c] = 1
		for n, f := range factors {
			if f.Scale != nil {
				terms[c] *= f.Scale[index[n]]
			}
			if n != skip {
				terms[c] *= f.Rows[index[n]][c]
			}
		}
	}
	return terms
}

// CostOf is the paper's cost, term by term, from the dense model.
func CostOf(x Data, factors []Factor, s Weights) (c Cost) {
	x.each(func(index [3]int, value float64) {
		for _, term := range terms(factors, index, -1) {
			value -= term
		}
		c.Fit += value * value
	})
	for _, f := range factors {
		for i, row := range f.Rows {
			switch {
			case f.Labels == nil:
				c.Norm += s.Eta * Dot(row, row)
				for a, v := range row {
					c.L1 += s.L1 * math.Abs(v)
					for _, other := range row[:a] {
						c.Volume += s.Beta * (v - other) * (v - other)
					}
				}
			case f.Labels[i] >= 0:
				offset, length := f.Offset(i, f.Labels[i]), math.Sqrt(Dot(row, row))
				c.Cluster += s.Lambda * Dot(offset, offset)
				for _, v := range row {
					c.Sphere += s.Mu * (v - v/length) * (v - v/length)
				}
			}
		}
	}
	return c
}

// Gradient is half the gradient of the cost in each row of mode n, without the l1 term.
func Gradient(x Data, factors []Factor, s Weights, n int) [][]float64 {
	f := factors[n]
	gradient := slices.Collect(slices.Chunk(make([]float64, len(f.Rows)*len(f.Rows[0])), len(f.Rows[0])))
	x.each(func(index [3]int, value float64) {
		others := terms(factors, index, n)
		residual := Dot(others, f.Rows[index[n]]) - value
		for c, other := range others {
			gradient[index[n]][c] += residual * other
		}
	})
	for i, row := range f.Rows {
		for c, v := range row {
			switch {
			case f.Labels == nil:
				gradient[i][c] += s.Eta * v
				for _, other := range row {
					gradient[i][c] += s.Beta * (v - other)
				}
			case f.Labels[i] >= 0:
				gradient[i][c] += s.Lambda*f.Offset(i, f.Labels[i])[c] + s.Mu*(v-v/math.Sqrt(Dot(row, row)))
			}
		}
	}
	return gradient
}

// Rows converts rows of cols values that start stride apart.
func Rows(values []float32, rows, cols, stride int) [][]float64 {
	converted := make([][]float64, rows)
	for i := range converted {
		for _, v := range values[i*stride:][:cols] {
			converted[i] = append(converted[i], float64(v))
		}
	}
	return converted
}

// Compare returns an error if a term of got differs from want's by more than float32 explains.
func Compare(got, want Cost, x Data) error {
	tolerance := 2e-6*Dot(x.Values, x.Values) + 2e-5*want.Total()
	for i, gap := range []float64{
		got.Fit - want.Fit, got.Cluster - want.Cluster, got.Sphere - want.Sphere,
		got.Norm - want.Norm, got.Volume - want.Volume, got.L1 - want.L1,
	} {
		if !(math.Abs(gap) <= tolerance) {
			return fmt.Errorf("term %d differs:\n got %+v\nwant %+v", i, got, want)
		}
	}
	return nil
}
