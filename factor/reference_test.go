package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"jfa-pipe/factor/internal/mttkrp"
	"jfa-pipe/sparse"
)

// reference is a small dense tensor in float64; a matrix has a third mode of size 1.
type reference struct {
	dims   [3]int
	values []float64
}

func (x reference) each(visit func(index [3]int, value float64)) {
	for at, value := range x.values {
		visit([3]int{at / (x.dims[1] * x.dims[2]), at / x.dims[2] % x.dims[1], at % x.dims[2]}, value)
	}
}

// randomData has gaps, some negative values and an empty second row.
func randomData(rng *rand.Rand, method Method, scale float64) reference {
	x := reference{dims: [3]int{70 + rng.IntN(70), 18 + rng.IntN(10), 1}}
	if method.Tensor() {
		x.dims = [3]int{66 + rng.IntN(10), 8 + rng.IntN(4), 7}
	}
	slice := x.dims[1] * x.dims[2]
	x.values = make([]float64, x.dims[0]*slice)
	for at := range x.values {
		if at/slice != 1 && rng.IntN(3) > 0 {
			x.values[at] = float64(float32(scale * (rng.Float64() - 0.1 + float64(at/slice%3*(at%4)))))
		}
	}
	return x
}

func (x reference) csr(t testing.TB) *sparse.CSR {
	values := make([]float32, len(x.values))
	for i, v := range x.values {
		values[i] = float32(v)
	}
	return must(sparse.FromDense(x.dims[0], x.dims[1], values))(t)
}

func (x reference) tensor() *sparse.Tensor {
	tensor := &sparse.Tensor{Dims: x.dims}
	x.each(func(index [3]int, value float64) {
		for n, i := range index {
			tensor.Index[n] = append(tensor.Index[n], int32(i))
		}
		tensor.Values = append(tensor.Values, float32(value))
	})
	return tensor
}

func (x reference) fit(t testing.TB, opts Options) (*Result, error) {
	if opts.Method.Tensor() {
		return FitTensor(context.Background(), x.tensor(), opts)
	}
	return Fit(context.Background(), must(sparse.NewMatrix(x.csr(t)))(t), opts)
}

// started returns the state in which the loop would begin.
func (x reference) started(t testing.TB, opts Options) *state {
	var p *problem
	if opts.Method.Tensor() {
		tensor := must(mttkrp.New(x.tensor()))(t)
		p = must(newProblem(tensorData{tensor}, tensor.Unit(), opts))(t)
	} else {
		matrix := must(sparse.NewMatrix(x.csr(t)))(t)
		p = must(newProblem(matrixData{matrix}, matrix.Unit(), opts))(t)
	}
	return must(p.begin(context.Background(), 0))(t)
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// plainFactor is a factor in the user's units. Only a clustered one has more than rows.
type plainFactor struct {
	rows    [][]float64
	scale   []float64
	labels  []int32
	centres [][]float64
	bases   [][][]float64
}

func plainRows(m Dense, gain float64) [][]float64 {
	rows := make([][]float64, m.Rows)
	for i := range rows {
		for _, v := range m.Row(i) {
			rows[i] = append(rows[i], gain*float64(v))
		}
	}
	return rows
}

func (s *state) plain() []plainFactor {
	rank := s.settings.Rank
	factors := make([]plainFactor, s.modes)
	for n, m := range s.factors {
		rows := newDense(m.points.Rows, rank)
		for i := range rows.Rows {
			m.points.Row(rows.Row(i), i)
		}
		f := plainFactor{rows: plainRows(rows, s.gain(n))}
		if m.clustered() {
			f.labels, f.centres = m.labels, plainRows(centresOf(m.prior), 1)
			for _, d := range m.scale {
				f.scale = append(f.scale, float64(d))
				if n == s.clustered[0] {
					f.scale[len(f.scale)-1] *= s.scaleGain()
				}
			}
			for k, dim := range s.settings.SubspaceDims {
				f.bases = append(f.bases, plainRows(Dense{dim, rank, m.prior.Basis(k)}, 1))
			}
		}
		factors[n] = f
	}
	return factors
}

// plain is for results with one clustered mode.
func (r *Result) plain() []plainFactor {
	form := r.Model.form()
	factors := make([]plainFactor, form.modes)
	h := plainFactor{rows: plainRows(r.H, 1), scale: r.Scale, labels: r.Labels, centres: plainRows(r.Model.Centres, 1)}
	for _, basis := range r.Model.Bases {
		h.bases = append(h.bases, plainRows(basis, 1))
	}
	factors[form.clustered[0]] = h
	for i, n := range form.others(form.clustered[0]) {
		factors[n].rows = plainRows(r.Model.Factors[i], 1)
	}
	return factors
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// offset is row i less the nearest point of cluster k.
func (f plainFactor) offset(i int, k int32) []float64 {
	offset := make([]float64, len(f.rows[i]))
	for c := range offset {
		offset[c] = f.rows[i][c] - f.centres[k][c]
	}
	if f.bases != nil {
		for _, direction := range f.bases[k] {
			along := dot(direction, offset)
			for c := range offset {
				offset[c] -= along * direction[c]
			}
		}
	}
	return offset
}

// terms returns the model's value at index, component by component, leaving out mode skip.
func terms(factors []plainFactor, index [3]int, skip int) []float64 {
	terms := make([]float64, len(factors[0].rows[0]))
	for c := range terms {
		terms[c] = 1
		for n, f := range factors {
			if f.scale != nil {
				terms[c] *= f.scale[index[n]]
			}
			if n != skip {
				terms[c] *= f.rows[index[n]][c]
			}
		}
	}
	return terms
}

// naiveCost is the paper's cost, term by term, from the dense model.
func naiveCost(x reference, factors []plainFactor, s Settings) (c Cost) {
	x.each(func(index [3]int, value float64) {
		for _, term := range terms(factors, index, -1) {
			value -= term
		}
		c.Fit += value * value
	})
	for _, f := range factors {
		for i, row := range f.rows {
			switch {
			case f.labels == nil:
				c.Norm += s.Eta * dot(row, row)
				for a, v := range row {
					c.L1 += s.L1 * math.Abs(v)
					for _, other := range row[:a] {
						c.Volume += s.Beta * (v - other) * (v - other)
					}
				}
			case f.labels[i] >= 0:
				offset, length := f.offset(i, f.labels[i]), math.Sqrt(dot(row, row))
				c.Cluster += s.Lambda * dot(offset, offset)
				for _, v := range row {
					c.Sphere += s.Mu * (v - v/length) * (v - v/length)
				}
			}
		}
	}
	return c
}

// naiveGradient is half the gradient of the cost in each row of mode n, without the l1 term.
func naiveGradient(x reference, factors []plainFactor, s Settings, n int) [][]float64 {
	f := factors[n]
	gradient := plainRows(newDense(len(f.rows), s.Rank), 1)
	x.each(func(index [3]int, value float64) {
		others := terms(factors, index, n)
		residual := dot(others, f.rows[index[n]]) - value
		for c, other := range others {
			gradient[index[n]][c] += residual * other
		}
	})
	for i, row := range f.rows {
		for c, v := range row {
			switch {
			case f.labels == nil:
				gradient[i][c] += s.Eta * v
				for _, other := range row {
					gradient[i][c] += s.Beta * (v - other)
				}
			case f.labels[i] >= 0:
				gradient[i][c] += s.Lambda*f.offset(i, f.labels[i])[c] + s.Mu*(v-v/math.Sqrt(dot(row, row)))
			}
		}
	}
	return gradient
}

func checkCost(t *testing.T, what string, got, want Cost, x reference) {
	t.Helper()
	tolerance := 2e-6*dot(x.values, x.values) + 2e-5*want.Total()
	for i, gap := range []float64{
		got.Fit - want.Fit, got.Cluster - want.Cluster, got.Sphere - want.Sphere,
		got.Norm - want.Norm, got.Volume - want.Volume, got.L1 - want.L1,
	} {
		if !(math.Abs(gap) <= tolerance) {
			t.Fatalf("%s: term %d differs:\n got %+v\nwant %+v", what, i, got, want)
		}
	}
}
