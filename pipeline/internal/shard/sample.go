package shard

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// A Sample holds the rows that were drawn, by their lots. Copies share a lot, and are stored once.
type Sample map[uint64]*Row

// A Row is one of the input, with the model's columns and its values as they were read.
type Row struct {
	ID      string
	Indices []int32
	Values  []float32
	Copies  int
}

// Lot depends on the row alone, and not on the order of its entries, so no split of the rows changes the sample.
func Lot(seed uint64, id string, indices []int32, values []float32) uint64 {
	lot := mix(seed)
	for i := range len(id) {
		lot = mix(lot ^ uint64(id[i]))
	}
	for e, j := range indices {
		lot += mix(uint64(j)<<32 | uint64(math.Float32bits(values[e])))
	}
	return mix(lot)
}

// mix is the output step of Steele, Lea and Flood's SplitMix.
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// MostLot draws about wanted of so many rows.
func MostLot(wanted, rows int) uint64 {
	if wanted >= rows {
		return math.MaxUint64
	}
	lot, _ := bits.Div64(uint64(wanted), 0, uint64(rows))
	return lot
}

// Add copies a row into the sample.
func (s *Sample) Add(lot uint64, id string, indices []int32, values []float32) {
	s.merge(Sample{lot: {id, slices.Clone(indices), slices.Clone(values), 1}})
}

func (s *Sample) merge(other Sample) {
	if *s == nil {
		*s = Sample{}
	}
	for lot, row := range other {
		if known := (*s)[lot]; known != nil {
			known.Copies += row.Copies
		} else {
			(*s)[lot] = row
		}
	}
}

// Rows come in the order of their ids, which is likely that of a single machine's file, and else of their lots.
// No row comes more than mostCopies times.
func (s Sample) Rows(mostCopies int) (rows []*Row) {
	for _, lot := range slices.Sorted(maps.Keys(s)) {
		rows = append(rows, slices.Repeat([]*Row{s[lot]}, min(s[lot].Copies, mostCopies))...)
	}
	numeric := !slices.ContainsFunc(rows, func(r *Row) bool { _, err := strconv.ParseInt(r.ID, 10, 64); return err != nil })
	slices.SortStableFunc(rows, func(a, b *Row) int {
		if !numeric {
			return cmp.Compare(a.ID, b.ID)
		}
		x, _ := strconv.ParseInt(a.ID, 10, 64) // checked above
		y, _ := strconv.ParseInt(b.ID, 10, 64)
		return cmp.Compare(x, y)
	})
	return rows
}
