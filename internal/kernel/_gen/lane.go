package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// laneMap emits a kernel that sets each vector of dst from the same vectors of its operands.
func (x isa) laneMap(name string, operands []string, body func(v []reg.VecVirtual) reg.VecVirtual) {
	signature := "(dst"
	for _, operand := range operands {
		signature += ", " + operand
	}
	x.function(name, signature+" *[64]float32)", func() {
		dst, sources := param("dst"), make([]reg.Register, len(operands))
		for i, operand := range operands {
			sources[i] = param(operand)
		}
		for j := range laneBytes / x.bytes {
			v := x.vectors(len(sources))
			for i, source := range sources {
				VMOVUPS(x.at(source, j), v[i])
			}
			VMOVUPS(body(v), x.at(dst, j))
		}
	})
}

func (x isa) laneMaps() {
	x.laneMap("laneRoot", []string{"x"}, func(v []reg.VecVirtual) reg.VecVirtual {
		VSQRTPS(v[0], v[0])
		return v[0]
	})
	x.laneMap("laneRatio", []string{"x", "y"}, func(v []reg.VecVirtual) reg.VecVirtual {
		x.zeroBelow(x.broadcast(constant("minCurvature", 1e-30)), v[1], VDIVPS, VDIVPS_Z, v[1], v[0])
		return v[1]
	})
	x.laneMap("laneMax", []string{"x", "y"}, func(v []reg.VecVirtual) reg.VecVirtual {
		VMAXPS(v[1], v[0], v[0])
		return v[0]
	})
}
