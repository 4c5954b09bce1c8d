//go:build unix

package atomicfs

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"jfa-pipe/internal/fault"
)

// TestMain doubles as a writer that is killed after a given step.
func TestMain(m *testing.M) {
	fatalStep := os.Getenv("ATOMICFS_KILL_AFTER")
	if fatalStep == "" {
		os.Exit(m.Run())
	}
	if os.Args[2] == "two moves" {
		exchange = noExchange
	}
	afterStep = func(step string) {
		if step == fatalStep && syscall.Kill(os.Getpid(), syscall.SIGKILL) == nil {
			time.Sleep(time.Minute)
		}
	}
	if writeRun(os.Args[1], "new") != nil {
		os.Exit(1)
	}
}

func TestKillLeavesAWholeRunAndTheRetryCleansUp(t *testing.T) {
	for _, c := range []struct{ mode, step, want string }{
		{"swap", "wrote a", "old"},
		{"swap", "synced", "old"},
		{"swap", "renamed", "new"},
		{"swap", "cleared", "new"},
		{"two moves", "moved aside", "old"},
		{"two moves", "renamed", "new"},
	} {
		t.Run(c.mode+" "+c.step, func(t *testing.T) {
			target := filepath.Join(t.TempDir(), "run")
			must(t, writeRun(target, "old"))
			victim := exec.Command(os.Args[0], target, c.mode)
			victim.Env = append(os.Environ(), "ATOMICFS_KILL_AFTER="+c.step)
			if err := victim.Run(); err == nil || victim.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGKILL {
				t.Fatalf("the writer was not killed: %v", err)
			}
			if c.step != "moved aside" && readRun(t, target) != c.want {
				t.Errorf("after the kill, want the %s run", c.want)
			}
			retry, err := StageDir(target, nil)
			must(t, err)
			if readRun(t, target) != c.want {
				t.Errorf("during the retry, want the %s run", c.want)
			}
			must(t, retry.Commit())
			wantEntries(t, filepath.Dir(target), "run")
		})
	}
}

func TestLinksAreFollowedAndKept(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("disk/deep", 0o777))
	must(t, os.Symlink("disk/deep", "deep"))
	must(t, os.Symlink("disk/run", "latest")) // dangling at first
	for _, target := range []string{"latest", "latest/", "disk/run/.", "deep/../run//"} {
		must(t, writeRun(target, target))
		if got := readRun(t, "disk/run"); got != target {
			t.Errorf("wrote %q elsewhere", target)
		}
	}
	wantEntries(t, ".", "deep", "disk", "latest")
	wantEntries(t, "disk", "deep", "run")

	must(t, os.Symlink("loop", "loop"))
	if _, err := StageDir("loop", nil); !fault.IsInput(err) {
		t.Errorf("a link to itself gave %v", err)
	}
}

func TestReplacementKeepsPermissions(t *testing.T) {
	target := filepath.Join(t.TempDir(), "run")
	must(t, os.Mkdir(target, 0o700))
	must(t, writeRun(target, "private"))
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestANamedPipeIsWrittenNotReplaced(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(pipe, 0o666))
	received := make(chan []byte)
	go func() {
		content, _ := os.ReadFile(pipe)
		received <- content
	}()
	f, err := StageFile(pipe, nil)
	must(t, err)
	must(t, text("page")(f))
	must(t, f.Commit())
	if info, err := os.Lstat(pipe); string(<-received) != "page" || err != nil || info.Mode().Type() != fs.ModeNamedPipe {
		t.Errorf("got %v, %v", info, err)
	}
}
