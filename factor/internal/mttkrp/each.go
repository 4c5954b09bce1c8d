package mttkrp

// Each calls visit with every nonzero entry.
func (t *Tensor) Each(visit func(index [3]int32, value float32)) {
	x := &t.modes[0]
	for i := range t.dims[0] {
		for e := x.offsets[i]; e < x.offsets[i+1]; e++ {
			visit([3]int32{int32(i), x.first[e], x.second[e]}, x.values[e])
		}
	}
}
