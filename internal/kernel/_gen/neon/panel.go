package main

import "slices"

// A patch is four coordinates of 16 lanes: four squares, side by side. In panel
// order, patch[f] is a line of coordinate f. Transposed, patch[l%4][l/4] is lane l.
var patch = tile(4, perLine)

func laneOfPatch(l int) vector { return patch[l%4][l/4] }

// transposePatch transposes each square in place.
func transposePatch() {
	spare := line(16)
	mix := func(shape string, p, q, even, odd vector) {
		emit("VTRN1 %[2]v.%[1]s, %[3]v.%[1]s, %[4]v.%[1]s", shape, q, p, even)
		emit("VTRN2 %[2]v.%[1]s, %[3]v.%[1]s, %[4]v.%[1]s", shape, q, p, odd)
	}
	for j := range perLine {
		mix("S4", patch[0][j], patch[1][j], spare[0], spare[1])
		mix("S4", patch[2][j], patch[3][j], spare[2], spare[3])
		mix("D2", spare[0], spare[2], patch[0][j], patch[2][j])
		mix("D2", spare[1], spare[3], patch[1][j], patch[3][j])
	}
}

// eachPatch covers the first floats of the 16 rows whose lanes are at offset.
// body gets the patch's corner in rows and in panel, and how many of the rank's
// coordinates are left from its first on.
func eachPatch(floats string, offset register, body func(rows, panel, left register)) {
	rows, panel, left := pointer("rows"), shifted(pointer("panel"), offset), param("rank")
	addProduct(rows, rows, offset, param("stride"))
	patches := param(floats)
	advance(3, patches)
	emit("LSR $2, %v", patches)
	repeat(patches, func() {
		body(clone(rows), panel, left)
		advance(vectorBytes, rows)
		advance(4*laneBytes, panel)
		emit("SUB $4, %v", left)
	})
}

func toPanel() {
	function("toPanel", "(panel, rows []float32, stride, rank int)", 0, func() {
		stride := inBytes("stride")
		laneGroups(func(offset register) {
			eachPatch("rank", offset, func(rows, panel, left register) {
				for l := range 16 {
					loadAndStep([]vector{laneOfPatch(l)}, rows, stride)
				}
				transposePatch()
				upTo(len(patch), left, func(f int) { store(patch[f], panel, f*laneBytes) })
			})
		})
	})
}

func fromPanel() {
	function("fromPanel", "(rows []float32, stride int, panel []float32, rank int, scale *[64]float32)", 0, func() {
		stride, scales := inBytes("stride"), line(20)
		laneGroups(func(offset register) {
			load(scales, shifted(param("scale"), offset), 0)
			eachPatch("stride", offset, func(rows, panel, left register) {
				zero(slices.Concat(patch...)...)
				upTo(len(patch), left, func(f int) {
					load(patch[f], panel, f*laneBytes)
					for j, v := range patch[f] {
						mul(v, v, scales[j])
					}
				})
				transposePatch()
				for l := range 16 {
					emit("VST1.P %s, (%v)(%v)", list(laneOfPatch(l)), rows, stride)
				}
			})
		})
	})
}

func laneDot() {
	function("laneDot", "(dst *[64]float32, x, y []float32, rank int)", 0, func() {
		x, y, sums, p, q := pointer("x"), pointer("y"), vectors(0, laneBytes/vectorBytes), line(16), line(20)
		zero(sums...)
		repeat(param("rank"), func() {
			for j := 0; j < len(sums); j += perLine {
				load(p, x, j*vectorBytes)
				load(q, y, j*vectorBytes)
				for i := range perLine {
					mulAdd(sums[j+i], p[i], q[i])
				}
			}
			advance(laneBytes, x, y)
		})
		store(sums, param("dst"), 0)
	})
}

func laneCombine() {
	function("laneCombine", "(dst, x []float32, sx *[64]float32, y []float32, sy *[64]float32, rank int)", 0, func() {
		sx, sy, sums, terms, step := line(0), line(4), line(8), line(12), number(laneBytes)
		laneGroups(func(offset register) {
			load(sx, shifted(param("sx"), offset), 0)
			load(sy, shifted(param("sy"), offset), 0)
			dst, x, y := shifted(pointer("dst"), offset), shifted(pointer("x"), offset), shifted(pointer("y"), offset)
			repeat(param("rank"), func() {
				loadAndStep(sums, x, step)
				loadAndStep(terms, y, step)
				for j, sum := range sums {
					mul(sum, sum, sx[j])
					mulAdd(sum, terms[j], sy[j])
				}
				store(sums, dst, 0)
				shifted(dst, step)
			})
		})
	})
}

func laneArgMin() {
	function("laneArgMin", "(best *[64]float32, index *[64]int32, scores, bias []float32, k int)", 0, func() {
		const bias, candidate vector = 16, 17
		best, index, values, less, step := line(0), line(4), line(8), line(12), number(laneBytes)
		laneGroups(func(offset register) {
			scores, biases := shifted(pointer("scores"), offset), pointer("bias")
			loadNext := func(into []vector) {
				loadAndStep(into, scores, step)
				emit("VLD1R.P 4(%v), %s", biases, list(bias))
				for _, v := range into {
					add(v, v, bias)
				}
			}
			loadNext(best)
			zero(index...)
			j := number(1)
			until(j, param("k"), func() {
				loadNext(values)
				emit("VDUP %v, %v.S4", j, candidate)
				for i, v := range values {
					above(less[i], best[i], v)
					copyWhere(best[i], v, less[i])
					copyWhere(index[i], candidate, less[i])
				}
			})
			store(best, shifted(param("best"), offset), 0)
			store(index, shifted(param("index"), offset), 0)
		})
	})
}
