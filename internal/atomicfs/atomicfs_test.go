package atomicfs

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"jfa-pipe/internal/fault"
)

var runFiles = []string{"a", "b", "more/c"}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

// writeRun commits a folder in which every file holds content.
func writeRun(target, content string) error {
	d, err := StageDir(target, nil)
	if err != nil {
		return err
	}
	defer d.Abort()
	for _, name := range runFiles {
		if err := d.WriteFile(name, text(content)); err != nil {
			return err
		}
		afterStep("wrote " + name)
	}
	return d.Commit()
}

// readRun returns the content of a complete, unmixed folder.
func readRun(t *testing.T, target string) string {
	t.Helper()
	var contents []string
	for _, name := range runFiles {
		content, err := os.ReadFile(filepath.Join(target, name))
		must(t, err)
		contents = append(contents, string(content))
	}
	if len(slices.Compact(contents)) != 1 {
		t.Fatalf("%s mixes runs", target)
	}
	return contents[0]
}

func wantEntries(t *testing.T, folder string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	must(t, err)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s holds %q, want %q", folder, got, want)
	}
}

func replace[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

func noExchange(_, _ string) error { return errors.ErrUnsupported }

func TestCommitCreatesAndReplaces(t *testing.T) {
	for _, swap := range []func(a, b string) error{exchangePaths, noExchange} {
		replace(t, &exchange, swap)
		target := filepath.Join(t.TempDir(), "new", "parents", strings.Repeat("n", 250))
		for _, content := range []string{"first", "second"} {
			must(t, writeRun(target, content))
			if got := readRun(t, target); got != content {
				t.Errorf("read %q, want %q", got, content)
			}
			wantEntries(t, filepath.Dir(target), filepath.Base(target))
		}
	}
}

func TestAbortLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	d, err := StageDir(filepath.Join(folder, "new", "run"), nil)
	must(t, err)
	must(t, d.WriteFile("a", text("a")))
	d.Abort()
	if d.Commit() == nil {
		t.Error("committed after Abort")
	}
	wantEntries(t, folder)
}

func TestCheckRunsEarlyAndAtCommit(t *testing.T) {
	target := filepath.Join(t.TempDir(), "run")
	refused := errors.New("refused")
	refuse := func(string) error { return refused }
	d, err := StageDir(target, refuse)
	must(t, err)
	must(t, os.MkdirAll(filepath.Join(target, "precious"), 0o777))
	if err := d.Commit(); !errors.Is(err, refused) {
		t.Errorf("Commit gave %v", err)
	}
	if _, err := StageDir(target, refuse); !errors.Is(err, refused) {
		t.Errorf("StageDir gave %v", err)
	}
	wantEntries(t, target, "precious")
	wantEntries(t, filepath.Dir(target), "run")
}

func TestFailedWritesKeepTheOldRun(t *testing.T) {
	target := filepath.Join(t.TempDir(), "run")
	must(t, writeRun(target, "old"))
	d, err := StageDir(target, nil)
	must(t, err)
	_ = d.WriteFile("a", func(io.Writer) error { return syscall.ENOSPC }) // Commit must remember
	errs := []error{d.Commit()}

	const syncsBeforeRename = 5 // three files and two folders
	for failing := range syncsBeforeRename {
		calls := 0
		replace(t, &syncFile, func(*os.File) error {
			if calls++; calls > failing {
				return syscall.ENOSPC
			}
			return nil
		})
		if failing < len(runFiles) || runtime.GOOS != "windows" {
			errs = append(errs, writeRun(target, "new"))
		}
	}
	for _, err := range errs {
		if !errors.Is(err, syscall.ENOSPC) || fault.IsInput(err) || !strings.Contains(err.Error(), target) {
			t.Errorf("got %v, want a full disk", err)
		}
	}
	if got := readRun(t, target); got != "old" {
		t.Errorf("read %q", got)
	}
	wantEntries(t, filepath.Dir(target), "run")
}

func TestALiveRunIsLeftAlone(t *testing.T) {
	target := filepath.Join(t.TempDir(), "run")
	d, err := StageDir(target, nil)
	must(t, err)
	must(t, d.WriteFile("mine", text("")))
	if err := writeRun(target, "other"); !errors.Is(err, errBusy) || fault.IsInput(err) {
		t.Errorf("the second run gave %v", err)
	}
	must(t, d.Commit())
	wantEntries(t, target, "mine")
}

func TestRacingRunsNeverMix(t *testing.T) {
	replace(t, &syncFile, func(*os.File) error { return nil })
	target := filepath.Join(t.TempDir(), "run")
	var racers sync.WaitGroup
	for racer := range 4 {
		racers.Go(func() {
			for range 200 {
				if err := writeRun(target, fmt.Sprint(racer)); err != nil && !errors.Is(err, errBusy) {
					t.Error(err)
				}
			}
		})
	}
	racers.Wait()
	readRun(t, target)
	wantEntries(t, filepath.Dir(target), "run")
}

func TestUnusableTargets(t *testing.T) {
	folder := t.TempDir()
	t.Chdir(folder)
	must(t, os.WriteFile("file", nil, 0o666))
	must(t, os.Mkdir("folder", 0o777))
	for _, target := range []string{"", ".", "./", "folder/..", folder, "file", "file/below", strings.Repeat("n", 300)} {
		if _, err := StageDir(target, nil); !fault.IsInput(err) {
			t.Errorf("StageDir(%q) gave %v", target, err)
		}
	}
	for _, target := range []string{"", ".", "folder", "new/", "file/below"} {
		if _, err := StageFile(target, nil); !fault.IsInput(err) {
			t.Errorf("StageFile(%q) gave %v", target, err)
		}
	}
	wantEntries(t, folder, "file", "folder")
}

func TestFileAppearsOnlyAtCommit(t *testing.T) {
	target := filepath.Join(t.TempDir(), "labels")
	must(t, os.WriteFile(target, []byte("old"), 0o666))
	for _, step := range []struct {
		finish func(*File) error
		want   string
	}{
		{func(f *File) error { f.Abort(); return nil }, "old"},
		{func(f *File) error {
			must(t, f.file.Close())
			if _, err := f.Write([]byte("lost")); err == nil || f.Commit() == nil {
				return errors.New("a failed write was committed")
			}
			return nil
		}, "old"},
		{(*File).Commit, "new"},
	} {
		f, err := StageFile(target, nil)
		must(t, err)
		must(t, text("new")(f))
		must(t, step.finish(f))
		if got, err := os.ReadFile(target); string(got) != step.want {
			t.Errorf("read %q, %v; want %q", got, err, step.want)
		}
		wantEntries(t, filepath.Dir(target), "labels")
	}
}
