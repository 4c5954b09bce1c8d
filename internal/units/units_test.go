package units

import "testing"

func TestOfIsTheNearestPowerOfTwo(t *testing.T) {
	for _, c := range []struct {
		squares float64
		rows    int
		want    float64
	}{{0, 0, 1}, {5, 5, 1}, {4.999999, 5, 1}, {2, 1, 1}, {2.000001, 1, 1}, {2.1, 1, 2}, {0x1p200, 4, 0x1p99}, {0x1p-200, 1, 0x1p-100}} {
		if got := Of(c.squares, c.rows); got != c.want {
			t.Errorf("Of(%g, %d) = %g, want %g", c.squares, c.rows, got, c.want)
		}
	}
}

func TestOnlyTinyNumbersChange(t *testing.T) {
	if Lift(0) != 1 || Lift(MinRow) != 1 || Lift(MinRow/8) != 8 {
		t.Error("Lift should stretch only short rows")
	}
	if Entry(0) != 0 || Entry(0.25) != 0.25 || Entry(-1e-60) != -minEntry {
		t.Error("Entry should raise only tiny entries")
	}
}
