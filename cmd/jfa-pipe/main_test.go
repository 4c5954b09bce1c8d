package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
)

const (
	topicsFile = "../../testdata/topics.parquet"
	// asCommand makes the test binary run main, so that tests drive the real process.
	asCommand = "RUN_AS_JFA_PIPE"
)

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// process is one run of the command.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func jfaPipe(t *testing.T, args ...string) *process {
	self, err := os.Executable()
	noError(t, err)
	p := &process{Cmd: exec.CommandContext(t.Context(), self, args...)}
	p.Env = append(os.Environ(), asCommand+"=1", "GORACE=atexit_sleep_ms=0")
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	return p
}

// exit waits for p, starting it if need be, and returns its exit code.
func (p *process) exit(t *testing.T) int {
	t.Helper()
	if p.Process == nil {
		noError(t, p.Start())
	}
	if err := p.Wait(); !errors.As(err, new(*exec.ExitError)) {
		noError(t, err)
	}
	return p.ProcessState.ExitCode()
}

func (p *process) wantExit(t *testing.T, want int) *process {
	t.Helper()
	if got := p.exit(t); got != want {
		t.Fatalf("%q exited with %d, want %d:\n%s", p.Args[1:], got, want, &p.stderr)
	}
	return p
}

// summary checks that p succeeds with one line of JSON, and returns that.
func (p *process) summary(t *testing.T) (fields map[string]any) {
	t.Helper()
	if text := p.wantExit(t, 0).stdout.String(); strings.Count(text, "\n") != 1 {
		t.Fatalf("standard output is not one line: %q", text)
	}
	noError(t, json.Unmarshal(p.stdout.Bytes(), &fields))
	return fields
}

func TestFitPrintsItsSummaryAndApplyRepeatsIt(t *testing.T) {
	dir := t.TempDir()
	run, applied := filepath.Join(dir, "run"), filepath.Join(dir, "new.parquet")
	fit := jfaPipe(t, "fit", "--tfidf", topicsFile, "-k6", "--out", run)
	fit.Env = append(fit.Env, "JFA_TRUTH=label", "JFA_CLUSTERS=3")
	got := fit.summary(t)
	want := "accuracy ari clusters converged cost features iterations method nmi nnz out rank relative_error rows seconds warnings weighting"
	if keys := strings.Join(slices.Sorted(maps.Keys(got)), " "); keys != want || got["clusters"] != 6.0 || got["accuracy"].(float64) < 0.8 {
		t.Errorf("summary %v", got)
	}
	if log := fit.stderr.String(); !strings.Contains(log, "detected layout") || strings.Contains(log, "\r") {
		t.Errorf("log %q", log)
	}
	if seen := jfaPipe(t, "inspect", topicsFile, "--json").summary(t); seen["rows"] != got["rows"] || seen["features"] != got["features"] || seen["nnz"] != got["nnz"] {
		t.Errorf("inspect gives %v, and fit %v", seen, got)
	}

	apply := jfaPipe(t, "apply", "-", "--model", run, "--out", applied, "--quiet")
	input, err := os.ReadFile(topicsFile)
	noError(t, err)
	apply.Stdin = bytes.NewReader(input)
	if apply.summary(t); apply.stderr.Len() > 0 {
		t.Errorf("--quiet printed %q", &apply.stderr)
	}
	for _, file := range []string{"labels.parquet", "H.parquet"} {
		columns, err := arrowio.ReadColumns(filepath.Join(run, file))
		noError(t, err)
		for _, column := range columns {
			again, err := arrowio.ReadColumns(applied, column.Name())
			noError(t, err)
			for i := range column.Len() {
				if again[0].Text(i) != column.Text(i) {
					t.Fatalf("%s of row %d: apply gives %s, and fit %s", column.Name(), i, again[0].Text(i), column.Text(i))
				}
			}
		}
	}
}

func TestOutputIsTheSameOnAnyThreadCount(t *testing.T) {
	for _, flags := range []string{"--tfidf -k 5..6", "--method jnks -k 3 --max-iter 5", "--method jvkm -k 4 --max-iter 5"} {
		first := map[string][]byte{}
		for _, threads := range []int{1, 2, 5} {
			run := filepath.Join(t.TempDir(), "run")
			jfaPipe(t, append([]string{"fit", topicsFile, "--out", run, fmt.Sprint("--threads=", threads)}, strings.Fields(flags)...)...).summary(t)
			for _, file := range []string{"labels.parquet", "H.parquet", "W.parquet", "clusters.parquet"} {
				content, err := os.ReadFile(filepath.Join(run, file))
				noError(t, err)
				if threads == 1 {
					first[file] = content
				} else if !bytes.Equal(content, first[file]) {
					t.Errorf("%s: %s differs on %d threads", flags, file, threads)
				}
			}
		}
	}
}

func TestWrongUsageExitsWith2AndSaysWhy(t *testing.T) {
	dir := t.TempDir()
	for line, want := range map[string]string{
		"":                                       "no command",
		"fot":                                    `"fot"`,
		"fit IN -k 2":                            "--out",
		"fit IN --out OUT":                       "-k",
		"fit -k 2 --out OUT":                     "needs an input",
		"fit IN -k 0 --out OUT":                  "-k",
		"fit IN -k 5000 --out OUT":               "-k",
		"fit IN -k 2 --out --tfidf":              "needs a value",
		"fit IN -k 2 --out OUT --tf-idf":         "--tfidf",
		"fit IN -k 2 --out OUT --rank x":         "whole number",
		"fit IN -k 2 --out OUT --max-iter 0":     "--max-iter",
		"fit IN -k 2 --out OUT --lambda -1":      "--lambda",
		"fit IN -k 2 --out OUT --lambda NaN":     "--lambda",
		"fit IN -k 2 --out OUT --method lda":     "jnkm",
		"fit IN -k 2 --out OUT --weighting l1":   "ncut",
		"fit IN -k 2 --out OUT --truth nope":     "nope",
		"fit IN -k 2 --out OUT --memory-limit 1": "needs about",
		"fit IN -k 2 --out IN/run":               "cannot write",
		"fit nope.parquet -k 2 --out OUT":        "nope.parquet",
		"fit \x1b[2J -k 2 --out OUT":             `\x1b[2J`,
		"apply IN --model . --out OUT":           "not a run folder",
		"completion tcsh":                        "bash",
	} {
		args := strings.Fields(line)
		for i, arg := range args {
			args[i] = strings.NewReplacer("IN", topicsFile, "OUT", filepath.Join(dir, "run")).Replace(arg)
		}
		p := jfaPipe(t, args...).wantExit(t, exitUsage)
		if message := p.stderr.String(); p.stdout.Len() > 0 || !strings.Contains(message, want) || strings.Contains(message, "\x1b") {
			t.Errorf("%q printed %q and %q, want an error about %q", line, &p.stdout, message, want)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("failed runs left %v", left)
	}
}

func TestHelpAndVersionGoToStandardOutput(t *testing.T) {
	for line, want := range map[string]string{
		"--version": "jfa-pipe version", "--help": "Examples:", "help fit": "--tfidf", "apply x -h": "--model",
		"completion zsh": "--init-from", "completion fish": "--init-from", "completion powershell": "--init-from",
	} {
		if p := jfaPipe(t, strings.Fields(line)...).wantExit(t, 0); !strings.Contains(p.stdout.String(), want) {
			t.Errorf("%q does not print %q", line, want)
		}
	}
}

func TestBashCompletes(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip(err)
	}
	script := jfaPipe(t, "completion", "bash").wantExit(t, 0).stdout.String()
	for words, want := range map[string]string{"ap": "apply", "fit x --tf": "--tfidf", "fit --method jv": "jvkm jvks", "fit x": ""} {
		got, err := exec.Command("bash", "-c", fmt.Sprintf(`%s COMP_WORDS=(jfa-pipe %s); COMP_CWORD=%d; _jfa_pipe; echo "${COMPREPLY[*]}"`,
			script, words, len(strings.Fields(words)))).Output()
		if noError(t, err); strings.TrimSpace(string(got)) != want {
			t.Errorf("%q completes to %q, want %q", words, got, want)
		}
	}
}

func TestTheSummaryIsTheLastLineOfBothStreams(t *testing.T) {
	run := filepath.Join(t.TempDir(), "run")
	for _, args := range [][]string{
		{"fit", topicsFile, "--tfidf", "-k", "2..4", "-o", run},
		{"apply", topicsFile, "--model", run, "-o", run + ".parquet"},
	} {
		p := jfaPipe(t, args...)
		p.Stderr = p.Stdout
		lines := strings.Split(strings.TrimSpace(p.wantExit(t, 0).stdout.String()), "\n")
		if len(lines) < 2 || !json.Valid([]byte(lines[len(lines)-1])) {
			t.Errorf("%s printed %q", args[0], lines)
		}
	}
	jfaPipe(t, "apply", topicsFile, "--model", run, "-o", run+".csv").wantExit(t, exitUsage)
}
