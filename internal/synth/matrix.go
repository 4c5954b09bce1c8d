package synth

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/sparse"
)

// Model sets the paper's matrix simulation X = H·Wᵀ + E₁, H = S·M + E₂.
type Model struct {
	Samples, Features int // the paper's J and I
	Rank, Clusters    int // F and K
	// DataSNR and LatentSNR are SNR₁ and SNR₂ in decibels; +Inf adds no noise.
	DataSNR, LatentSNR float64
	Reading            Reading // of LatentSNR
	Outliers           float64 // share of the samples replaced by all-ones rows
	Seed               uint64
}

// PaperModel is the setting around which the paper's NMF and VolMin tables vary.
func PaperModel(seed uint64) Model {
	return Model{Samples: 1000, Features: 50, Rank: 7, Clusters: 10, DataSNR: 15, LatentSNR: 10, Outliers: 0.03, Seed: seed}
}

// PaperSubspaceModel is the setting of the paper's subspace table at its
// lowest latent noise.
func PaperSubspaceModel(seed uint64) Model {
	return Model{Samples: 200, Features: 10, Rank: 4, Clusters: 2, DataSNR: 30, LatentSNR: 15, Seed: seed}
}

// Planted is a generated matrix and the truth behind it.
type Planted struct {
	X *mat.Dense // samples × features
	W *mat.Dense // features × rank
	H *mat.Dense // samples × rank
	// Labels cycle through the clusters. An outlier keeps the label of the
	// sample that it replaced, so the paper's accuracies stop near 97%.
	Labels  []int32
	Outlier []bool
}

// CSR returns X in float32, without its zeros.
func (p *Planted) CSR() *sparse.CSR { return ToCSR(p.X) }

// ToCSR returns x in float32, without its zeros.
func ToCSR(x *mat.Dense) *sparse.CSR {
	rows, cols := x.Dims()
	m := &sparse.CSR{
		Rows: rows, Cols: cols,
		Offsets: make([]int64, 1, rows+1),
		Indices: make([]int32, 0, rows*cols),
		Values:  make([]float32, 0, rows*cols),
	}
	for i := range rows {
		for j, v := range x.RawRowView(i) {
			if float32(v) != 0 {
				m.Indices = append(m.Indices, int32(j))
				m.Values = append(m.Values, float32(v))
			}
		}
		m.Offsets = append(m.Offsets, int64(len(m.Values)))
	}
	return m
}

// NMF generates the identifiable nonnegative model: W is a clipped Gaussian,
// the first Rank centres are the unit vectors and the others are uniform.
func NMF(m Model) *Planted {
	rng := newRand(m.Seed)
	w := sparseBasis(rng, m.Features, m.Rank)
	clean := repeatRows(m.centres(rng, clipNegative), m.Samples)
	return m.observe(rng, w, scatter(rng, clean, m.LatentSNR, m.Reading, clipNegative))
}

// VolMin generates the simplex model: W is a dense, signed Gaussian, and the
// rows of H are made as in NMF but sum to one.
func VolMin(m Model) *Planted {
	rng := newRand(m.Seed)
	w := filled(m.Features, m.Rank, rng.NormFloat64)
	clean := repeatRows(m.centres(rng, clipToSimplex), m.Samples)
	return m.observe(rng, w, scatter(rng, clean, m.LatentSNR, m.Reading, clipToSimplex))
}

// Subspace generates a union of independent subspaces: each cluster mixes its
// own Rank/Clusters columns of W. The paper leaves the distributions open, so
// W and the noise are those of NMF and the mixing weights are uniform.
func Subspace(m Model) *Planted {
	rng := newRand(m.Seed)
	w := sparseBasis(rng, m.Features, m.Rank)
	dim := m.Rank / m.Clusters
	clean := mat.NewDense(m.Samples, m.Rank, nil)
	for i := range m.Samples {
		for f := range dim {
			clean.Set(i, i%m.Clusters*dim+f, rng.Float64())
		}
	}
	return m.observe(rng, w, scatter(rng, clean, m.LatentSNR, m.Reading, clipNegative))
}

// sparseBasis draws a clipped Gaussian matrix with no all-zero column.
func sparseBasis(rng *rand.Rand, features, rank int) *mat.Dense {
	w := mat.NewDense(features, rank, nil)
	for f := range rank {
		for mat.Max(w.ColView(f)) == 0 {
			for j := range features {
				w.Set(j, f, max(rng.NormFloat64(), 0))
			}
		}
	}
	return w
}

func (m Model) centres(rng *rand.Rand, makeFeasible func([]float64)) *mat.Dense {
	centres := filled(m.Clusters, m.Rank, rng.Float64)
	for k := range m.Clusters {
		row := centres.RawRowView(k)
		if k < m.Rank {
			clear(row)
			row[k] = 1
		}
		makeFeasible(row)
	}
	return centres
}

// repeatRows returns S·M for S = [I, I, …]ᵀ.
func repeatRows(centres *mat.Dense, samples int) *mat.Dense {
	clusters, rank := centres.Dims()
	out := mat.NewDense(samples, rank, nil)
	for i := range samples {
		out.SetRow(i, centres.RawRowView(i%clusters))
	}
	return out
}

func cyclicLabels(samples, clusters int) []int32 {
	labels := make([]int32, samples)
	for i := range labels {
		labels[i] = int32(i % clusters)
	}
	return labels
}

func (m Model) observe(rng *rand.Rand, w, h *mat.Dense) *Planted {
	p := &Planted{X: &mat.Dense{}, W: w, H: h, Labels: cyclicLabels(m.Samples, m.Clusters), Outlier: make([]bool, m.Samples)}
	p.X.Mul(h, w.T())
	addNoise(rng, p.X, m.DataSNR, Power)
	outliers := int(math.Round(m.Outliers * float64(m.Samples)))
	for _, i := range rng.Perm(m.Samples)[:outliers] {
		p.Outlier[i] = true
		for j := range m.Features {
			p.X.Set(i, j, 1)
		}
	}
	return p
}
