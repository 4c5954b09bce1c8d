package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/panel"
)

// An oracle is told what a method has to find out. It labels with the planted W
// and a Gaussian for each class, fitted to that class's true members. It
// estimates W by least squares from the planted H, clipped at zero if the planted
// W is nonnegative.
var (
	oracle = method{name: "Oracle", oracle: func(t trial) (answer, error) {
		return consultOracle(t, func(i int) bool { return !t.planted.Outlier[i] })
	}}
	// Every cost in the paper counts the outliers as it does other samples.
	oracleWithOutliers = method{name: "Oracle, fitting outliers too", oracle: func(t trial) (answer, error) {
		return consultOracle(t, func(int) bool { return true })
	}}
)

// idealKSubspaces is the best that JNKS's cluster term could do: it is given the
// planted H, and starts from the true labels.
var idealKSubspaces = method{name: "K-subspaces from the truth", oracle: func(t trial) (answer, error) {
	const maxRounds = 100
	var h []float32
	for _, v := range t.planted.H.RawMatrix().Data {
		h = append(h, float32(v))
	}
	subspaces := prior.New(t.clusters, t.rank, slices.Repeat([]int{t.rank / t.clusters}, t.clusters))
	labels := panel.NewLabels(t.labels)
	_, err := prior.Lloyd(context.Background(), 1, subspaces, panel.FromRows(h, len(t.labels), t.rank, t.rank), labels, maxRounds)
	return answer{labels: labels[:len(t.labels)]}, err
}}

func consultOracle(t trial, fitted func(i int) bool) (answer, error) {
	p := t.planted
	var coordinates, w mat.Dense
	if err := solveRidge(&coordinates, p.W, p.X.T()); err != nil {
		return answer{}, err
	}
	labels, err := classify(mat.DenseCopyOf(coordinates.T()), t)
	if err != nil {
		return answer{}, err
	}
	if err := solveRidge(&w, rowsWhere(p.H, fitted), rowsWhere(p.X, fitted)); err != nil {
		return answer{}, err
	}
	if mat.Min(p.W) >= 0 {
		w.Apply(func(_, _ int, v float64) float64 { return max(v, 0) }, &w)
	}
	return answer{labels, []*mat.Dense{mat.DenseCopyOf(w.T())}}, nil
}

// solveRidge minimises ‖a·dst − b‖ with a slight ridge, in case a's columns are dependent.
func solveRidge(dst *mat.Dense, a, b mat.Matrix) error {
	var gram, products mat.Dense
	gram.Mul(a.T(), a)
	products.Mul(a.T(), b)
	ridge := 1e-10 * gram.Trace()
	for f := range gram.RawMatrix().Rows {
		gram.Set(f, f, gram.At(f, f)+ridge)
	}
	return dst.Solve(&gram, &products)
}

func rowsWhere(m *mat.Dense, keep func(i int) bool) *mat.Dense {
	rows, cols := m.Dims()
	var data []float64
	for i := range rows {
		if keep(i) {
			data = append(data, m.RawRowView(i)...)
		}
	}
	return mat.NewDense(len(data)/cols, cols, data)
}

// classify is quadratic discriminant analysis, scored on its own training points.
func classify(points *mat.Dense, t trial) ([]int32, error) {
	classes := make([]*distmv.Normal, t.clusters)
	for k := range classes {
		members := rowsWhere(points, func(i int) bool { return t.labels[i] == int32(k) && !t.planted.Outlier[i] })
		var covariance mat.SymDense
		stat.CovarianceMatrix(&covariance, members, nil)
		mean := make([]float64, t.rank)
		for f := range mean {
			mean[f] = stat.Mean(mat.Col(nil, f, members), nil)
			covariance.SetSym(f, f, covariance.At(f, f)+1e-9*math.Max(covariance.Trace(), 1e-9))
		}
		var ok bool
		if classes[k], ok = distmv.NewNormal(mean, &covariance, nil); !ok {
			return nil, errors.New("a class has a singular covariance")
		}
	}
	labels, likelihoods := make([]int32, len(t.labels)), make([]float64, t.clusters)
	for i := range labels {
		for k, class := range classes {
			likelihoods[k] = class.LogProb(points.RawRowView(i))
		}
		labels[i] = int32(floats.MaxIdx(likelihoods))
	}
	return labels, nil
}
