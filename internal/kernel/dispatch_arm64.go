//go:build !purego

package kernel

// Every processor that Go's arm64 port runs on has NEON.
func availablePaths() []path { return []path{pathGo, pathNEON} }

func matMul(c []float32, ldc int, a []float32, aRow, aCol int, b []float32, ldb, m, n, k int, add bool) {
	if active == pathNEON {
		matMulNEON(c, ldc, a, aRow, aCol, b, ldb, m, n, k, add)
	} else {
		matMulGo(c, ldc, a, aRow, aCol, b, ldb, m, n, k, add)
	}
}

func gather(dst, table []float32, stride int, index []int32) bool {
	if active == pathNEON {
		return gatherNEON(dst, table, stride, index)
	}
	return gatherGo(dst, table, stride, index)
}

func scatterAdd(table, src []float32, stride int, index []int32) bool {
	if active == pathNEON {
		return scatterAddNEON(table, src, stride, index)
	}
	return scatterAddGo(table, src, stride, index)
}

func sparseMul(dst []float32, stride int, offsets []int64, indices []int32, values, b []float32) {
	if active == pathNEON {
		sparseMulNEON(dst, stride, offsets, indices, values, b)
	} else {
		sparseMulGo(dst, stride, offsets, indices, values, b)
	}
}

func sparseAdd(dst []float32, stride int, targets []int32, counts, indices []uint16, values, b []float32) {
	if active == pathNEON {
		sparseAddNEON(dst, stride, targets, counts, indices, values, b)
	} else {
		sparseAddGo(dst, stride, targets, counts, indices, values, b)
	}
}

func tensorMul(dst []float32, stride int, offsets []int64, first, second []int32, values, u, v []float32) {
	if active == pathNEON {
		tensorMulNEON(dst, stride, offsets, first, second, values, u, v)
	} else {
		tensorMulGo(dst, stride, offsets, first, second, values, u, v)
	}
}

func toPanel(panel, rows []float32, stride, rank int) {
	if active == pathNEON {
		toPanelNEON(panel, rows, stride, rank)
	} else {
		toPanelGo(panel, rows, stride, rank)
	}
}

func fromPanel(rows []float32, stride int, panel []float32, rank int, scale *Lane) {
	if active == pathNEON {
		fromPanelNEON(rows, stride, panel, rank, scale)
	} else {
		fromPanelGo(rows, stride, panel, rank, scale)
	}
}

func laneDot(dst *Lane, x, y []float32, rank int) {
	if active == pathNEON {
		laneDotNEON(dst, x, y, rank)
	} else {
		laneDotGo(dst, x, y, rank)
	}
}

func laneCombine(dst, x []float32, sx *Lane, y []float32, sy *Lane, rank int) {
	if active == pathNEON {
		laneCombineNEON(dst, x, sx, y, sy, rank)
	} else {
		laneCombineGo(dst, x, sx, y, sy, rank)
	}
}

func laneArgMin(best *Lane, index *[Lanes]int32, scores, bias []float32, k int) {
	if active == pathNEON {
		laneArgMinNEON(best, index, scores, bias, k)
	} else {
		laneArgMinGo(best, index, scores, bias, k)
	}
}

func sweep(h, b, gram []float32, stride, rank int, a, c *Lane) {
	if active == pathNEON {
		sweepNEON(h, b, gram, stride, rank, a, c)
	} else {
		sweepGo(h, b, gram, stride, rank, a, c)
	}
}

func laneRoot(dst, x *Lane) {
	if active == pathNEON {
		laneRootNEON(dst, x)
	} else {
		laneRootGo(dst, x)
	}
}

func laneRatio(dst, x, y *Lane) {
	if active == pathNEON {
		laneRatioNEON(dst, x, y)
	} else {
		laneRatioGo(dst, x, y)
	}
}

func laneMax(dst, x, y *Lane) {
	if active == pathNEON {
		laneMaxNEON(dst, x, y)
	} else {
		laneMaxGo(dst, x, y)
	}
}
