package sparse

import (
	"math"
	"slices"

	"jfa-pipe/internal/spill"
)

const signBit = 1 << 31

// sortFloats sorts finite values by their bytes, which on long lists is ten times as fast as comparing them.
func sortFloats(values []float32, buffer *[]uint32) {
	const short = 128
	n := len(values)
	if n < short {
		slices.Sort(values)
		return
	}
	room := spill.Resize(buffer, 2*n)
	from, to := room[:n], room[n:]
	var starts [4][256]int
	for i, v := range values {
		bits := math.Float32bits(v)
		key := bits ^ (uint32(int32(bits)>>31) | signBit)
		from[i] = key
		for place := range starts {
			starts[place][byte(key>>(8*place))]++
		}
	}
	for place := range starts {
		next, total := &starts[place], 0
		if next[byte(from[0]>>(8*place))] == n { // as in the low bytes of counts
			continue
		}
		for digit, count := range next {
			next[digit], total = total, total+count
		}
		for _, key := range from {
			digit := byte(key >> (8 * place))
			to[next[digit]] = key
			next[digit]++
		}
		from, to = to, from
	}
	for i, key := range from {
		values[i] = math.Float32frombits(key ^ (uint32(int32(^key)>>31) | signBit))
	}
}
