// Package atomicfs makes a folder or a file appear whole or not at all.
//
// Output is staged in a hidden work folder beside its target, synced, and then
// renamed into place. A lock in the work folder admits one writer at a time;
// the system drops it when its holder dies, and the next holder clears what
// was left. The work folder is gone after Commit or Abort.
//
// Linux and macOS swap an old folder for a new one in a single step. Where the
// system or file system cannot, the old folder is first moved into the work
// folder, and the next writer puts it back if a crash fell between the moves.
package atomicfs

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"jfa-pipe/internal/fault"
)

// A Check decides whether the existing target, given by its real path, may be
// replaced. It runs when staging starts and again at Commit, but only if the
// target exists. A nil Check allows everything.
type Check func(existing string) error

// A Dir is a folder being staged.
type Dir struct {
	*stage

	mutex  sync.Mutex
	failed error
}

// StageDir starts a folder that Commit will put at target, following symbolic
// links. It fails at once if target is unusable or has another writer.
func StageDir(target string, check Check) (*Dir, error) {
	s, err := newStage(target, true, check)
	if err != nil {
		return nil, err
	}
	if err := os.Mkdir(s.staged, 0o777); err != nil {
		s.Abort()
		return nil, unusable(target, err)
	}
	return &Dir{stage: s}, nil
}

// Path returns where the folder is being staged.
func (d *Dir) Path() string { return d.staged }

// WriteFile creates, fills and syncs a file, whose name may include folders.
// It is safe to call concurrently. Once it has failed, Commit fails too.
func (d *Dir) WriteFile(name string, write func(io.Writer) error) error {
	err := d.writeFile(filepath.FromSlash(name), write)
	if err != nil {
		err = writeError(filepath.Join(d.given, name), err)
		d.mutex.Lock()
		defer d.mutex.Unlock()
		d.failed = err
	}
	return err
}

func (d *Dir) writeFile(name string, write func(io.Writer) error) error {
	root, err := os.OpenRoot(d.staged)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	if err := root.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	f, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err := write(f); err != nil {
		_ = f.Close()
		return err
	}
	return syncAndClose(f)
}

// Commit puts the folder at its target and cleans up, whether or not it succeeds.
func (d *Dir) Commit() error {
	defer d.Abort()
	if d.failed != nil {
		return d.failed
	}
	err := filepath.WalkDir(d.staged, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		return syncDir(path)
	})
	if err != nil {
		return writeError(d.given, err)
	}
	return d.publish()
}

// A File is a file being staged.
type File struct {
	stage  *stage // nil for a device or a pipe
	name   string
	file   *os.File
	failed error
}

// StageFile starts a file that Commit will put at target, as StageDir does for
// a folder. A device or a named pipe is written directly and never replaced.
func StageFile(target string, check Check) (*File, error) {
	f := &File{name: target}
	info, err := os.Stat(target)
	if err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		f.file, err = os.OpenFile(target, os.O_WRONLY, 0)
	} else {
		if f.stage, err = newStage(target, false, check); err != nil {
			return nil, err
		}
		f.file, err = os.OpenFile(f.stage.staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err != nil {
		f.Abort()
		return nil, unusable(target, err)
	}
	return f, nil
}

// Write appends to the file. Once it has failed, Commit fails too.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	if err != nil {
		f.failed = writeError(f.name, err)
	}
	return n, f.failed
}

// Commit puts the file at its target and cleans up, whether or not it succeeds.
func (f *File) Commit() error {
	defer f.Abort()
	if f.failed != nil {
		return f.failed
	}
	if f.stage == nil {
		return f.file.Close()
	}
	if err := syncAndClose(f.file); err != nil {
		return writeError(f.name, err)
	}
	return f.stage.publish()
}

// Abort discards the file. It does nothing after Commit.
func (f *File) Abort() {
	_ = f.file.Close()
	if f.stage != nil {
		f.stage.Abort()
	}
}

// syncFile is replaced by tests.
var syncFile = (*os.File).Sync

func syncAndClose(f *os.File) error {
	if err := syncFile(f); err != nil && !cannotSync(err) {
		_ = f.Close()
		return err
	}
	return f.Close()
}

// writeError names the path that the user knows rather than the hidden one.
func writeError(name string, err error) error {
	if fault.IsInput(err) {
		return err
	}
	return fmt.Errorf("cannot write %s: %w", name, withoutPath(err))
}

func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		return linkError.Err
	}
	return err
}
