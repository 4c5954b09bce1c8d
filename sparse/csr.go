package sparse

// CSR is a matrix in compressed sparse row form, one sample a row. Row i holds
// Indices[Offsets[i]:Offsets[i+1]], strictly ascending, and the matching Values.
type CSR struct {
	Rows, Cols int
	Offsets    []int64
	Indices    []int32
	Values     []float32
}

// Row returns the column indices and values of row i, sharing m's storage.
func (m *CSR) Row(i int) ([]int32, []float32) {
	lo, hi := m.Offsets[i], m.Offsets[i+1]
	return m.Indices[lo:hi], m.Values[lo:hi]
}
