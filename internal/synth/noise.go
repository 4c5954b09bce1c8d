package synth

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/ordered"
)

// Reading says how a latent SNR in decibels becomes a ratio.
type Reading int

const (
	// Power applies 10^(dB/10) to squared norms, as the paper's text defines it.
	Power Reading = iota
	// Amplitude applies 10^(dB/10) to norms, which doubles the decibels. The
	// paper's printed accuracies suggest that its code did this.
	Amplitude
)

func (r Reading) String() string {
	if r == Amplitude {
		return "amplitude"
	}
	return "power"
}

// noiseNorm is the Frobenius norm of noise that lies snr decibels below signal.
func (r Reading) noiseNorm(signal *mat.Dense, snr float64) float64 {
	if r == Amplitude {
		snr *= 2
	}
	return mat.Norm(signal, 2) * math.Pow(10, -snr/20)
}

func filled(rows, cols int, draw func() float64) *mat.Dense {
	data := make([]float64, rows*cols)
	for i := range data {
		data[i] = draw()
	}
	return mat.NewDense(rows, cols, data)
}

// addNoise adds Gaussian noise to x at exactly snr decibels.
func addNoise(rng *rand.Rand, x *mat.Dense, snr float64, reading Reading) {
	rows, cols := x.Dims()
	noise := filled(rows, cols, rng.NormFloat64)
	noise.Scale(reading.noiseNorm(x, snr)/mat.Norm(noise, 2), noise)
	x.Add(x, noise)
}

// scatter is the paper's recipe for H: add standard Gaussian noise to clean,
// then alternately make each row feasible and rescale the noise to snr. Both
// feasible sets are convex, so a round that shrinks the noise is the last.
func scatter(rng *rand.Rand, clean *mat.Dense, snr float64, reading Reading, makeFeasible func(row []float64)) *mat.Dense {
	const maxRounds = 100
	rows, cols := clean.Dims()
	want := reading.noiseNorm(clean, snr)
	h := filled(rows, cols, rng.NormFloat64)
	h.Add(h, clean)
	var noise mat.Dense
	for round := 0; ; round++ {
		for i := range rows {
			makeFeasible(h.RawRowView(i))
		}
		noise.Sub(h, clean)
		have := mat.Norm(&noise, 2)
		if have == 0 || round == maxRounds {
			return h
		}
		noise.Scale(want/have, &noise)
		h.Add(clean, &noise)
		if want <= have {
			return h
		}
	}
}

func clipNegative(row []float64) {
	for i, v := range row {
		row[i] = max(v, 0)
	}
}

// clipToSimplex clips row and scales it to sum to one. A row with no positive
// entry goes to the vertex of its largest.
func clipToSimplex(row []float64) {
	largest := floats.MaxIdx(row)
	clipNegative(row)
	if sum := ordered.Sum(row); sum > 0 {
		floats.Scale(1/sum, row)
	} else {
		row[largest] = 1
	}
}
