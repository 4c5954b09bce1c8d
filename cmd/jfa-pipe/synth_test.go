package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
)

func TestEverySynthKindIsFittedWithoutLayoutFlags(t *testing.T) {
	for kind, c := range map[string]struct{ synth, fit string }{
		"topics":   {"--rows 400 -k 3", "--tfidf -k 3"},
		"nmf":      {"--rows 300 -k 4 --rank 4", "-k 4"},
		"volmin":   {"--rows 300 -k 4 --rank 4", "-k 4 --method jvkm"},
		"subspace": {"-k 3 --width 30", "-k 3 --method jnks"},
		"tensor":   {"-k 3", "-k 3 --method jtkm"},
		"events":   {"--rows 100 -k 4 --entries 5000", "-k 4 --method jtkm"},
	} {
		t.Run(kind, func(t *testing.T) {
			file, run := filepath.Join(t.TempDir(), "x.parquet"), filepath.Join(t.TempDir(), "run")
			jfaPipe(t, append([]string{"synth", kind, "--out", file}, strings.Fields(c.synth)...)...).wantExit(t, 0)
			fit := jfaPipe(t, append([]string{"fit", file, "--truth", "label", "--out", run}, strings.Fields(c.fit)...)...).wantExit(t, 0)
			var summary struct{ Accuracy float64 }
			noError(t, json.Unmarshal(fit.stdout.Bytes(), &summary))
			if summary.Accuracy < 0.8 {
				t.Errorf("accuracy %.3f", summary.Accuracy)
			}
		})
	}
}

func TestSynthMakesTheCommittedCorpus(t *testing.T) {
	file := filepath.Join(t.TempDir(), "x.parquet")
	jfaPipe(t, "synth", "--rows", "1200", "-k", "6", "--length", "60", "--out", file).wantExit(t, 0)
	made, err := arrowio.ReadColumns(file)
	noError(t, err)
	committed, err := arrowio.ReadColumns(topicsFile)
	noError(t, err)
	for c, column := range committed {
		for i := range column.Len() {
			if got, want := made[c].Text(i), column.Text(i); got != want {
				t.Fatalf("row %d of %s is %s, but %s in %s", i, column.Name(), got, want, topicsFile)
			}
		}
	}
}

func TestSynthVocabularyNamesTheNumberedTerms(t *testing.T) {
	dir := t.TempDir()
	file, vocab := filepath.Join(dir, "x.parquet"), filepath.Join(dir, "terms.txt")
	jfaPipe(t, "synth", "--rows", "300", "-k", "2", "--out", file, "--vocab-out", vocab).wantExit(t, 0)
	jfaPipe(t, "fit", file, "--vocab", vocab, "--tfidf", "-k", "2", "--out", filepath.Join(dir, "run")).wantExit(t, 0)
	top, err := arrowio.ReadColumns(filepath.Join(dir, "run", "clusters.parquet"), "top_features")
	noError(t, err)
	if terms := top[0].Text(0) + top[0].Text(1); !strings.Contains(terms, "telescope") || !strings.Contains(terms, "recipe") {
		t.Errorf("top terms %s", terms)
	}
}

func TestSynthRefusesWrongUsageAndKeepsWhatExists(t *testing.T) {
	file := filepath.Join(t.TempDir(), "x.parquet")
	for _, args := range []string{"poems", "-k 0", "nmf --rows 3", "nmf --snr nan", "subspace --rank 5", "volmin --rows 1000000000"} {
		jfaPipe(t, append(append([]string{"synth"}, strings.Fields(args)...), "--out", file)...).wantExit(t, 2)
	}
	if left, err := os.ReadDir(filepath.Dir(file)); err != nil || len(left) > 0 {
		t.Fatalf("refusals left %v, %v", left, err)
	}

	noError(t, os.WriteFile(file, []byte("precious"), 0o666))
	jfaPipe(t, "synth", "--rows", "5", "--out", file).wantExit(t, 2)
	jfaPipe(t, "synth", "--rows", "5", "--out", file, "--overwrite").wantExit(t, 0)
	written, err := os.ReadFile(file)
	noError(t, err)
	if piped := jfaPipe(t, "synth", "--rows", "5", "--out", "-").wantExit(t, 0); !bytes.Equal(piped.stdout.Bytes(), written) {
		t.Error("standard output and the file differ")
	}
}
