package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReportReplacesOnlyPages(t *testing.T) {
	folder := t.TempDir()
	run, page := filepath.Join(folder, "run"), filepath.Join(folder, "run.html")
	jfaPipe(t, "fit", topicsFile, "--tfidf", "-k", "6", "--out", run).wantExit(t, 0)
	noError(t, os.WriteFile(page, []byte("yesterday's page"), 0o644))

	jfaPipe(t, "report", run, "--out", filepath.Join(run, "labels.parquet")).wantExit(t, exitUsage)
	jfaPipe(t, "report", run, "--out", filepath.Join(run, "labels.parquet"), "--overwrite").wantExit(t, exitUsage)
	jfaPipe(t, "report", folder, "--out", page).wantExit(t, exitUsage)
	jfaPipe(t, "report", run, "--out", page).wantExit(t, 0)
	jfaPipe(t, "report", run, "--out", page, "--overwrite").wantExit(t, 0)

	written, err := os.ReadFile(page)
	noError(t, err)
	printed := jfaPipe(t, "report", run, "--out", "-").wantExit(t, 0).stdout.String()
	if printed != string(written) || !strings.Contains(printed, "<bdi>recipe</bdi>") {
		t.Error("the file and standard output should hold the same page, with the top terms")
	}
}
