package sparse

import (
	"cmp"
	"math"
	"os"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/spill"
)

// Builder collects rows in batches and turns them into a Matrix where they lie.
// The zero value is ready, and keeps everything in memory. A Builder is not safe
// for concurrent use.
type Builder struct {
	rows    int
	entries int64
	signed  bool
	largest float32 // of the entries' sizes
	counts  []int64 // entries in each column
	used    int     // columns with entries
	blocks  []*block
	pending CSR // rows that are in no block yet
	cells   []float32
	survey  *Survey // nil once the rows or columns change
	closed  bool

	spillDir string // "" if there is no budget
	budget   int64
	file     *spill.File
}

// Stats describes the rows appended so far.
type Stats struct {
	Rows     int
	Cols     int // of the widest batch
	UsedCols int // columns with a nonzero entry
	NNZ      int64
	Signed   bool // whether any entry is negative
}

// Stats describes the rows appended so far.
func (b *Builder) Stats() Stats {
	return Stats{Rows: b.rows, Cols: len(b.counts), UsedCols: b.used, NNZ: b.entries, Signed: b.signed}
}

// Used reports whether column j has a nonzero entry.
func (b *Builder) Used(j int) bool { return j >= 0 && j < len(b.counts) && b.counts[j] > 0 }

// SetBudget limits the memory that the entries will take in the Matrix, about
// 14 bytes each. Blocks beyond it go to a file in dir, or in the system's
// temporary folder if dir is empty. The file is made when first needed, and is
// gone after Close or any exit. A lower budget may be set until Finish.
//
// The budget does not cover 4 bytes a row, nor working space of up to 60 bytes
// for each entry of one block: a million entries, or 512 rows if they hold more.
func (b *Builder) SetBudget(bytes int64, dir string) error {
	if b.closed {
		return errClosed
	}
	b.budget, b.spillDir = bytes, cmp.Or(dir, os.TempDir())
	return b.keepBudget(len(b.counts))
}

// keepBudget moves the blocks that exceed the budget to disk.
func (b *Builder) keepBudget(cols int) error {
	if b.spillDir == "" {
		return nil
	}
	left := b.budget
	for _, blk := range b.blocks {
		if blk.file != nil {
			continue
		}
		if left -= blk.finalBytes(cols); left >= 0 {
			continue
		}
		if err := b.openFile(); err != nil {
			return err
		}
		if err := blk.evict(b.file); err != nil {
			return b.abandon(err)
		}
	}
	return nil
}

func (b *Builder) openFile() (err error) {
	if b.file == nil {
		b.file, err = spill.Create(b.spillDir)
	}
	return err
}

// Append copies the rows of x, without any stored zeros. Batches may differ in
// width, and a row's columns may come in any order, but each only once.
func (b *Builder) Append(x *CSR) error {
	if b.closed {
		return errClosed
	}
	if err := x.validateUnsorted(); err != nil {
		return err
	}
	return b.add(x)
}

func (b *Builder) add(x *CSR) error {
	if x.Rows > math.MaxInt32-b.rows {
		return fault.Input("a matrix can have at most %d rows", math.MaxInt32)
	}
	if x.Cols > len(b.counts) {
		b.counts = append(b.counts, make([]int64, x.Cols-len(b.counts))...)
	}
	b.survey = nil
	p := &b.pending
	if p.Offsets == nil {
		p.reset(0)
	}
	for i := range x.Rows {
		b.addRow(x.Row(i))
		if p.Rows%groupRows == 0 && b.blockIsFull() {
			if err := b.seal(); err != nil {
				return b.abandon(err)
			}
		}
	}
	return nil
}

func (b *Builder) blockIsFull() bool {
	rows, entries := b.pending.Rows, len(b.pending.Values)
	return entries >= blockEntries || rows >= blockRows || rows >= shortRows && entries >= max(longColumn*b.used, blockEntries/8)
}

func (b *Builder) addRow(indices []int32, values []float32) {
	p := &b.pending
	first := len(p.Values)
	end := first + len(values)
	if end > cap(p.Values) { // doubles, where append would creep and leave more garbage
		p.Indices = append(make([]int32, 0, 2*end), p.Indices...)
		p.Values = append(make([]float32, 0, 2*end), p.Values...)
	}
	outIndices, outValues, counts, n := p.Indices[first:end], p.Values[first:end], b.counts, 0
	// Signs come at random, so they are gathered without a branch.
	signs, largest := uint32(0), math.Float32bits(b.largest)
	for e, v := range values {
		bits := math.Float32bits(v)
		if bits&^signBit == 0 {
			continue
		}
		signs, largest = signs|bits, max(largest, bits&^signBit)
		outIndices[n], outValues[n] = indices[e], v
		if counts[indices[e]]++; counts[indices[e]] == 1 {
			b.used++
		}
		n++
	}
	b.signed, b.largest = b.signed || signs&signBit != 0, math.Float32frombits(largest)
	p.Indices, p.Values = p.Indices[:first+n], p.Values[:first+n]
	p.endRow()
	b.rows++
	b.entries += int64(n)
}

// seal makes a block of the pending rows.
func (b *Builder) seal() error {
	p := &b.pending
	p.Cols = len(b.counts)
	blk := &block{start: b.rows - p.Rows, rows: p.Rows, entries: len(p.Values), width: p.Cols}
	// Cells would hide a repeated column, which Finish must refuse.
	blk.isDense = blk.wantsDense(p.Cols) && !p.repeatsColumn()
	// A block that spills goes to disk straight from the pending rows.
	b.blocks = append(b.blocks, blk)
	err := b.keepBudget(p.Cols)
	switch {
	case err != nil:
	case blk.isDense:
		err = blk.densify(p, &b.cells)
	default:
		err = blk.hold(p)
	}
	p.reset(0)
	return err
}

// sealRest leaves no row pending.
func (b *Builder) sealRest() error {
	if b.pending.Rows > 0 {
		if err := b.seal(); err != nil {
			return err
		}
	}
	b.pending, b.cells = CSR{}, nil
	return nil
}

// abandon closes a Builder that err has left unusable.
func (b *Builder) abandon(err error) error {
	_ = b.Close() // err says more
	return err
}

// Close releases the rows, unless Finish has handed them to a Matrix.
func (b *Builder) Close() error {
	file := b.file
	b.blocks, b.pending, b.file, b.closed = nil, CSR{}, nil, true
	if file == nil {
		return nil
	}
	return file.Close()
}
