package columnar

import (
	"math"
	"testing"
)

func TestHalfPrecision(t *testing.T) {
	for half, want := range map[uint16]float64{0: 0, 1: 0x1p-24, 0x3ff: 1023 * 0x1p-24, 0x400: 0x1p-14, 0xc000: -2, 0x7bff: 65504, 0x7c00: math.Inf(1)} {
		if got := fromHalf(half); got != want {
			t.Errorf("%#x: got %v, want %v", half, got, want)
		}
	}
}
