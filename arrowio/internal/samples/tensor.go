package samples

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/sparse"
)

// Tensor is arrowio.Tensor, which explains the fields.
type Tensor struct {
	X         *sparse.Tensor
	Keys      [3]columnar.Column
	ID, Truth columnar.Column
	Keep      []columnar.Column
}

// tensorEntries gathers a tensor in memory.
type tensorEntries struct {
	*Job
	entries longEntries
	keys    [3]keyColumn
	// blocks holds the entries of each record.
	blocks [][]tensorEntry
	sizes  []int
}

type tensorEntry struct {
	index [3]int32
	// value holds a float64 in halves, which spares the entry its padding.
	value [2]uint32
}

func (t *tensorEntries) add(_ context.Context, r *record) error {
	t.entries.loadValues(r)
	if at, err := columnar.CheckValues(t.entries.values, t.opts.NullAsZero); err != nil {
		return r.fail(t.plan.Features-1, at, err)
	}
	for mode := range t.keys {
		t.keys[mode].load(r, mode)
	}
	block := make([]tensorEntry, r.rows)
	for i := range block {
		e, bits := &block[i], math.Float64bits(t.entries.values[i])
		e.value = [2]uint32{uint32(bits), uint32(bits >> 32)}
		for mode := range t.keys {
			var err error
			if e.index[mode], err = t.keys[mode].read(r, mode, i); err != nil {
				return err
			}
		}
		sample := int(e.index[0])
		if err := t.entries.carry(r, i, sample, &t.keys[0].view); err != nil {
			return err
		}
		if sample == len(t.sizes) {
			t.sizes = append(t.sizes, 0)
		}
		t.sizes[sample]++
	}
	t.blocks = append(t.blocks, block)
	t.publishProgress()
	return nil
}

func (t *tensorEntries) finish(ctx context.Context) error {
	samples := len(t.sizes)
	carried := t.entries.carried(&t.keys[0].Cells, 0, samples, &t.ids)
	sides := t.batch(carried, samples)
	tensor := &Tensor{X: &sparse.Tensor{}, ID: sides.ID, Truth: sides.Truth, Keep: sides.Keep}
	tensor.Keys[0], tensor.X.Dims[0] = carried[rowUse], samples
	var ranks [3][]int32
	for mode := 1; mode < 3; mode++ {
		tensor.Keys[mode], ranks[mode] = sortKeys(&t.keys[mode].Cells, t.plan.Uses[mode].Field)
		tensor.X.Dims[mode] = len(ranks[mode])
	}

	cells, ends := t.bySample(ranks)
	x := tensor.X
	for mode := range x.Index {
		x.Index[mode] = make([]int32, 0, len(cells))
	}
	x.Values = make([]float32, 0, len(cells))
	for sample, end := range ends {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := t.addSlice(x, sample, cells[end-t.sizes[sample]:end]); err != nil {
			return failSample(t.plan, &t.keys[0].Cells, sample, err)
		}
	}
	t.tensor = tensor
	return nil
}

// A tensorCell is an entry of a known sample; place holds its column and slab.
type tensorCell struct {
	place uint64
	value float64
}

// bySample sorts the entries by sample, and returns where those of each end.
func (t *tensorEntries) bySample(ranks [3][]int32) (cells []tensorCell, ends []int) {
	total := 0
	for _, size := range t.sizes {
		ends, total = append(ends, total), total+size
	}
	cells = make([]tensorCell, total)
	for _, block := range t.blocks {
		for _, e := range block {
			cells[ends[e.index[0]]] = tensorCell{
				place: uint64(ranks[1][e.index[1]])<<32 | uint64(ranks[2][e.index[2]]),
				value: math.Float64frombits(uint64(e.value[1])<<32 | uint64(e.value[0])),
			}
			ends[e.index[0]]++
		}
	}
	t.blocks = nil
	return cells, ends
}

// addSlice adds up one sample's repeats, in an order that does not depend on the input's.
func (t *tensorEntries) addSlice(x *sparse.Tensor, sample int, cells []tensorCell) error {
	slices.SortFunc(cells, func(a, b tensorCell) int {
		if a.place != b.place {
			return cmp.Compare(a.place, b.place)
		}
		return cmp.Compare(a.value, b.value)
	})
	before, lost := len(x.Values), 0
	for i := 0; i < len(cells); {
		place, sum := cells[i].place, 0.0
		for ; i < len(cells) && cells[i].place == place; i++ {
			sum += cells[i].value
		}
		if err := checkSum(sum); err != nil {
			return err
		}
		if float32(sum) != 0 {
			x.Index[0], x.Index[1] = append(x.Index[0], int32(sample)), append(x.Index[1], int32(place>>32))
			x.Index[2], x.Values = append(x.Index[2], int32(place)), append(x.Values, float32(sum))
		} else if sum != 0 {
			lost++
		}
	}
	if lost > 0 && len(x.Values) == before {
		return errUnderflow
	}
	t.out.underflows += int64(lost)
	return nil
}

// sortKeys returns the keys in ascending order, and each one's place in that order.
func sortKeys(keys *columnar.Cells, field arrow.Field) (columnar.Column, []int32) {
	compare := keyOrder(columnar.PlainType(field.Type))
	order := make([]int, keys.Len())
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, _ := keys.At(i)
		b, _ := keys.At(j)
		return compare(a, b)
	})
	var sorted columnar.Cells
	ranks := make([]int32, len(order))
	for rank, i := range order {
		sorted.Add(keys.At(i))
		ranks[i] = int32(rank)
	}
	return sorted.Column(field, 0, sorted.Len()), ranks
}

func keyOrder(kind arrow.DataType) func(a, b []byte) int {
	word := binary.LittleEndian.Uint64
	switch {
	case columnar.IsWideFloat(kind):
		return func(a, b []byte) int {
			return cmp.Compare(math.Float64frombits(word(a)), math.Float64frombits(word(b)))
		}
	case kind.ID() == arrow.UINT64:
		return func(a, b []byte) int { return cmp.Compare(word(a), word(b)) }
	case columnar.Widened(kind) || arrow.IsDecimal(kind.ID()):
		return func(a, b []byte) int {
			last := len(a) - 8
			order := cmp.Compare(int64(word(a[last:])), int64(word(b[last:])))
			for at := last - 8; at >= 0 && order == 0; at -= 8 {
				order = cmp.Compare(word(a[at:]), word(b[at:]))
			}
			return order
		}
	}
	return bytes.Compare
}
