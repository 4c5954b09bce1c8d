package sparse

import (
	"cmp"
	"context"
	"math"
	"slices"

	"jfa-pipe/internal/parallel"
)

// This file holds the weightings that move each column's origin, and so change which entries are zero.

// A value is clipped this many times its column's usual range beyond that range.
const fence = 2

// centres reports whether w moves the columns' origins.
func (w Weighting) centres() bool { return w == Centred || w == Rescaled }

// learnColumns sets w's offsets, limits and gains from a survey.
func (w *Weights) learnColumns(s *Survey) {
	cols := len(s.Median)
	w.Offsets, w.Lows, w.Highs = s.Median, make([]float64, cols), make([]float64, cols)
	ranges := make([]float64, cols)
	for j := range ranges {
		ranges[j] = s.High[j] - s.Low[j]
	}
	widest := 0.0
	if w.Weighting == Rescaled {
		w.Gains = slices.Repeat([]float64{1}, cols)
	} else if cols > 0 {
		widest = slices.Max(ranges) // the columns share a unit, so a narrow one may vary as much as any
	}
	for j, usual := range ranges {
		low, high := s.Low[j], s.High[j]
		if usual == 0 {
			low, high = s.rareRange(j)
		}
		span := max(high-low, widest)
		if span == 0 { // constant as far as the survey saw
			span = max(s.Typical, math.Abs(low))
		}
		w.Lows[j], w.Highs[j] = low-fence*span, high+fence*span
		if w.Gains != nil && span > 0 {
			w.Gains[j] = 1 / span
		}
	}
}

// rareRange is the range of a column that nearly always has one value: from that to its usual other value.
func (s *Survey) rareRange(j int) (low, high float64) {
	usual := s.Median[j]
	others := slices.DeleteFunc(slices.Clone(s.columns[j]), func(v float32) bool { return float64(v) == usual })
	if usual != 0 && len(s.columns[j]) < s.rows {
		others = append(others, 0)
	}
	if len(others) == 0 {
		return usual, usual
	}
	other := float64(others[len(others)/2])
	return min(usual, other), max(usual, other)
}

// centre returns the sorted rows of x, clipped and less the offsets, with a column for each offset.
// An empty row stays empty, and no other becomes so.
func (w *Weights) centre(x *CSR) *CSR {
	out := &CSR{Cols: len(w.Offsets), Offsets: make([]int64, 1, x.Rows+1), Indices: make([]int32, 0, len(x.Indices)), Values: make([]float32, 0, len(x.Indices))}
	var moved []int32 // the columns in which a zero does not stay one
	for j, offset := range w.Offsets {
		if offset != 0 {
			moved = append(moved, int32(j))
		}
	}
	put := func(j int32, value float64) {
		if v := centred(value, w.Lows[j], w.Highs[j], w.Offsets[j]); v != 0 {
			out.Indices, out.Values = append(out.Indices, j), append(out.Values, v)
		}
	}
	for i := range x.Rows {
		indices, values := x.Row(i)
		if first := slices.IndexFunc(values, func(v float32) bool { return v != 0 }); first >= 0 {
			zeros := moved
			for e, j := range indices {
				for ; len(zeros) > 0 && zeros[0] <= j; zeros = zeros[1:] {
					if zeros[0] < j {
						put(zeros[0], 0)
					}
				}
				put(j, float64(values[e]))
			}
			for _, j := range zeros {
				put(j, 0)
			}
			if j := indices[first]; len(out.Values) == int(out.Offsets[i]) { // at the median of every column
				out.Indices, out.Values = append(out.Indices, j), append(out.Values, w.trace(int(j)))
			}
		}
		out.endRow()
	}
	return out
}

func centred(value, low, high, offset float64) float32 {
	if value < low {
		value = low
	} else if value > high {
		value = high
	}
	if value -= offset; math.Abs(value) > math.MaxFloat32 {
		value = math.Copysign(math.MaxFloat32, value)
	}
	return float32(value)
}

// trace is too small a value to matter in column j.
func (w *Weights) trace(j int) float32 {
	return max(float32(1e-7*(w.Highs[j]-w.Lows[j])), math.SmallestNonzeroFloat32)
}

// centreCells is centre for a dense row, in place. It counts the nonzero values that are left.
func (w *Weights) centreCells(row []float32) (entries int, signed bool) {
	first := slices.IndexFunc(row, func(v float32) bool { return v != 0 })
	if first < 0 {
		return 0, false
	}
	var signs uint32
	lows, highs, offsets := w.Lows[:len(row)], w.Highs[:len(row)], w.Offsets[:len(row)]
	for j, v := range row {
		if row[j] = centred(float64(v), lows[j], highs[j], offsets[j]); row[j] != 0 {
			entries, signs = entries+1, signs|math.Float32bits(row[j])
		}
	}
	if entries == 0 {
		row[first], entries = w.trace(first), 1
	}
	return entries, signs>>31 == 1
}

// centreInPlace is for blocks that are all dense.
func (b *Builder) centreInPlace(ctx context.Context, w *Weights, threads int) error {
	signed, cells := make([]bool, len(b.blocks)), make([][]float32, threads)
	err := parallel.Try(ctx, threads, len(b.blocks), func(worker, n int) error {
		blk := b.blocks[n]
		all, err := blk.dense.Slice(0, blk.dense.Len(), &cells[worker])
		if err != nil {
			return err
		}
		blk.entries = 0
		for row := range slices.Chunk(all, blk.width) {
			entries, negative := w.centreCells(row)
			blk.entries, signed[n] = blk.entries+entries, signed[n] || negative
		}
		return blk.dense.Update(all)
	})
	b.entries, b.signed = 0, slices.Contains(signed, true)
	for _, blk := range b.blocks {
		b.entries += int64(blk.entries)
	}
	return err
}

// centreBlocks replaces b's rows, which must be sealed and sorted, by their centred forms.
func (b *Builder) centreBlocks(ctx context.Context, w *Weights, threads int) error {
	survey, err := b.Survey()
	if err != nil {
		return err
	}
	w.learnColumns(survey)
	if !slices.ContainsFunc(b.blocks, func(blk *block) bool { return !blk.isDense }) {
		return b.centreInPlace(ctx, w, threads)
	}
	blocks := b.blocks
	*b = Builder{counts: make([]int64, len(b.counts)), spillDir: b.spillDir, budget: b.budget, file: b.file}
	budget := b.budget
	for _, blk := range blocks {
		if blk.file == nil {
			b.budget -= blk.finalBytes(len(b.counts))
		}
	}
	var buf buffers
	for n, blk := range blocks {
		for lo := 0; lo < blk.rows; lo += groupRows {
			x, err := blk.view(lo, min(lo+groupRows, blk.rows), len(b.counts), &buf)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			if err := b.add(w.centre(&x)); err != nil {
				return err
			}
		}
		if blocks[n] = nil; blk.file == nil { // its share of the budget passes to the new blocks
			b.budget += blk.finalBytes(len(b.counts))
		}
	}
	b.budget = budget
	return b.sealRest()
}
