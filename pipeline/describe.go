package pipeline

import (
	"math"
	"slices"

	"jfa-pipe/factor"
	"jfa-pipe/internal/kernel"
)

// topFeatures is how many features describe a cluster.
const topFeatures = 10

// describeClusters counts each cluster's samples and names its top features. A
// tensor's two feature modes take turns.
func describeClusters(model *factor.Model, numbers numbering, axes []vocabulary, labels []int32) []Cluster {
	clusters := each(numbers, func(number int32) Cluster { return Cluster{Number: number} })
	for _, label := range labels {
		if label >= 0 {
			clusters[label].Size++
		}
	}
	tops := make([][][]rankedFeature, len(axes))
	for a := range axes {
		centres := model.Centres
		if len(axes) == 2 {
			centres = summedOver(centres, model.Factors[1-a])
		}
		tops[a] = distinctiveFeatures(model.Factors[a], centres, topFeatures/len(axes))
	}
	for k := range clusters {
		for place := range topFeatures {
			for a, axis := range axes {
				if place < len(tops[a][k]) {
					clusters[k].TopFeatures = append(clusters[k].TopFeatures, axis.label(tops[a][k][place].feature))
				}
			}
		}
	}
	return clusters
}

// summedOver returns centres whose profiles are summed over the mode of other.
func summedOver(centres, other factor.Dense) factor.Dense {
	sums := make([]float64, other.Cols)
	for i, v := range other.Data {
		sums[i%other.Cols] += float64(v)
	}
	largest := max(slices.Max(sums), math.SmallestNonzeroFloat64)
	centres.Data = slices.Clone(centres.Data)
	for i := range centres.Data {
		centres.Data[i] *= float32(sums[i%centres.Cols] / largest)
	}
	return centres
}

type rankedFeature struct {
	feature int
	score   float64
}

// distinctiveFeatures ranks features by how far a cluster's profile, W times its
// centre at unit length, exceeds the mean profile of the other clusters. That
// drops words such as "said", which are strong everywhere.
func distinctiveFeatures(w, centres factor.Dense, n int) [][]rankedFeature {
	k := centres.Rows
	gains := make([]float64, k)
	eachProfile(w, centres, func(_ int, profile []float32) {
		for c, v := range profile {
			gains[c] += float64(v) * float64(v)
		}
	})
	for c, square := range gains {
		if square > 0 {
			gains[c] = 1 / math.Sqrt(square)
		}
	}
	tops, otherShare := make([][]rankedFeature, k), 1/float64(max(k-1, 1))
	eachProfile(w, centres, func(feature int, profile []float32) {
		total := 0.0
		for c, v := range profile {
			total += gains[c] * float64(v)
		}
		for c, v := range profile {
			own, top := gains[c]*float64(v), tops[c]
			score := own - (total-own)*otherShare
			if len(top) == n && score <= top[n-1].score || own <= 0 && score <= 0 {
				continue
			}
			place := len(top)
			for place > 0 && top[place-1].score < score {
				place--
			}
			tops[c] = slices.Insert(top[:min(len(top), n-1)], place, rankedFeature{feature, score})
		}
	})
	// What a cluster lacks does not describe it, unless nothing else does.
	for c, top := range tops {
		if lacking := slices.IndexFunc(top, func(f rankedFeature) bool { return f.score <= 0 }); lacking > 0 {
			tops[c] = top[:lacking]
		}
	}
	return tops
}

// eachProfile calls visit with each row of W times the centres' transpose.
func eachProfile(w, centres factor.Dense, visit func(feature int, profile []float32)) {
	k, rank, stride := centres.Rows, centres.Cols, kernel.Pad(centres.Rows)
	transposed, product := kernel.Alloc(rank*stride), kernel.Alloc(stride)
	for i, v := range centres.Data {
		transposed[i%rank*stride+i/rank] = v
	}
	// Where W has many rows, they are mostly zeros.
	indices, values := make([]int32, rank), make([]float32, rank)
	for feature := range w.Rows {
		var n int64
		for f, v := range w.Row(feature) {
			if indices[n], values[n] = int32(f), v; v != 0 {
				n++
			}
		}
		kernel.SparseMul(product, stride, []int64{0, n}, indices, values, transposed)
		visit(feature, product[:k])
	}
}
