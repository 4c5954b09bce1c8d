package synth

import (
	"gonum.org/v1/gonum/floats"

	"jfa-pipe/internal/ordered"
)

// aliasTable draws from a discrete distribution in constant time (Walker's
// method), from one 64-bit random number.
type aliasTable []aliasCell

type aliasCell struct {
	threshold   uint32
	item, alias int32
}

func newAliasTable(items []int32, weights []float64) aliasTable {
	table := make(aliasTable, len(items))
	mass := floats.ScaleTo(make([]float64, len(items)), float64(len(items))/ordered.Sum(weights), weights)
	var light, heavy []int
	for i, item := range items {
		table[i] = aliasCell{item: item, alias: item}
		if mass[i] < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for len(light) > 0 && len(heavy) > 0 {
		l, h := light[len(light)-1], heavy[len(heavy)-1]
		light = light[:len(light)-1]
		table[l].threshold, table[l].alias = uint32(mass[l]*(1<<32)), items[h]
		if mass[h] -= 1 - mass[l]; mass[h] < 1 {
			light, heavy = append(light, h), heavy[:len(heavy)-1]
		}
	}
	return table
}

// newZipfTable gives the item at rank r the weight 1/(r+offset).
func newZipfTable(items []int32, offset float64) aliasTable {
	weights := make([]float64, len(items))
	for r := range weights {
		weights[r] = 1 / (float64(r) + offset)
	}
	return newAliasTable(items, weights)
}

func (t aliasTable) draw(random uint64) int32 {
	cell := t[(random>>32)*uint64(len(t))>>32]
	item := cell.alias
	if uint32(random) < cell.threshold {
		item = cell.item
	}
	return item
}
