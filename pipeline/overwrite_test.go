package pipeline

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"jfa-pipe/arrowio"
)

func TestOverwriteReplacesOnlyARun(t *testing.T) {
	input := writeDocuments(t, topicCorpus(2), 0, 40)
	fit := func(input, out string, k int, overwrite bool) error {
		_, err := Fit(t.Context(), []string{input}, out, FitOptions{Factor: clusters(k), Overwrite: overwrite})
		return err
	}
	out := t.TempDir()
	check(t, fit(input, out, 2, false)) // An empty folder holds nothing to lose.
	wantInputError(t, fit("missing.parquet", out, 3, false), "--overwrite")
	check(t, fit(input, out, 3, true))

	notes := filepath.Join(out, "notes.txt")
	check(t, os.WriteFile(notes, nil, 0o600))
	wantInputError(t, fit(input, out, 2, true), "notes.txt")
	check(t, os.Remove(notes))

	_, err := Fit(t.Context(), []string{filepath.Join(out, hFile)}, out,
		FitOptions{Factor: clusters(2), Overwrite: true, Read: arrowio.Options{Features: []string{"f*"}}})
	wantInputError(t, err, "destroy the input")
	wantInputError(t, fit(input, filepath.Dir(input), 2, true), "not even --overwrite")
	wantInputError(t, fit(input, input, 2, true))

	foreign := t.TempDir()
	check(t, os.WriteFile(filepath.Join(foreign, modelFile), []byte(`{"format_version": 1}`), 0o600))
	wantInputError(t, fit(input, foreign, 2, true), "not even --overwrite")

	ctx, cancel := context.WithCancel(t.Context())
	_, err = Fit(ctx, []string{input}, out, FitOptions{Factor: clusters(2), Overwrite: true, Observer: Observer{Progress: func(p Progress) {
		if p.Stage == "writing" {
			cancel()
		}
	}}})
	if cancel(); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit returned %v", err)
	}

	run, err := OpenRun(out)
	check(t, err)
	if wantFinite(t, run); run.Summary.Clusters != 3 {
		t.Errorf("the folder has %d clusters, not those of the last good run", run.Summary.Clusters)
	}
}

func TestApplyReplacesNeitherItsInputNorItsModel(t *testing.T) {
	input := writeDocuments(t, topicCorpus(2), 0, 40)
	run := mustFit(t, input, FitOptions{Factor: clusters(2)})
	apply := func(out string, overwrite bool) error {
		_, err := Apply(t.Context(), []string{input}, run.dir, out, ApplyOptions{Overwrite: overwrite})
		return err
	}
	out := filepath.Join(t.TempDir(), "labels.parquet")
	check(t, apply(out, false))
	wantInputError(t, apply(out, false), "--overwrite")
	check(t, apply(out, true))
	wantInputError(t, apply(input, true), "destroy")
	wantInputError(t, apply(run.path(labelsFile), true), "destroy")
}
