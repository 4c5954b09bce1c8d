package arrowio

import (
	"slices"
	"testing"

	"jfa-pipe/internal/fault"
)

func TestColumnsJoinAndSlice(t *testing.T) {
	var c Column
	for _, part := range []Column{
		Strided("x", []float32{0, -1, 1, -1, 2}, 2, 3), {}, Numbers[float32]("y", nil), Numbers("z", []float32{3, 4}),
	} {
		var err error
		if c, err = c.Append(part); err != nil {
			t.Fatal(err)
		}
	}
	for _, check := range []struct {
		column Column
		want   []float32
	}{
		{c, []float32{0, 1, 2, 3, 4}},
		{c.Slice(2, 4), []float32{2, 3}},
		{c.Slice(5, 5), nil},
	} {
		if got, err := Values[float32](check.column); err != nil || !slices.Equal(got, check.want) {
			t.Errorf("got %v, %v; want %v", got, err, check.want)
		}
	}
	if c.Name() != "x" || c.Text(3) != "3" {
		t.Errorf("column %q has %q in row 3", c.Name(), c.Text(3))
	}
	if twice, _ := c.Slice(0, 5).Append(c); twice.Bytes() != 5*4 {
		t.Errorf("shared values take %d bytes", twice.Bytes())
	}
	if _, err := c.Append(Bools("x", []bool{true})); !fault.IsInput(err) {
		t.Errorf("appending another type gave %v", err)
	}
	if _, err := Values[int32](c); !fault.IsInput(err) {
		t.Errorf("reading another type gave %v", err)
	}
}
