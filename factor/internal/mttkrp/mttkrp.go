// Package mttkrp multiplies an unfolded sparse three-way tensor by the
// Khatri-Rao product of two factors, without forming either. Time and memory
// follow the entries: each is stored once a mode, in 12 bytes.
package mttkrp

import (
	"context"
	"fmt"
	"sync"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/parallel"
)

const (
	// groupRows is the run of rows that one worker visits in order.
	groupRows = 8 * kernel.Lanes
	// taskEntries is the work that pays for waking a second core.
	taskEntries = 1 << 14
	// Below this many groups, a mode shares out its rows and not its groups.
	fewGroups = 32
)

// Tensor is a read-only tensor arranged for products. It stores X/Unit, and its
// methods, which may run concurrently, see that.
type Tensor struct {
	dims    [3]int
	modes   [3]unfolding
	squares [3][]float32
	unit    float64
	signed  bool
	scratch sync.Pool // of *[]float32
}

// unfolding lists the entries by their index in one mode. first and second are
// their indices in the other two modes, in ascending order of mode.
type unfolding struct {
	offsets       []int64
	first, second []int32
	values        []float32
}

// Dims returns the size of each mode.
func (t *Tensor) Dims() [3]int { return t.dims }

// NNZ returns the number of nonzero entries, after summing repeats.
func (t *Tensor) NNZ() int64 { return int64(len(t.modes[0].values)) }

// Signed reports whether any entry is negative.
func (t *Tensor) Signed() bool { return t.signed }

// Unit returns the power of two by which the data was divided: the one nearest
// the RMS norm of the slices of mode 0 that are not empty.
func (t *Tensor) Unit() float64 { return t.unit }

// RowSquares returns the squared norm of each slice of a mode, which is 0 only
// for an empty slice. The caller must not change it.
func (t *Tensor) RowSquares(mode int) []float32 { return t.squares[mode] }

// Mul computes, for each index i of mode, the sum over its entries (i, j, k) of
// the value times the elementwise product of row j of u and row k of v. u and v
// are the other modes' factors, in ascending order of mode. visit receives the
// rows as from sparse.Matrix.Mul.
func (t *Tensor) Mul(ctx context.Context, threads, mode int, u, v []float32, stride int, visit func(worker, start int, product []float32)) error {
	if mode < 0 || mode > 2 {
		return fmt.Errorf("mttkrp: no mode %d", mode)
	}
	p, q := otherModes(mode)
	if stride < 1 || stride != kernel.Pad(stride) || len(u)/stride < t.dims[p] || len(v)/stride < t.dims[q] {
		return fmt.Errorf("mttkrp: factors of %d and %d floats with stride %d do not suit modes of %d and %d", len(u), len(v), stride, t.dims[p], t.dims[q])
	}
	x, rows := &t.modes[mode], t.dims[mode]
	groups, run := (rows+groupRows-1)/groupRows, kernel.Lanes*stride
	multiply := func(dst []float32, lo, hi int) {
		kernel.TensorMul(dst, stride, x.offsets[lo:hi+1], x.first, x.second, x.values, u, v)
	}

	// A short mode, such as time, has too few groups to keep the cores busy, so
	// its rows are computed ahead of the visits.
	tasks := min(rows, len(x.values)/taskEntries)
	ahead := threads > 1 && tasks > 1 && groups < fewGroups
	size := max(1, min(threads, groups)) * run
	if ahead {
		size = (rows + kernel.Lanes - 1) / kernel.Lanes * run
	}
	buffer := t.borrow(size)
	defer t.scratch.Put(buffer)
	if ahead {
		err := parallel.Try(ctx, threads, tasks, func(_, task int) error {
			lo := task * rows / tasks
			multiply((*buffer)[lo*stride:], lo, (task+1)*rows/tasks)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return parallel.Try(ctx, threads, groups, func(worker, group int) error {
		for lo := group * groupRows; lo < min((group+1)*groupRows, rows); lo += kernel.Lanes {
			n := min(kernel.Lanes, rows-lo)
			var product []float32
			if ahead {
				product = (*buffer)[lo*stride:][:run]
			} else {
				product = (*buffer)[worker*run:][:run]
				multiply(product, lo, lo+n)
			}
			clear(product[n*stride:])
			visit(worker, lo, product)
		}
		return nil
	})
}

func (t *Tensor) borrow(n int) *[]float32 {
	if buffer, ok := t.scratch.Get().(*[]float32); ok && len(*buffer) >= n {
		return buffer
	}
	buffer := kernel.Alloc(n)
	return &buffer
}

func otherModes(mode int) (p, q int) {
	return [3]int{1, 0, 0}[mode], [3]int{2, 2, 1}[mode]
}
