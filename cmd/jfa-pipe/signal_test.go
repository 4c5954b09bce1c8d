//go:build unix

package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"jfa-pipe/arrowio"
	"jfa-pipe/pipeline"
)

func fitTopics(t *testing.T, run string, flags ...string) *process {
	return jfaPipe(t, append([]string{"fit", topicsFile, "--tfidf", "--overwrite", "--out", run}, flags...)...)
}

// wantWholeRun checks every file of run against its model.json, and returns its K.
func wantWholeRun(t *testing.T, dir string) int {
	t.Helper()
	run, err := pipeline.OpenRun(dir)
	noError(t, err)
	tables, err := filepath.Glob(filepath.Join(dir, "*.parquet"))
	if noError(t, err); len(tables) != 9 {
		t.Errorf("the run holds %v", tables)
	}
	for _, table := range tables {
		_, err := run.Columns(filepath.Base(table))
		noError(t, err)
	}
	return run.Summary.Clusters
}

func wantNothingBeside(t *testing.T, run string) {
	t.Helper()
	if entries, _ := os.ReadDir(filepath.Dir(run)); len(entries) != 1 {
		t.Errorf("beside the run lie %v", entries)
	}
}

// startAndStage starts p and returns once its work folder has appeared beside run.
func startAndStage(t *testing.T, p *process, run string) {
	t.Helper()
	noError(t, p.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if staged, _ := filepath.Glob(filepath.Join(filepath.Dir(run), ".*", "*")); len(staged) > 1 {
			return
		}
	}
	t.Fatal("the fit never staged its output")
}

func TestSignalsKeepThePreviousRun(t *testing.T) {
	run := filepath.Join(t.TempDir(), "run")
	fitTopics(t, run, "-k2").summary(t)
	for signal, code := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143} {
		endless := fitTopics(t, run, "-k3", "--tol=0", "--max-iter=100000000")
		waiting := jfaPipe(t, "fit", "-", "-k3", "--overwrite", "--out", run)
		_, err := waiting.StdinPipe()
		noError(t, err)
		for _, p := range []*process{endless, waiting} {
			startAndStage(t, p, run)
			if rival := fitTopics(t, run, "-k4").wantExit(t, exitFailed); !strings.Contains(rival.stderr.String(), run) {
				t.Errorf("a second writer was told %q", &rival.stderr)
			}
			noError(t, p.Process.Signal(signal))
			if p.wantExit(t, code); p.stdout.Len() > 0 || wantWholeRun(t, run) != 2 {
				t.Errorf("%v lost the previous run, or printed %q", signal, &p.stdout)
			}
			wantNothingBeside(t, run)
		}
	}
}

func TestKillAtAnyMomentLeavesAWholeRun(t *testing.T) {
	run := filepath.Join(t.TempDir(), "run")
	began := time.Now()
	fitTopics(t, run, "-k2", "--max-iter=2").summary(t)
	const moments = 16
	span := time.Since(began)
	for moment := range time.Duration(moments) {
		p := fitTopics(t, run, "-k3", "--max-iter=2")
		noError(t, p.Start())
		time.Sleep(span * (moment + 2) / moments)
		noError(t, p.Process.Kill())
		p.exit(t)
		wantWholeRun(t, run)
	}
	fitTopics(t, run, "-k4").summary(t)
	wantNothingBeside(t, run)
}

func TestRacingRunsDoNotMix(t *testing.T) {
	run := filepath.Join(t.TempDir(), "run")
	racers := map[int]*process{2: fitTopics(t, run, "-k2"), 3: fitTopics(t, run, "-k3"), 4: fitTopics(t, run, "-k4")}
	for _, p := range racers {
		noError(t, p.Start())
	}
	codes := map[int]int{}
	for k, p := range racers {
		if codes[k] = p.exit(t); codes[k] > exitFailed {
			t.Errorf("a racer exited with %d: %s", codes[k], &p.stderr)
		}
	}
	if k := wantWholeRun(t, run); codes[k] != 0 {
		t.Errorf("the folder is that of -k %d, which reported failure", k)
	}
	wantNothingBeside(t, run)
}

func TestApplyAnswersEachBatchAndStopsAtAClosedPipe(t *testing.T) {
	run := filepath.Join(t.TempDir(), "run")
	fitTopics(t, run, "-k2").summary(t)
	columns, err := arrowio.ReadColumns(topicsFile, "terms")
	noError(t, err)

	p := jfaPipe(t, "apply", "-", "--model", run, "--out", "-")
	p.Stdout = nil
	in, err := p.StdinPipe()
	noError(t, err)
	out, err := p.StdoutPipe()
	noError(t, err)
	noError(t, p.Start())
	questions := arrowio.NewStreamWriter(in)
	noError(t, questions.Write(columns[0].Slice(0, 1)))
	answers, err := arrowio.Open(t.Context(), []string{"-"}, arrowio.Options{Stdin: io.NopCloser(out), Features: []string{"f*"}})
	noError(t, err)
	for n := 1; n <= 3; n++ {
		batch, err := answers.Next()
		if noError(t, err); batch.X.Rows != n {
			t.Errorf("an answer of %d rows to a batch of %d", batch.X.Rows, n)
		}
		if n == 3 {
			noError(t, out.Close())
			noError(t, answers.Close())
		}
		noError(t, questions.Write(columns[0].Slice(0, n+1)))
	}
	if p.wantExit(t, exitFailed); !strings.Contains(p.stderr.String(), "closed") {
		t.Errorf("a closed pipe gave %q", &p.stderr)
	}
}
