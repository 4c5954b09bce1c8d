//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func availablePaths() []path {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return []path{pathGo}
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return []path{pathGo, pathAVX2, pathAVX512}
	}
	return []path{pathGo, pathAVX2}
}

// These switch, where a table of functions would be shorter, because an indirect
// call would move every caller's lane arrays to the heap.

func matMul(c []float32, ldc int, a []float32, aRow, aCol int, b []float32, ldb, m, n, k int, add bool) {
	switch active {
	case pathAVX512:
		matMulAVX512(c, ldc, a, aRow, aCol, b, ldb, m, n, k, add)
	case pathAVX2:
		matMulAVX2(c, ldc, a, aRow, aCol, b, ldb, m, n, k, add)
	default:
		matMulGo(c, ldc, a, aRow, aCol, b, ldb, m, n, k, add)
	}
}

func gather(dst, table []float32, stride int, index []int32) bool {
	switch active {
	case pathAVX512:
		return gatherAVX512(dst, table, stride, index)
	case pathAVX2:
		return gatherAVX2(dst, table, stride, index)
	default:
		return gatherGo(dst, table, stride, index)
	}
}

func scatterAdd(table, src []float32, stride int, index []int32) bool {
	switch active {
	case pathAVX512:
		return scatterAddAVX512(table, src, stride, index)
	case pathAVX2:
		return scatterAddAVX2(table, src, stride, index)
	default:
		return scatterAddGo(table, src, stride, index)
	}
}

func sparseMul(dst []float32, stride int, offsets []int64, indices []int32, values, b []float32) {
	switch active {
	case pathAVX512:
		sparseMulAVX512(dst, stride, offsets, indices, values, b)
	case pathAVX2:
		sparseMulAVX2(dst, stride, offsets, indices, values, b)
	default:
		sparseMulGo(dst, stride, offsets, indices, values, b)
	}
}

func sparseAdd(dst []float32, stride int, targets []int32, counts, indices []uint16, values, b []float32) {
	switch active {
	case pathAVX512:
		sparseAddAVX512(dst, stride, targets, counts, indices, values, b)
	case pathAVX2:
		sparseAddAVX2(dst, stride, targets, counts, indices, values, b)
	default:
		sparseAddGo(dst, stride, targets, counts, indices, values, b)
	}
}

func tensorMul(dst []float32, stride int, offsets []int64, first, second []int32, values, u, v []float32) {
	switch active {
	case pathAVX512:
		tensorMulAVX512(dst, stride, offsets, first, second, values, u, v)
	case pathAVX2:
		tensorMulAVX2(dst, stride, offsets, first, second, values, u, v)
	default:
		tensorMulGo(dst, stride, offsets, first, second, values, u, v)
	}
}

func toPanel(panel, rows []float32, stride, rank int) {
	switch active {
	case pathAVX512:
		toPanelAVX512(panel, rows, stride, rank)
	case pathAVX2:
		toPanelAVX2(panel, rows, stride, rank)
	default:
		toPanelGo(panel, rows, stride, rank)
	}
}

func fromPanel(rows []float32, stride int, panel []float32, rank int, scale *Lane) {
	switch active {
	case pathAVX512:
		fromPanelAVX512(rows, stride, panel, rank, scale)
	case pathAVX2:
		fromPanelAVX2(rows, stride, panel, rank, scale)
	default:
		fromPanelGo(rows, stride, panel, rank, scale)
	}
}

func laneDot(dst *Lane, x, y []float32, rank int) {
	switch active {
	case pathAVX512:
		laneDotAVX512(dst, x, y, rank)
	case pathAVX2:
		laneDotAVX2(dst, x, y, rank)
	default:
		laneDotGo(dst, x, y, rank)
	}
}

func laneCombine(dst, x []float32, sx *Lane, y []float32, sy *Lane, rank int) {
	switch active {
	case pathAVX512:
		laneCombineAVX512(dst, x, sx, y, sy, rank)
	case pathAVX2:
		laneCombineAVX2(dst, x, sx, y, sy, rank)
	default:
		laneCombineGo(dst, x, sx, y, sy, rank)
	}
}

func laneArgMin(best *Lane, index *[Lanes]int32, scores, bias []float32, k int) {
	switch active {
	case pathAVX512:
		laneArgMinAVX512(best, index, scores, bias, k)
	case pathAVX2:
		laneArgMinAVX2(best, index, scores, bias, k)
	default:
		laneArgMinGo(best, index, scores, bias, k)
	}
}

func sweep(h, b, gram []float32, stride, rank int, a, c *Lane) {
	switch active {
	case pathAVX512:
		sweepAVX512(h, b, gram, stride, rank, a, c)
	case pathAVX2:
		sweepAVX2(h, b, gram, stride, rank, a, c)
	default:
		sweepGo(h, b, gram, stride, rank, a, c)
	}
}

func laneRoot(dst, x *Lane) {
	switch active {
	case pathAVX512:
		laneRootAVX512(dst, x)
	case pathAVX2:
		laneRootAVX2(dst, x)
	default:
		laneRootGo(dst, x)
	}
}

func laneRatio(dst, x, y *Lane) {
	switch active {
	case pathAVX512:
		laneRatioAVX512(dst, x, y)
	case pathAVX2:
		laneRatioAVX2(dst, x, y)
	default:
		laneRatioGo(dst, x, y)
	}
}

func laneMax(dst, x, y *Lane) {
	switch active {
	case pathAVX512:
		laneMaxAVX512(dst, x, y)
	case pathAVX2:
		laneMaxAVX2(dst, x, y)
	default:
		laneMaxGo(dst, x, y)
	}
}
