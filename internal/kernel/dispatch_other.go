//go:build !(amd64 || arm64) || purego

package kernel

func availablePaths() []path { return []path{pathGo} }

func matMul(c []float32, ldc int, a []float32, aRow, aCol int, b []float32, ldb, m, n, k int, add bool) {
	matMulGo(c, ldc, a, aRow, aCol, b, ldb, m, n, k, add)
}

func gather(dst, table []float32, stride int, index []int32) bool {
	return gatherGo(dst, table, stride, index)
}

func scatterAdd(table, src []float32, stride int, index []int32) bool {
	return scatterAddGo(table, src, stride, index)
}

func sparseMul(dst []float32, stride int, offsets []int64, indices []int32, values, b []float32) {
	sparseMulGo(dst, stride, offsets, indices, values, b)
}

func sparseAdd(dst []float32, stride int, targets []int32, counts, indices []uint16, values, b []float32) {
	sparseAddGo(dst, stride, targets, counts, indices, values, b)
}

func tensorMul(dst []float32, stride int, offsets []int64, first, second []int32, values, u, v []float32) {
	tensorMulGo(dst, stride, offsets, first, second, values, u, v)
}

func toPanel(panel, rows []float32, stride, rank int) {
	toPanelGo(panel, rows, stride, rank)
}

func fromPanel(rows []float32, stride int, panel []float32, rank int, scale *Lane) {
	fromPanelGo(rows, stride, panel, rank, scale)
}

func laneDot(dst *Lane, x, y []float32, rank int) {
	laneDotGo(dst, x, y, rank)
}

func laneCombine(dst, x []float32, sx *Lane, y []float32, sy *Lane, rank int) {
	laneCombineGo(dst, x, sx, y, sy, rank)
}

func laneArgMin(best *Lane, index *[Lanes]int32, scores, bias []float32, k int) {
	laneArgMinGo(best, index, scores, bias, k)
}

func sweep(h, b, gram []float32, stride, rank int, a, c *Lane) {
	sweepGo(h, b, gram, stride, rank, a, c)
}

func laneRoot(dst, x *Lane) { laneRootGo(dst, x) }

func laneRatio(dst, x, y *Lane) { laneRatioGo(dst, x, y) }

func laneMax(dst, x, y *Lane) { laneMaxGo(dst, x, y) }
