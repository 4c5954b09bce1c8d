package main

import (
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/bench/paper/baseline"
	"jfa-pipe/factor"
	"jfa-pipe/internal/synth"
)

// This file holds the paper's six simulations and the figures that it prints.

var (
	jnkm        = joint("JNKM", factor.Options{})
	jnkmAsPaper = joint("JNKM, paper's penalties", factor.Options{Lambda: new(1.0), Mu: new(100.0), Eta: new(0.1)})
	jvkm        = joint("JVKM", factor.Options{Method: factor.JVKM})
	kMeans      = rival("K-means", baseline.KMeans, baseline.Config{})
	rkm         = rival("RKM", baseline.RKM, baseline.Config{})
	// FKM's lowest cost lies in the noise, so more starts only cost time.
	fkm   = rival("FKM", baseline.FKM, baseline.Config{Starts: 2}).limitedTo(20)
	nmfKM = rival("NMF-KM", baseline.NMFKM, baseline.Config{})
)

// vary generates trials of a matrix model, one of whose fields set changes.
func vary(paper func(uint64) synth.Model, generate func(synth.Model) *synth.Planted, set func(*synth.Model, float64)) generator {
	return func(setting float64, number int, reading synth.Reading) trial {
		m := paper(uint64(number))
		m.Reading = reading
		set(&m, setting)
		p := generate(m)
		return trial{problem{x: p.CSR(), clusters: m.Clusters, rank: m.Rank, seed: m.Seed}, p.Labels, []*mat.Dense{p.W}, p}
	}
}

func setLatentSNR(m *synth.Model, snr float64) { m.LatentSNR = snr }

var nmfByLatentSNR = simulation{
	axis: "SNR₂, dB", settings: []float64{3, 6, 9, 12, 15, 18}, reading: synth.Amplitude,
	generate: vary(synth.PaperModel, synth.NMF, setLatentSNR),
	rows: withVariant(jnkmAsPaper, []row{
		{method: jnkm, ours: true,
			accuracy: []float64{88.1, 95.12, 96.51, 96.13, 96.43, 95.65},
			mse:      []float64{-28.09, -27.82, -27.54, -26.59, -26.91, -26.26},
			seconds:  []float64{3.37, 2.99, 3.13, 3.22, 3.06, 3.36}},
		{method: onUnitSums(jvkm), ours: true,
			accuracy: []float64{75.84, 83.87, 87.87, 89.96, 90.27, 89.36},
			mse:      []float64{-16.41, -16.98, -16.37, -15.61, -15.19, -14.9},
			seconds:  []float64{5.7, 5.06, 4.73, 4.53, 4.42, 4.45}},
		{method: nmfKM,
			accuracy: []float64{84.72, 86.62, 88.96, 90.95, 90.87, 92.34},
			mse:      []float64{-27.09, -26.75, -26.7, -25.58, -26.05, -25.31},
			seconds:  []float64{0.76, 0.68, 0.73, 0.83, 0.75, 0.86}},
		{method: kMeans,
			accuracy: []float64{77.43, 81.5, 82.9, 81.47, 82.68, 84.5},
			seconds:  []float64{0.14, 0.05, 0.05, 0.07, 0.06, 0.06}},
		{method: rkm,
			accuracy: []float64{77.51, 76.62, 73.71, 72.43, 71.35, 71.63},
			seconds:  []float64{0.18, 0.13, 0.16, 0.17, 0.17, 0.18}},
		{method: fkm,
			accuracy: []float64{15.12, 15.68, 16.6, 17.14, 37.5, 59.74},
			seconds:  []float64{1.45, 0.59, 0.64, 0.79, 0.82, 0.56}},
		{method: oracle},
	}),
}

var nmfByDataSNR = simulation{
	axis: "SNR₁, dB", settings: []float64{5, 10, 15, 20, 25, 30}, reading: synth.Amplitude,
	generate: vary(synth.PaperModel, synth.NMF, func(m *synth.Model, snr float64) { m.DataSNR = snr }),
	rows: withVariant(jnkmAsPaper, []row{
		{method: jnkm, ours: true,
			accuracy: []float64{93.28, 94.69, 95.73, 96.33, 96.43, 96.04},
			mse:      []float64{-18.03, -23.95, -26.71, -27.17, -27.09, -26.19},
			seconds:  []float64{3.1, 3.29, 3, 3.13, 2.99, 2.92}},
		{method: onUnitSums(jvkm), ours: true,
			accuracy: []float64{71.78, 82.74, 87.43, 91.68, 92.43, 93.17},
			mse:      []float64{-4.66, -12.19, -15.96, -20.21, -25.14, -31.05},
			seconds:  []float64{3.21, 3.83, 4.57, 5.12, 5.01, 4.94}},
		{method: nmfKM,
			accuracy: []float64{84.95, 86.74, 89.57, 90.87, 90.66, 91.61},
			mse:      []float64{-17.63, -23.36, -26.29, -27.48, -27.76, -27.13},
			seconds:  []float64{0.74, 0.75, 0.7, 0.66, 0.64, 0.62}},
		{method: kMeans,
			accuracy: []float64{78.65, 77.89, 82.89, 84.53, 88.43, 86.97},
			seconds:  []float64{0.08, 0.08, 0.05, 0.05, 0.04, 0.04}},
		{method: rkm,
			accuracy: []float64{79.54, 72.84, 72.87, 71.15, 71.37, 72.06},
			seconds:  []float64{0.18, 0.18, 0.16, 0.14, 0.11, 0.11}},
		{method: fkm,
			accuracy: []float64{17.91, 17.3, 16.76, 16.68, 16.44, 16.51},
			seconds:  []float64{0.68, 0.7, 0.66, 0.69, 0.61, 0.67}},
		{method: oracle},
	}),
}

var nmfByClusters = simulation{
	axis: "K", settings: []float64{5, 6, 7, 8, 9, 10, 11}, reading: synth.Amplitude,
	generate: vary(synth.PaperModel, synth.NMF, func(m *synth.Model, k float64) {
		m.Clusters, m.Samples, m.DataSNR, m.LatentSNR = int(k), 100*int(k), 6, 8
	}),
	rows: withVariant(jnkmAsPaper, []row{
		{method: jnkm, ours: true,
			accuracy: []float64{97.6, 97.5, 97.43, 97.37, 96.88, 96.63, 95.48},
			mse:      []float64{-4.7, -7.52, -25.08, -24.77, -24.3, -24.17, -23.81}},
		{method: nmfKM},
		{method: rival("NMF-KM, unit rows", baseline.NMFKM, baseline.Config{UnitRows: true})},
		{method: rkm, accuracy: []float64{79.97, 78.57, 76.6, 76.16, 75.48, 75.22, 75.54}},
		{method: fkm, accuracy: []float64{47.75, 34.01, 27.32, 21.96, 18.45, 16.55, 15.14}},
		{method: oracle},
	}),
}

var volMinByLatentSNR = simulation{
	axis: "SNR₂, dB", settings: []float64{3, 6, 9, 12, 15, 18}, reading: synth.Amplitude,
	generate: vary(synth.PaperModel, synth.VolMin, setLatentSNR),
	rows: append([]row{
		{method: jvkm, ours: true,
			accuracy: []float64{67.9, 87.98, 95.16, 96.54, 96.94, 97.29},
			mse:      []float64{-21.09, -27.75, -29.14, -29.79, -30.7, -30.98},
			seconds:  []float64{3.02, 2.5, 2.17, 2.1, 1.99, 2.24}},
	}, withVariant(jnkmAsPaper, []row{
		{method: jnkm, ours: true,
			accuracy: []float64{58.46, 75.68, 85.52, 89.74, 91.43, 92.56},
			mse:      []float64{-0.11, 0.03, 0.22, 0.21, 0.34, 0.62},
			seconds:  []float64{5.49, 6.08, 5.81, 5.83, 5.66, 6.09}},
		{method: rival("VolMin-KM", baseline.VolMinKM, baseline.Config{}),
			accuracy: []float64{64.85, 81.7, 87.31, 89.31, 88.59, 89.78},
			mse:      []float64{-11.88, -15.18, -15.16, -15.58, -15.84, -15.86},
			seconds:  []float64{1.68, 1.57, 1.46, 1.43, 1.39, 1.39}},
		{method: kMeans,
			accuracy: []float64{61.01, 73.82, 74.59, 73.53, 74.66, 75.04},
			seconds:  []float64{0.14, 0.11, 0.07, 0.06, 0.06, 0.06}},
		{method: rkm,
			accuracy: []float64{62.48, 75.09, 78.09, 76.8, 74.75, 76.97},
			seconds:  []float64{0.73, 0.58, 0.46, 0.41, 0.4, 0.38}},
		{method: fkm,
			accuracy: []float64{14.28, 14.47, 14.66, 14.98, 15, 15.28},
			seconds:  []float64{1.89, 2.03, 1.69, 1.67, 1.68, 1.87}},
		{method: oracle},
		{method: oracleWithOutliers},
	})...),
}

var tensorByRank = simulation{
	axis: "F = K", settings: []float64{2, 3, 4, 5, 6, 7, 8}, reading: synth.Power, oneReading: true,
	generate: func(rank float64, number int, reading synth.Reading) trial {
		m := synth.PaperTensorModel(int(rank), uint64(number))
		m.Reading = reading
		p := synth.Tensor(m)
		return trial{problem: problem{tensor: p.X, clusters: m.Rank, rank: m.Rank, seed: m.Seed}, labels: p.Labels, factors: p.Factors[:]}
	},
	rows: []row{
		{method: joint("JTKM", factor.Options{}), ours: true,
			accuracy: []float64{92.97, 74.17, 72.33, 74.2, 76.93, 78.4, 79.47},
			mse:      []float64{-22.54, -12.45, -10.04, -10.81, -12.08, -12.92, -13.84}},
		{method: ntf("NTF", baseline.Config{}),
			accuracy: []float64{80.5, 64.8, 62, 62.63, 62, 62.2, 62.7},
			mse:      []float64{-21.52, -11.51, -9.66, -10.47, -11.53, -12.28, -13.34}},
		{method: ntf("NTF, unit rows", baseline.Config{UnitRows: true})},
	},
}

var subspacesByLatentSNR = simulation{
	axis: "SNR₂, dB", settings: []float64{3, 5, 7, 9, 11, 13, 15}, reading: synth.Power,
	generate: vary(synth.PaperSubspaceModel, synth.Subspace, setLatentSNR),
	rows: withVariant(
		joint("JNKS, paper's penalties", factor.Options{Method: factor.JNKS, SubspaceDims: []int{2}, Lambda: new(1.0), Eta: new(0.5)}),
		[]row{
			{method: joint("JNKS", factor.Options{Method: factor.JNKS, SubspaceDims: []int{2}}), ours: true,
				accuracy: []float64{87.65, 91.17, 92.87, 94.39, 95.91, 97.15, 97.93},
				mse:      []float64{-13.84, -15.52, -15.96, -15.75, -17.37, -16.78, -17.24}},
			{method: rival("LS3C", given(baseline.LS3C, 800.0), baseline.Config{}),
				accuracy: []float64{82.9, 87.45, 89.51, 91.9, 93.74, 94.14, 95.81}},
			{method: oracle},
			{method: idealKSubspaces},
		}),
}

// withVariant repeats the first row for the same method under other penalties.
func withVariant(m method, rows []row) []row {
	second := rows[0]
	second.method = m
	return append([]row{rows[0], second}, rows[1:]...)
}
