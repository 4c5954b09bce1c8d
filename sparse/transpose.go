package sparse

import (
	"cmp"
	"context"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/internal/spill"
)

// A chunk ends at this many entries, or with the group of columns in which it reaches this
// many in use. Those of a spilled block are larger, since each takes four reads.
const (
	chunkEntries = 8192
	chunkColumns = 64
	spilledChunk = 4
)

// transposed is a block by column, listing only the columns in use.
type transposed struct {
	targets spill.Array[int32]   // column numbers
	counts  spill.Array[uint16]  // entries of each
	numbers spill.Array[uint16]  // row of each entry, within the block
	values  spill.Array[float32] // value of each entry
	cuts    []cut                // chunk c lies between cuts c and c+1
}

// cut is a boundary between chunks, the units of work of TransMul. A chunk
// covers a range of columns, ordered by count so that the processor can predict
// the length of the inner loop.
type cut struct{ column, target, entry int }

// transposer holds one worker's scratch for transposing blocks.
type transposer struct {
	next            []int // for each column, first its count, then where its next entry goes
	keys            []uint64
	targets         []int32
	counts, numbers []uint16
	values          []float32
}

// arrange gives each sparse block its copy by column, unless it has one.
func (m *Matrix) arrange(ctx context.Context, threads int) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.arranged {
		return nil
	}
	workers := make([]struct {
		buffers
		transposer transposer
	}, blockWorkers(threads, len(m.blocks), m.file))
	err := parallel.Try(ctx, len(workers), len(m.blocks), func(worker, i int) error {
		b, own := m.blocks[i], &workers[worker]
		if b.isDense {
			return nil
		}
		x, err := b.view(0, b.rows, m.cols, &own.buffers)
		if err == nil {
			b.columns, err = own.transposer.transpose(&x, b.file)
		}
		return err
	})
	m.arranged = err == nil
	return err
}

// transpose stores x by column, in file if that is not nil.
func (s *transposer) transpose(x *CSR, file *spill.File) (t transposed, err error) {
	next := spill.Resize(&s.next, x.Cols)
	clear(next)
	for _, j := range x.Indices {
		next[j]++
	}
	scale := 1
	if file != nil {
		scale = spilledChunk
	}
	t.cuts = s.cutChunks(next, scale*chunkEntries, scale*chunkColumns)

	targets, counts := storage(file, &s.targets, len(s.keys)), storage(file, &s.counts, len(s.keys))
	entry := 0
	for i, key := range s.keys {
		targets[i], counts[i] = int32(key), uint16(key>>32)
		next[targets[i]] = entry
		entry += int(counts[i])
	}
	numbers, values := storage(file, &s.numbers, entry), storage(file, &s.values, entry)
	for i := range x.Rows {
		indices, row := x.Row(i)
		for e, j := range indices {
			at := next[j]
			numbers[at], values[at], next[j] = uint16(i), row[e], at+1
		}
	}
	err = cmp.Or(keep(&t.targets, file, targets), keep(&t.counts, file, counts),
		keep(&t.numbers, file, numbers), keep(&t.values, file, values))
	return t, err
}

// cutChunks divides the columns into chunks, and leaves in s.keys the count and
// number of each column in use, in stored order.
func (s *transposer) cutChunks(counts []int, maxEntries, minColumns int) []cut {
	s.keys = s.keys[:0]
	cuts, entries := []cut{{}}, 0
	for j, count := range counts {
		if count > 0 {
			s.keys = append(s.keys, uint64(count)<<32|uint64(j))
			entries += count
		}
		last := cuts[len(cuts)-1]
		// Ending with a group of columns lets one worker both sum that group and use it.
		aligned := (j+1)%groupRows == 0 && len(s.keys)-last.target >= minColumns
		if entries-last.entry >= maxEntries || aligned || j == len(counts)-1 {
			slices.Sort(s.keys[last.target:])
			cuts = append(cuts, cut{j + 1, len(s.keys), entries})
		}
	}
	return cuts
}

// addChunk adds chunk c's share of the block's transpose times h to dst.
func (t *transposed) addChunk(c int, dst []float32, stride int, h []float32, buf *buffers) error {
	lo, hi := t.cuts[c], t.cuts[c+1]
	targets, err1 := t.targets.Slice(lo.target, hi.target, &buf.indices)
	counts, err2 := t.counts.Slice(lo.target, hi.target, &buf.counts)
	numbers, err3 := t.numbers.Slice(lo.entry, hi.entry, &buf.numbers)
	values, err4 := t.values.Slice(lo.entry, hi.entry, &buf.values)
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return err
	}
	kernel.SparseAdd(dst, stride, targets, counts, numbers, values, h)
	return nil
}
