package main

import (
	"context"
	"fmt"

	"jfa-pipe/factor"
	"jfa-pipe/internal/synth"
)

// lambdaSweep is the paper's figure of accuracy and MSE against λ.
func lambdaSweep(ctx context.Context, b *bench) (string, error) {
	lambdas := []float64{0.1, 1, 10, 100, 300, 1000, 3000, 10000}
	generate := vary(synth.PaperModel, synth.NMF, func(m *synth.Model, _ float64) {
		m.Features, m.Samples, m.Rank, m.Clusters, m.DataSNR, m.LatentSNR = 10, 100, 2, 2, 5, 30
	})
	e := experiment{settings: []float64{0}, trials: b.trialsOr(simulationTrials), generate: func(_ float64, number int) (trial, error) {
		return generate(0, number, synth.Power), nil
	}}
	for _, lambda := range lambdas {
		e.methods = append(e.methods, joint(fmt.Sprint("λ = ", lambda), factor.Options{Lambda: &lambda, Mu: new(1000.0), Eta: new(0.1)}))
	}
	e.methods = append(e.methods, joint("λ = 0", factor.Options{Lambda: new(0.0)}), joint("Default penalties", factor.Options{}), oracle)
	results, err := e.run(ctx)
	if err != nil {
		return "", err
	}

	table := [][]string{{fmt.Sprintf("JNKM, %d trials", e.trials), "Accuracy, %", "MSE, dB"}}
	accuracy, mse := curve{Name: "JNKM", X: lambdas}, curve{Name: "JNKM", X: lambdas}
	for m, method := range e.methods {
		a, d := meanOf(results[m][0].accuracy), meanOf(results[m][0].mse).decibels()
		table = append(table, []string{method.name, a.String(), d.String()})
		if m < len(lambdas) {
			accuracy.add(a)
			mse.add(d)
		}
	}
	image, err := b.plot(ctx, "lambda", "Accuracy and MSE against λ",
		chart{XLabel: "λ", YLabel: "Accuracy, %", LogX: true, Curves: []curve{accuracy}},
		chart{XLabel: "λ", YLabel: "Matched MSE of W, dB", LogX: true, Curves: []curve{mse}})
	return image + markdownTable(1, table...), err
}
