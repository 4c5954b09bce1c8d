package topics

import (
	"math"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

const (
	// A term's background is the weight that all but this share of the pieces give it.
	backgroundQuantile = 0.2
	minTermWeight      = 1e-3
)

// documents are unit vectors whose dot products are their similarities. A term that
// only one of them uses is left out, though it counts towards that one's length.
type documents struct {
	sparse.CSR
	private []float64 // the squared length of what was left out
}

// newDocuments takes square roots, so that sharing many terms counts for more than repeating one.
func newDocuments(x *sparse.CSR) *documents {
	column := make([]int32, x.Cols)
	for _, j := range x.Indices {
		column[j]++
	}
	d := &documents{private: make([]float64, x.Rows)}
	d.Rows, d.Offsets = x.Rows, make([]int64, 1, x.Rows+1)
	d.Indices, d.Values = make([]int32, 0, len(x.Indices)), make([]float32, 0, len(x.Indices))
	for j, users := range column {
		column[j] = -1
		if users > 1 {
			column[j] = int32(d.Cols)
			d.Cols++
		}
	}
	for i := range x.Rows {
		indices, values := x.Row(i)
		var total float64
		for _, v := range values {
			total += float64(v)
		}
		for e, j := range indices {
			if share := float64(values[e]) / total; column[j] < 0 {
				d.private[i] += share
			} else {
				d.Indices, d.Values = append(d.Indices, column[j]), append(d.Values, float32(math.Sqrt(share)))
			}
		}
		d.Offsets = append(d.Offsets, int64(len(d.Values)))
	}
	return d
}

// sums adds up the documents of each piece, a term a row.
func (d *documents) sums(pieces partition) (table []float32, stride int) {
	stride = kernel.Pad(pieces.count)
	table = kernel.Alloc(d.Cols * stride)
	for i, piece := range pieces.labels {
		indices, values := d.Row(i)
		for e, j := range indices {
			table[int(j)*stride+int(piece)] += values[e]
		}
	}
	return table, stride
}

// discountBackground weakens the terms that nearly all pieces use alike. Stop words would
// otherwise make all long documents similar, and leave the short ones as groups of their own.
func (d *documents) discountBackground(pieces partition) {
	table, stride := d.sums(pieces)
	sizes, means := pieces.sizes(), make([]float64, pieces.count)
	position := int(backgroundQuantile * float64(pieces.count-1))
	weights := make([]float64, d.Cols)
	for j := range weights {
		var total float64
		absent := 0
		for p, sum := range table[j*stride:][:pieces.count] {
			means[p] = float64(sum) / sizes[p]
			total += means[p]
			if sum == 0 {
				absent++
			}
		}
		weights[j] = 1
		if absent <= position {
			slices.Sort(means)
			specific := max(1-means[position]*float64(pieces.count)/total, 0)
			weights[j] = max(specific*specific, minTermWeight)
		}
	}
	for i := range d.Rows {
		indices, values := d.Row(i)
		square := d.private[i]
		for e, j := range indices {
			v := float64(values[e]) * weights[j]
			square += v * v
		}
		shrink := 1 / math.Sqrt(square)
		for e, j := range indices {
			values[e] = float32(float64(values[e]) * weights[j] * shrink)
		}
		d.private[i] /= square
	}
}

// similarities sums, for each document, its similarity to the other documents of each piece.
func (d *documents) similarities(pieces partition) (sums []float32, stride int) {
	table, stride := d.sums(pieces)
	sums = kernel.Alloc(d.Rows * stride)
	kernel.SparseMul(sums, stride, d.Offsets, d.Indices, d.Values, table)
	for i, piece := range pieces.labels {
		own := &sums[i*stride+int(piece)]
		*own = max(*own-float32(1-d.private[i]), 0)
	}
	return sums, stride
}
