package text

import "math/bits"

// A bag counts a row's columns and gives them back in order without sorting, from a bit for each column and one for each word of those bits.
type bag struct {
	counts          []float32
	columns, blocks []uint64
}

// reserve makes room for so many columns, in a bag that is empty.
func (b *bag) reserve(columns int) {
	if len(b.counts) < columns {
		columns += columns / 8
		b.counts, b.columns, b.blocks = make([]float32, columns), make([]uint64, columns>>6+1), make([]uint64, columns>>12+1)
	}
}

func (b *bag) add(column int32) {
	b.counts[column]++
	b.columns[column>>6] |= 1 << (column & 63)
	b.blocks[column>>12] |= 1 << (column >> 6 & 63)
}

func (b *bag) emptyInto(indices []int32, values []float32) ([]int32, []float32) {
	for block, words := range b.blocks {
		for b.blocks[block] = 0; words != 0; words &= words - 1 {
			word := block<<6 + bits.TrailingZeros64(words)
			for set := b.columns[word]; set != 0; set &= set - 1 {
				column := word<<6 + bits.TrailingZeros64(set)
				indices, values = append(indices, int32(column)), append(values, b.counts[column])
				b.counts[column] = 0
			}
			b.columns[word] = 0
		}
	}
	return indices, values
}
