package kernel

var ones = func() (l Lane) {
	for i := range l {
		l[i] = 1
	}
	return l
}()

// ToPanel sets panel[f*Lanes+l] to rows[l*stride+f], for f < rank.
func ToPanel(panel, rows []float32, stride, rank int) {
	need(isStride(stride) && 0 <= rank && rank <= stride && len(panel) >= rank*Lanes && len(rows) >= Lanes*stride, "ToPanel")
	toPanel(panel, rows, stride, rank)
}

func toPanelGo(panel, rows []float32, stride, rank int) {
	for f := range rank {
		out := laneAt(panel, f)
		for l := range out {
			out[l] = *(*float32)(at(rows, l*stride+f))
		}
	}
}

// FromPanel sets rows[l*stride+f] to scale[l] * panel[f*Lanes+l] for f < rank,
// and the rest of each row to zero. A nil scale is all ones.
func FromPanel(rows []float32, stride int, panel []float32, rank int, scale *Lane) {
	need(isStride(stride) && 0 <= rank && rank <= stride && len(panel) >= rank*Lanes && len(rows) >= Lanes*stride, "FromPanel")
	if scale == nil {
		scale = &ones
	}
	fromPanel(rows, stride, panel, rank, scale)
}

func fromPanelGo(rows []float32, stride int, panel []float32, rank int, scale *Lane) {
	for l, s := range scale {
		row := rows[l*stride:][:stride]
		for f := range row[:rank] {
			row[f] = s * *(*float32)(at(panel, f*Lanes+l))
		}
		clear(row[rank:])
	}
}

// LaneDot sets dst[l] to the sum over f < rank of x[f*Lanes+l] * y[f*Lanes+l].
func LaneDot(dst *Lane, x, y []float32, rank int) {
	need(dst != nil && rank >= 0 && min(len(x), len(y)) >= rank*Lanes, "LaneDot")
	laneDot(dst, x, y, rank)
}

func laneDotGo(dst *Lane, x, y []float32, rank int) {
	var sum Lane
	for f := range rank {
		p, q := laneAt(x, f), laneAt(y, f)
		for l := range sum {
			sum[l] += p[l] * q[l]
		}
	}
	*dst = sum
}

// LaneCombine sets dst[f*Lanes+l] to sx[l]*x[f*Lanes+l] + sy[l]*y[f*Lanes+l],
// for f < rank. dst may be x or y.
func LaneCombine(dst, x []float32, sx *Lane, y []float32, sy *Lane, rank int) {
	need(sx != nil && sy != nil && rank >= 0 && min(len(dst), len(x), len(y)) >= rank*Lanes, "LaneCombine")
	laneCombine(dst, x, sx, y, sy, rank)
}

func laneCombineGo(dst, x []float32, sx *Lane, y []float32, sy *Lane, rank int) {
	for f := range rank {
		out, p, q := laneAt(dst, f), laneAt(x, f), laneAt(y, f)
		for l := range out {
			out[l] = sx[l]*p[l] + sy[l]*q[l]
		}
	}
}

// LaneArgMin sets best[l] to the least scores[j*Lanes+l] + bias[j] over j < k,
// and index[l] to the first j that gives it. k is at least 1.
func LaneArgMin(best *Lane, index *[Lanes]int32, scores, bias []float32, k int) {
	need(best != nil && index != nil && k >= 1 && len(scores) >= k*Lanes && len(bias) >= k, "LaneArgMin")
	laneArgMin(best, index, scores, bias, k)
}

func laneArgMinGo(best *Lane, index *[Lanes]int32, scores, bias []float32, k int) {
	for j, offset := range bias[:k] {
		for l, score := range laneAt(scores, j) {
			if v := score + offset; j == 0 || v < best[l] {
				best[l], index[l] = v, int32(j)
			}
		}
	}
}
