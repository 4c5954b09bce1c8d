package mttkrp

import (
	"math"
	"slices"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/units"
	"jfa-pipe/sparse"
)

// New validates x and copies it, summing repeats and dropping zeros.
func New(x *sparse.Tensor) (*Tensor, error) {
	if err := validate(x); err != nil {
		return nil, err
	}
	// Three stable counting sorts order the entries by all their indices, and the
	// second and third reuse storage that the other modes need anyway.
	t := &Tensor{dims: x.Dims}
	unfold(&t.modes[2], x.Dims[2], x.Index[2], x.Index[0], x.Index[1], x.Values)
	keys := make([]int32, len(x.Values))
	t.refold(1, 2, keys)
	t.refold(0, 1, keys)
	if err := t.sumRepeats(); err != nil {
		return nil, err
	}
	t.rescale()
	t.refold(1, 0, keys)
	t.refold(2, 0, keys)
	for mode := range t.modes {
		t.squares[mode] = t.modes[mode].rowSquares()
	}
	return t, nil
}

func validate(x *sparse.Tensor) error {
	if x == nil {
		return fault.Input("the tensor is nil")
	}
	for mode, index := range x.Index {
		if x.Dims[mode] < 0 || x.Dims[mode] > math.MaxInt32 {
			return fault.Input("mode %d of a tensor cannot have size %d", mode, x.Dims[mode])
		}
		if len(index) != len(x.Values) {
			return fault.Input("the tensor has %d values but %d indices in mode %d", len(x.Values), len(index), mode)
		}
		for e, i := range index {
			if i < 0 || int(i) >= x.Dims[mode] {
				return fault.Input("entry %d of the tensor has index %d in mode %d, whose size is %d", e, i, mode, x.Dims[mode])
			}
		}
	}
	for e, v := range x.Values {
		if v-v != 0 {
			return fault.Input("entry %d of the tensor has the value %v", e, v)
		}
	}
	return nil
}

// unfold sorts entries by key into dst, stably, reusing dst's storage.
func unfold(dst *unfolding, size int, keys, first, second []int32, values []float32) {
	n := len(values)
	if dst.offsets == nil {
		*dst = unfolding{make([]int64, size+1), make([]int32, n), make([]int32, n), make([]float32, n)}
	}
	dst.truncate(n)
	clear(dst.offsets)
	for _, key := range keys {
		dst.offsets[key+1]++
	}
	for i := range size {
		dst.offsets[i+1] += dst.offsets[i]
	}
	next := slices.Clone(dst.offsets)
	for e, key := range keys {
		at := next[key]
		dst.first[at], dst.second[at], dst.values[at], next[key] = first[e], second[e], values[e], at+1
	}
}

func (x *unfolding) truncate(n int) {
	x.first, x.second, x.values = x.first[:n], x.second[:n], x.values[:n]
}

// refold builds the unfolding of mode from that of source. keys is scratch.
func (t *Tensor) refold(mode, source int, keys []int32) {
	x := &t.modes[source]
	for i := range t.dims[source] {
		for e := x.offsets[i]; e < x.offsets[i+1]; e++ {
			keys[e] = int32(i)
		}
	}
	var index [3][]int32
	p, q := otherModes(source)
	index[source], index[p], index[q] = keys[:len(x.values)], x.first, x.second
	p, q = otherModes(mode)
	unfold(&t.modes[mode], t.dims[mode], index[mode], index[p], index[q], x.values)
}

// sumRepeats merges the neighbours in mode 0 that have the same indices.
func (t *Tensor) sumRepeats() error {
	x := &t.modes[0]
	var e, kept int64
	for i := range t.dims[0] {
		for end := x.offsets[i+1]; e < end; {
			j, k, sum := x.first[e], x.second[e], 0.0
			for ; e < end && x.first[e] == j && x.second[e] == k; e++ {
				sum += float64(x.values[e])
			}
			if math.Abs(sum) > math.MaxFloat32 {
				return fault.Input("the entries of the tensor at (%d, %d, %d) add up to %g, beyond float32; scale the values down", i, j, k, sum)
			}
			if sum != 0 {
				x.first[kept], x.second[kept], x.values[kept] = j, k, float32(sum)
				t.signed = t.signed || sum < 0
				kept++
			}
		}
		x.offsets[i+1] = kept
	}
	x.truncate(int(kept))
	return nil
}

// rescale finds the unit and divides mode 0 by it.
func (t *Tensor) rescale() {
	x := &t.modes[0]
	filled := 0
	for i := range t.dims[0] {
		if x.offsets[i+1] > x.offsets[i] {
			filled++
		}
	}
	t.unit = units.Of(sumSquares(x.values), filled)
	for i := range t.dims[0] {
		row := x.values[x.offsets[i]:x.offsets[i+1]]
		gain := units.Lift(math.Sqrt(sumSquares(row))/t.unit) / t.unit
		for e, v := range row {
			row[e] = units.Entry(gain * float64(v))
		}
	}
}

func (x *unfolding) rowSquares() []float32 {
	squares := make([]float32, len(x.offsets)-1)
	for i := range squares {
		if row := x.values[x.offsets[i]:x.offsets[i+1]]; len(row) > 0 {
			squares[i] = float32(max(sumSquares(row), units.MinRow*units.MinRow))
		}
	}
	return squares
}

func sumSquares(values []float32) (sum float64) {
	for _, v := range values {
		sum += float64(v) * float64(v)
	}
	return sum
}
