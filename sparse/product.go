package sparse

import (
	"context"
	"fmt"
	"sync/atomic"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/parallel"
)

// denseColumns bounds the columns of a dense block that one worker of TransMul
// takes, so that their rows of the product stay in cache.
const denseColumns = 96

// Mul computes X*W, where w has a row of stride floats for each column of X,
// and stride is a multiple of 16.
//
// It passes the product to visit in runs of 64 rows, in parallel. A run begins
// at row start, is filled up with zeros past the last row, and is visit's to
// overwrite but not to keep. worker is below threads. One worker visits the runs
// of each group of 512 rows in order, so sums kept by group are reproducible.
func (m *Matrix) Mul(ctx context.Context, threads int, w []float32, stride int, visit func(worker, start int, product []float32)) error {
	ws, err := m.borrow(threads, len(w), stride)
	if err != nil {
		return err
	}
	defer m.giveBack(ws)
	return parallel.Try(ctx, threads, len(m.groups), func(worker, group int) error {
		b, own := m.blocks[m.groups[group]], &ws.workers[worker]
		first := group*groupRows - b.start
		if first == 0 {
			m.blockAfter(int(m.groups[group])).prefetchRows()
		}
		end := min(first+groupRows, b.rows)
		var x CSR
		if !b.isDense {
			var err error
			if x, err = b.view(first, end, m.cols, &own.buffers); err != nil {
				return err
			}
		}
		product := kernel.Grow(&own.product, kernel.Lanes*stride)
		for lo := first; lo < end; lo += kernel.Lanes {
			n := min(kernel.Lanes, end-lo)
			if b.isDense {
				cells, err := b.dense.Slice(lo*m.cols, (lo+n)*m.cols, &own.values)
				if err != nil {
					return err
				}
				kernel.MatMul(product, stride, cells, m.cols, 1, w, stride, n, stride, m.cols, false)
			} else {
				kernel.SparseMul(product, stride, x.Offsets[lo-first:][:n+1], x.Indices, x.Values, w)
			}
			clear(product[n*stride:])
			visit(worker, b.start+lo, product)
		}
		return nil
	})
}

// TransMul sets dst, which has a row of stride floats for each column of X, to
// the transpose of X times H. stride is a multiple of 16.
//
// fill must write the 64 rows of H from start on into rows; any past the last
// row of X are ignored. It is called once for each run, in parallel, and in
// order within each group of 512 rows.
//
// done, unless nil, is told of each run of 64 rows of dst once it is complete, as
// Mul tells visit. The run is then still in the cache of the core that summed it.
func (m *Matrix) TransMul(ctx context.Context, threads int, dst []float32, stride int, fill func(start int, rows []float32), done func(worker, start int)) error {
	ws, err := m.borrow(threads, len(dst), stride)
	if err != nil {
		return err
	}
	defer m.giveBack(ws)
	if err := m.arrange(ctx, threads); err != nil {
		return err
	}
	if len(m.blocks) == 0 {
		clear(dst[:m.cols*stride])
	}
	for i, b := range m.blocks {
		m.blockAfter(i).prefetchColumns()
		groups := (b.rows + groupRows - 1) / groupRows
		h := kernel.Grow(&ws.h, groups*groupRows*stride)
		parallel.For(threads, groups, func(_, group int) {
			for lo := group * groupRows; lo < min((group+1)*groupRows, b.rows); lo += kernel.Lanes {
				fill(b.start+lo, h[lo*stride:][:kernel.Lanes*stride])
			}
		})
		switch {
		case b.isDense:
			err = m.addDense(ctx, threads, b, dst, stride, h, ws)
		case done == nil || i < len(m.blocks)-1:
			err = addSparse(ctx, threads, b, dst, stride, h, ws, func(int, int) {})
		default:
			return addSparse(ctx, threads, b, dst, stride, h, ws, m.afterChunks(b.columns.cuts, done))
		}
		if err != nil {
			return err
		}
	}
	if done != nil {
		parallel.For(threads, (m.cols+groupRows-1)/groupRows, func(worker, group int) { m.announce(worker, group, done) })
	}
	return nil
}

// announce tells done of a group of columns.
func (m *Matrix) announce(worker, group int, done func(worker, start int)) {
	for start := group * groupRows; start < min((group+1)*groupRows, m.cols); start += kernel.Lanes {
		done(worker, start)
	}
}

// afterChunks returns the step after each chunk, which announces the groups of columns that it completes.
func (m *Matrix) afterChunks(cuts []cut, done func(worker, start int)) func(worker, c int) {
	summed := make([]atomic.Int32, (m.cols+groupRows-1)/groupRows)
	return func(worker, c int) {
		lo, hi := cuts[c].column, cuts[c+1].column
		for group := lo / groupRows; group*groupRows < hi; group++ {
			first, end := group*groupRows, min((group+1)*groupRows, m.cols)
			if int(summed[group].Add(int32(min(hi, end)-max(lo, first)))) == end-first {
				m.announce(worker, group, done)
			}
		}
	}
}

// addSparse adds b's transpose times h to dst, which the first block clears.
// Each column belongs to one chunk and continues one chain of sums from block to
// block, so there is nothing to reduce and no order to get wrong.
func addSparse(ctx context.Context, threads int, b *block, dst []float32, stride int, h []float32, ws *workspace, after func(worker, c int)) error {
	cuts := b.columns.cuts
	return parallel.Try(ctx, threads, len(cuts)-1, func(worker, c int) error {
		if b.start == 0 {
			clear(dst[cuts[c].column*stride : cuts[c+1].column*stride])
		}
		if err := b.columns.addChunk(c, dst, stride, h, &ws.workers[worker].buffers); err != nil {
			return err
		}
		after(worker, c)
		return nil
	})
}

// addDense is addSparse for a dense block.
func (m *Matrix) addDense(ctx context.Context, threads int, b *block, dst []float32, stride int, h []float32, ws *workspace) error {
	cells, err := b.dense.Slice(0, b.dense.Len(), &ws.cells)
	if err != nil {
		return err
	}
	// A multiple of 24 suits every tile height of the kernels.
	width := min(denseColumns, (m.cols/(24*4*max(threads, 1))+1)*24)
	return parallel.Try(ctx, threads, (m.cols+width-1)/width, func(_, c int) error {
		lo := c * width
		kernel.MatMul(dst[lo*stride:], stride, cells[lo:], 1, m.cols, h, stride, min(width, m.cols-lo), stride, b.rows, b.start > 0)
		return nil
	})
}

// workspace is the scratch of one product. A Matrix keeps it for the next, so
// that iterating makes next to no garbage.
type workspace struct {
	h, cells []float32
	workers  []workerSpace
}

type workerSpace struct {
	buffers
	product []float32
}

// borrow checks the arguments of a product and returns a workspace for it.
func (m *Matrix) borrow(threads, factorLen, stride int) (*workspace, error) {
	if m.closed {
		return nil, errClosed
	}
	if stride < 1 || stride != kernel.Pad(stride) || factorLen/stride < m.cols {
		return nil, fmt.Errorf("sparse: a factor of %d floats with stride %d does not suit %d columns: it needs a row for each, and a stride that is a multiple of 16",
			factorLen, stride, m.cols)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.idle) == 0 {
		m.idle = append(m.idle, new(workspace))
	}
	ws := m.idle[len(m.idle)-1]
	m.idle = m.idle[:len(m.idle)-1]
	for len(ws.workers) < max(threads, 1) {
		ws.workers = append(ws.workers, workerSpace{})
	}
	return ws, nil
}

func (m *Matrix) giveBack(ws *workspace) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.idle = append(m.idle, ws)
}
