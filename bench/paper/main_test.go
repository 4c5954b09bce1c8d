package main

import (
	"context"
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"jfa-pipe/internal/synth"
)

func TestThePageHasEverySection(t *testing.T) {
	page, err := os.ReadFile("../../docs/paper.md")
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

func TestOnlyOurMissesAreMarked(t *testing.T) {
	printed := row{accuracy: []float64{90, 90}, mse: []float64{-20, -20}}
	ours, theirs := printed, printed
	ours.name, ours.ours, theirs.name = "ours", true, "theirs"
	results := []scores{{accuracy: []float64{88.6}, mse: []float64{0.1}}, {accuracy: []float64{88.4}, mse: []float64{0.001}}}
	text := simulation{settings: []float64{1, 2}, rows: []row{ours, theirs}}.describe(synth.Power, [][]scores{results, results})
	for _, want := range []string{"2 of 4 by ours.", "**88.4 (90.0)**", "**−10.0 (−20.0)**"} {
		if !strings.Contains(text, want) || strings.Count(text, "**") != 4 {
			t.Errorf("want %q and two bold cells in\n%s", want, text)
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

func TestArguments(t *testing.T) {
	b, err := parse([]string{"--only", "tensor,lambda", "data", "--trials", "3"})
	if err != nil || len(b.sections) != 2 || b.data != "data" || b.trialsOr(100) != 3 || b.out == "docs" {
		t.Errorf("got %+v, %v", b, err)
	}
	for _, args := range [][]string{{t.TempDir()}, {"--only", "figures"}, {"a", "b"}, {"--trials", "-1", "--only", "tensor"}} {
		if _, err := parse(args); err == nil {
			t.Errorf("%q was accepted", args)
		}
	}
}
