package main

// mapLanes sets each vector of the parameter dst from the same vectors of the
// operands. body leaves its result in the last of them.
func mapLanes(operands []string, body func(v []vector)) {
	lines := tile(len(operands), perLine)
	laneGroups(func(offset register) {
		for i, operand := range operands {
			load(lines[i], shifted(param(operand), offset), 0)
		}
		for j := range perLine {
			var v []vector
			for _, operand := range lines {
				v = append(v, operand[j])
			}
			body(v)
		}
		store(lines[len(lines)-1], shifted(param("dst"), offset), 0)
	})
}

func laneMaps() {
	const mask, least vector = 8, 9
	function("laneRoot", "(dst, x *[64]float32)", 0, func() {
		mapLanes([]string{"x"}, func(v []vector) { root(v[0], v[0]) })
	})
	function("laneRatio", "(dst, x, y *[64]float32)", 0, func() {
		fill(least, minCurvature)
		mapLanes([]string{"x", "y"}, func(v []vector) {
			atLeast(mask, v[1], least)
			divide(v[1], v[0], v[1])
			keep(v[1], mask)
		})
	})
	// FMAX would differ from the twin on NaN and on zeros of either sign.
	function("laneMax", "(dst, x, y *[64]float32)", 0, func() {
		mapLanes([]string{"x", "y"}, func(v []vector) {
			above(mask, v[0], v[1])
			copyWhere(v[1], v[0], mask)
		})
	})
}
