package baseline

import (
	"math/rand/v2"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// operator multiplies by a sparse matrix and by its transpose.
type operator struct {
	x, transposed *sparse.CSR
	squares       float64 // ‖X‖²
}

func newOperator(x *sparse.CSR) *operator {
	op := &operator{x: x, transposed: transpose(x)}
	for _, v := range x.Values {
		op.squares += float64(v) * float64(v)
	}
	return op
}

// groupBy sorts entries by key. Those with key g are order[offsets[g]:offsets[g+1]].
func groupBy(keys []int32, groups int) (offsets []int64, order []int32) {
	offsets = make([]int64, groups+2)
	for _, key := range keys {
		offsets[key+2]++
	}
	for g := range groups {
		offsets[g+2] += offsets[g+1]
	}
	order = make([]int32, len(keys))
	for e, key := range keys {
		order[offsets[key+1]] = int32(e)
		offsets[key+1]++
	}
	return offsets[:groups+1], order
}

func permuted[T any](values []T, order []int32) []T {
	out := make([]T, len(order))
	for i, e := range order {
		out[i] = values[e]
	}
	return out
}

func transpose(x *sparse.CSR) *sparse.CSR {
	rows := make([]int32, len(x.Indices))
	for i := range x.Rows {
		for e := x.Offsets[i]; e < x.Offsets[i+1]; e++ {
			rows[e] = int32(i)
		}
	}
	offsets, order := groupBy(x.Indices, x.Cols)
	return &sparse.CSR{Rows: x.Cols, Cols: x.Rows, Offsets: offsets, Indices: permuted(rows, order), Values: permuted(x.Values, order)}
}

// setSparseProduct stores x·b in m and returns m.
func (m *dense) setSparseProduct(x *sparse.CSR, b *dense) *dense {
	kernel.SparseMul(m.data, m.stride, x.Offsets, x.Indices, x.Values, b.data)
	return m
}

func (op *operator) times(b *dense) *dense {
	return newDense(op.x.Rows, b.cols).setSparseProduct(op.x, b)
}

// cross returns Xᵀ·b.
func (op *operator) cross(b *dense) *dense {
	return newDense(op.x.Cols, b.cols).setSparseProduct(op.transposed, b)
}

func densify(x *sparse.CSR) *dense {
	m := newDense(x.Rows, x.Cols)
	for i := range x.Rows {
		indices, values := x.Row(i)
		for e, j := range indices {
			m.row(i)[j] = values[e]
		}
	}
	return m
}

// principalScores returns X·V for X's leading right singular vectors V, found
// by subspace iteration. The columns are orthogonal, the longest first.
func (op *operator) principalScores(count int, rng *rand.Rand) (*dense, error) {
	const oversampling, rounds = 8, 5
	axes := randomDense(op.x.Cols, min(count+oversampling, op.x.Rows, op.x.Cols), rng.NormFloat64)
	for range rounds {
		left, err := op.times(axes).orthonormalised()
		if err != nil {
			return nil, err
		}
		if axes, err = op.cross(left).orthonormalised(); err != nil {
			return nil, err
		}
	}
	scores := op.times(axes)
	_, rotation, err := scores.cross(scores).eigen()
	if err != nil {
		return nil, err
	}
	return scores.times(rotation.firstColumns(min(count, rotation.cols))), nil
}
