package main

import (
	"context"
	"fmt"
	"slices"

	"jfa-pipe/internal/synth"
)

const (
	simulationTrials   = 100
	otherReadingTrials = 25
)

type generator func(setting float64, number int, reading synth.Reading) trial

// simulation is one of the paper's tables.
type simulation struct {
	axis     string
	settings []float64
	generate generator
	rows     []row
	// reading of SNR₂ is the one under which the baselines score most as they do in the paper.
	reading    synth.Reading
	oneReading bool // the other changes nothing
}

// row is a method and what the paper prints for it, if anything.
type row struct {
	method
	ours                   bool
	accuracy, mse, seconds []float64
}

func (s simulation) report(ctx context.Context, b *bench) (string, error) {
	results, err := s.run(ctx, s.reading, b.trialsOr(simulationTrials))
	if err != nil {
		return "", err
	}
	text := s.describe(s.reading, results) + "\n" + s.timeTable(results)
	if s.oneReading {
		return text, nil
	}
	other := synth.Power + synth.Amplitude - s.reading
	if results, err = s.run(ctx, other, b.trialsOr(otherReadingTrials)); err != nil {
		return "", err
	}
	return fmt.Sprintf("%s\n<details><summary>The %v reading</summary>\n\n%s\n</details>\n", text, other, s.describe(other, results)), nil
}

func (s simulation) run(ctx context.Context, reading synth.Reading, trials int) ([][]scores, error) {
	e := experiment{settings: s.settings, trials: trials, generate: func(setting float64, number int) (trial, error) {
		return s.generate(setting, number, reading), nil
	}}
	for _, r := range s.rows {
		e.methods = append(e.methods, r.method)
	}
	return e.run(ctx)
}

// describe gives the accuracy and MSE tables, with the paper's figures in brackets.
func (s simulation) describe(reading synth.Reading, results [][]scores) string {
	accuracy := [][]string{append(headerRow("Accuracy, % at "+s.axis, s.settings), "Trials")}
	mse := [][]string{headerRow("MSE, dB at "+s.axis, s.settings)}
	cell := func(measured estimate, printed []float64, j int) string {
		if printed == nil {
			return measured.String()
		}
		return fmt.Sprintf("%v (%s)", measured, number(printed[j]))
	}
	for m, r := range s.rows {
		accuracyRow, mseRow := []string{r.name}, []string{r.name}
		for j, scores := range results[m] {
			accuracyRow = append(accuracyRow, cell(meanOf(scores.accuracy), r.accuracy, j))
			mseRow = append(mseRow, cell(meanOf(scores.mse).decibels(), r.mse, j))
		}
		accuracy = append(accuracy, append(accuracyRow, fmt.Sprint(len(results[m][0].accuracy))))
		if slices.Max(results[m][0].mse) > 0 {
			mse = append(mse, mseRow)
		}
	}
	return fmt.Sprintf("Under the %v reading of SNR₂:\n\n%s\n%s", reading, markdownTable(1, accuracy...), markdownTable(1, mse...))
}

func (s simulation) timeTable(results [][]scores) string {
	table := [][]string{headerRow("Time, ms at "+s.axis, s.settings)}
	for m, r := range s.rows {
		if r.oracle != nil {
			continue
		}
		cells := []string{r.name}
		for j, scores := range results[m] {
			cell := milliseconds(scores.seconds).String()
			if r.seconds != nil {
				cell += fmt.Sprintf(" (%.0f)", 1000*r.seconds[j])
			}
			cells = append(cells, cell)
		}
		table = append(table, cells)
	}
	return markdownTable(1, table...)
}

func milliseconds(seconds []float64) estimate {
	e := meanOf(seconds)
	return estimate{1000 * e.mean, 1000 * e.standardError}
}
