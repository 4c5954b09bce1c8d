package sparse

// Tensor is a three-way tensor in coordinate form: entry e has the value
// Values[e] at (Index[0][e], Index[1][e], Index[2][e]). Entries come in any
// order, and repeats add up.
type Tensor struct {
	Dims   [3]int
	Index  [3][]int32
	Values []float32
}
