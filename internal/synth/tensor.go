package synth

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/sparse"
)

// TensorModel sets the paper's dense tensor simulation, whose first mode has
// as many clusters as the tensor has components.
type TensorModel struct {
	Dims               [3]int
	Rank               int
	DataSNR, LatentSNR float64 // decibels; +Inf adds no noise
	Reading            Reading // of LatentSNR
	OutlierSlabs       int     // slabs of the third mode replaced by uniform noise
	Seed               uint64
}

// PaperTensorModel is the setting of the paper's tensor table.
func PaperTensorModel(rank int, seed uint64) TensorModel {
	return TensorModel{Dims: [3]int{30, 30, 30}, Rank: rank, DataSNR: 20, LatentSNR: 25, OutlierSlabs: 2, Seed: seed}
}

// PlantedTensor is a generated tensor and the truth behind it.
type PlantedTensor struct {
	X       *sparse.Tensor
	Factors [3]*mat.Dense // A (with its row scales), B and C
	Labels  []int32       // of the first mode
}

// Tensor generates the PARAFAC model: the rows of A scatter around those of
// 2I + 11ᵀ and are then scaled at random; B and C are uniform.
func Tensor(m TensorModel) *PlantedTensor {
	rng := newRand(m.Seed)
	centres := filled(m.Rank, m.Rank, func() float64 { return 1 })
	for k := range m.Rank {
		centres.Set(k, k, 3)
	}
	a := repeatRows(centres, m.Dims[0])
	addNoise(rng, a, m.LatentSNR, m.Reading)
	for i := range m.Dims[0] {
		clipNegative(a.RawRowView(i))
		floats.Scale(rng.Float64(), a.RawRowView(i))
	}
	b := filled(m.Dims[1], m.Rank, rng.Float64)
	c := filled(m.Dims[2], m.Rank, rng.Float64)

	// Row l of slabs is X(:,:,l), flattened.
	pairs := mat.NewDense(m.Dims[0]*m.Dims[1], m.Rank, nil)
	for p := range m.Dims[0] * m.Dims[1] {
		floats.MulTo(pairs.RawRowView(p), a.RawRowView(p/m.Dims[1]), b.RawRowView(p%m.Dims[1]))
	}
	var slabs mat.Dense
	slabs.Mul(c, pairs.T())
	addNoise(rng, &slabs, m.DataSNR, Power)
	for _, l := range rng.Perm(m.Dims[2])[:m.OutlierSlabs] {
		slab := slabs.RawRowView(l)
		for p := range slab {
			slab[p] = rng.Float64()
		}
	}

	x := newTensor(m.Dims, m.Dims[0]*m.Dims[1]*m.Dims[2])
	for e := range x.Values {
		p, l := e/m.Dims[2], e%m.Dims[2]
		x.Index[0][e], x.Index[1][e], x.Index[2][e] = int32(p/m.Dims[1]), int32(p%m.Dims[1]), int32(l)
		x.Values[e] = float32(slabs.At(l, p))
	}
	return &PlantedTensor{X: x, Factors: [3]*mat.Dense{a, b, c}, Labels: cyclicLabels(m.Dims[0], m.Rank)}
}

func newTensor(dims [3]int, entries int) *sparse.Tensor {
	x := &sparse.Tensor{Dims: dims, Values: make([]float32, entries)}
	for mode := range x.Index {
		x.Index[mode] = make([]int32, entries)
	}
	return x
}

// SparseTensor generates counts of events in a tensor of any volume, and the
// labels of its first mode. In every mode index i belongs to group i mod
// groups. An event picks a group, and then in each mode mostly a member of that
// group, low indices more often, so its expectation is nonnegative with rank
// groups. Two events may share a cell. No mode may be shorter than groups.
func SparseTensor(dims [3]int, entries, groups int, seed uint64) (*sparse.Tensor, []int32) {
	const strayShare = 0.15
	rng := newRand(seed)
	x := newTensor(dims, entries)
	for e := range entries {
		group := rng.IntN(groups)
		for mode, size := range dims {
			g := group
			if rng.Float64() < strayShare {
				g = rng.IntN(groups)
			}
			members := (size - g + groups - 1) / groups
			u := rng.Float64()
			x.Index[mode][e] = int32(g + groups*int(u*u*float64(members)))
		}
		x.Values[e] = float32(1 + rng.IntN(3))
	}
	return x, cyclicLabels(dims[0], groups)
}
