package main

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"jfa-pipe/internal/synth"
)

func TestThePageHasEverySection(t *testing.T) {
	page, err := os.ReadFile(resultsPage)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range append(sections, section{name: "machine"}) {
		if _, err := fillSection(string(page), s.name, ""); err != nil {
			t.Error(err)
		}
	}
}

func TestFillSectionLeavesTheRestAlone(t *testing.T) {
	got, err := fillSection("a\n<!-- begin x -->\nold\n<!-- end x -->\nb", "x", "new\n")
	if want := "a\n<!-- begin x -->\nnew\n\n<!-- end x -->\nb"; got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestStandardErrors(t *testing.T) {
	e := meanOf([]float64{0.009, 0.011})
	if d := e.decibels(); math.Abs(e.standardError-0.001) > 1e-12 || d.String() != "−20.0 ± 0.4" {
		t.Errorf("%+v is %v in decibels", e, d)
	}
	if got := meanOf([]float64{5}).String(); got != "5.0" {
		t.Errorf("one trial prints as %q", got)
	}
}

func TestThePapersFiguresStandBesideOurs(t *testing.T) {
	printed := row{method: method{name: "printed"}, accuracy: []float64{90}, mse: []float64{-20}}
	results := []scores{{accuracy: []float64{80}, mse: []float64{0.1}}}
	text := simulation{settings: []float64{1}, rows: []row{printed, {}}}.describe(synth.Power, [][]scores{results, results})
	for _, want := range []string{"power reading", " 80.0 (90.0) |", " −10.0 (−20.0) |", " 80.0 |", " −10.0 |"} {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in\n%s", want, text)
		}
	}
}

func TestEverySimulationRunsAndTheOracleIsGood(t *testing.T) {
	for _, s := range []simulation{nmfByLatentSNR, nmfByDataSNR, nmfByClusters, volMinByLatentSNR, tensorByRank, subspacesByLatentSNR} {
		for _, r := range s.rows {
			for _, printed := range [][]float64{r.accuracy, r.mse, r.seconds} {
				if printed != nil && len(printed) != len(s.settings) {
					t.Errorf("%s by %s has %d printed figures for %d settings", r.name, s.axis, len(printed), len(s.settings))
				}
			}
		}
		s.settings = s.settings[len(s.settings)-1:]
		results, err := s.run(t.Context(), s.reading, 1)
		if err != nil {
			t.Fatal(err)
		}
		for m, r := range s.rows {
			if accuracy := results[m][0].accuracy[0]; r.oracle != nil && accuracy < 95 || r.ours && accuracy < 75 {
				t.Errorf("%s by %s scores %.1f", r.name, s.axis, accuracy)
			}
		}
	}
}

func TestAFailingMethodStopsTheExperiment(t *testing.T) {
	broken := errors.New("broken")
	_, err := experiment{
		settings: []float64{1}, trials: 3,
		generate: func(float64, int) (trial, error) { return trial{}, nil },
		methods:  []method{{name: "m", solve: func(context.Context, problem) (answer, error) { return answer{}, broken }}},
	}.run(t.Context())
	if !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func TestAFullRunPlotsWhereThePageLooks(t *testing.T) {
	b, err := parse([]string{"--only", "lambda", "--checkout", "../.."})
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(b.out, resultsPage))
	if want := "(" + b.images + "/paper-lambda.png)"; err != nil || !strings.Contains(string(page), want) {
		t.Errorf("the page lacks %s: %v", want, err)
	}
}

func TestArguments(t *testing.T) {
	b, err := parse([]string{"--only", "tensor,lambda", "data", "--trials", "3"})
	if err != nil || len(b.sections) != 2 || b.data != "data" || b.trialsOr(100) != 3 || b.out != filepath.Join("out", "paper") {
		t.Errorf("got %+v, %v", b, err)
	}
	for _, args := range [][]string{{t.TempDir()}, {"--only", "figures"}, {"a", "b"}, {"--trials", "-1", "--only", "tensor"}} {
		if _, err := parse(args); err == nil {
			t.Errorf("%q was accepted", args)
		}
	}
}
