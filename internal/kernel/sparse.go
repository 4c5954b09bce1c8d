package kernel

// SparseMul sets row i of dst to the sum of values[e] times row indices[e] of
// b, over e in offsets[i]:offsets[i+1].
//
// The caller vouches that every index is a row of b: to check them on each
// product would cost as much as a narrow product does.
func SparseMul(dst []float32, stride int, offsets []int64, indices []int32, values, b []float32) {
	if len(offsets) < 2 {
		return
	}
	need(isStride(stride) && len(dst) >= (len(offsets)-1)*stride, "SparseMul")
	var end int64
	for _, next := range offsets {
		need(next >= end, "SparseMul")
		end = next
	}
	need(end <= int64(min(len(indices), len(values))), "SparseMul")
	if end == offsets[0] {
		clear(dst[:(len(offsets)-1)*stride])
		return
	}
	need(len(b) >= stride, "SparseMul")
	sparseMul(dst, stride, offsets, indices, values, b)
}

func sparseMulGo(dst []float32, stride int, offsets []int64, indices []int32, values, b []float32) {
	for i, hi := range offsets[1:] {
		lo, row := offsets[i], dst[i*stride:][:stride]
		clear(row)
		for j := 0; j < stride; j += 8 {
			addIndexed((*[8]float32)(row[j:]), indices[lo:hi], values[lo:hi], b[j:], stride)
		}
	}
}

// SparseAdd is the product for a transposed block. For each t in turn it takes
// the next counts[t] entries, and adds values[e] times row indices[e] of b to
// row targets[t] of dst. It is fastest when equal counts are neighbours.
//
// The caller vouches that the targets differ, and that every index is a row of b.
func SparseAdd(dst []float32, stride int, targets []int32, counts, indices []uint16, values, b []float32) {
	need(isStride(stride) && len(counts) == len(targets), "SparseAdd")
	entries, last := 0, uint32(0)
	for t, count := range counts {
		entries += int(count)
		last = max(last, uint32(targets[t]))
	}
	if entries == 0 {
		return
	}
	need(int(last) < len(dst)/stride && entries <= min(len(indices), len(values)) && len(b) >= stride, "SparseAdd")
	sparseAdd(dst, stride, targets, counts, indices, values, b)
}

func sparseAddGo(dst []float32, stride int, targets []int32, counts, indices []uint16, values, b []float32) {
	for t, count := range counts {
		row := dst[int(targets[t])*stride:][:stride]
		for j := 0; j < stride; j += 8 {
			addIndexed((*[8]float32)(row[j:]), indices[:count], values, b[j:], stride)
		}
		indices, values = indices[count:], values[count:]
	}
}

// TensorMul is SparseMul with two indices an entry: row i of dst is the sum of
// values[e] times the elementwise product of row first[e] of u and row
// second[e] of v. The caller vouches for the indices.
func TensorMul(dst []float32, stride int, offsets []int64, first, second []int32, values, u, v []float32) {
	if len(offsets) < 2 {
		return
	}
	need(isStride(stride) && len(dst) >= (len(offsets)-1)*stride && min(len(u), len(v)) >= stride, "TensorMul")
	var end int64
	for _, next := range offsets {
		need(next >= end, "TensorMul")
		end = next
	}
	need(end <= int64(min(len(first), len(second), len(values))), "TensorMul")
	tensorMul(dst, stride, offsets, first, second, values, u, v)
}

func tensorMulGo(dst []float32, stride int, offsets []int64, first, second []int32, values, u, v []float32) {
	for i, hi := range offsets[1:] {
		row := dst[i*stride:][:stride]
		clear(row)
		for e := offsets[i]; e < hi; e++ {
			x, p, q := values[e], u[int(first[e])*stride:][:stride], v[int(second[e])*stride:][:stride]
			for f := range row {
				row[f] += x * p[f] * q[f]
			}
		}
	}
}
