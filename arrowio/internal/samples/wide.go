package samples

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
)

// readWide reads one feature from each of the record's first width columns.
func (v *vectorReader) readWide(r *record, width int) error {
	v.transpose(width, r.rows, func(j int) arrow.Array { return r.arrays[j] })
	for i := range r.rows {
		values := v.values[i*width:][:width]
		if !slices.ContainsFunc(values, func(v float64) bool { return !columnar.IsNullNumber(v) }) {
			v.out.addEmpty() // a null sample, as an outer join leaves them
			continue
		}
		if j, err := columnar.CheckValues(values, v.nullAsZero); err != nil {
			return r.fail(j, i, err)
		}
		if err := v.out.addDense(values); err != nil {
			return r.fail(0, i, err)
		}
	}
	return nil
}

// transpose lays columns out row by row in v.values.
func (v *vectorReader) transpose(width, rows int, column func(j int) arrow.Array) {
	v.values = columnar.Resized(v.values, width*rows)
	for j := range width {
		v.scratch = columnar.Floats(column(j), v.scratch)
		for i, value := range v.scratch {
			v.values[i*width+j] = value
		}
	}
}
