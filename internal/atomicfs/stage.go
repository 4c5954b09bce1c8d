package atomicfs

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"jfa-pipe/internal/fault"
)

// Entries of the work folder.
const (
	lockName      = "lock"
	previousName  = "previous"  // the old folder, complete, between two moves
	discardedName = "discarded" // the old folder while it is being deleted
)

var errBusy = errors.New("another run is writing it; wait for that run or choose another path")

// Replaced by tests.
var (
	exchange    = exchangePaths
	trialRename = os.Rename
	afterStep   = func(string) {}
)

// stage is what folders and files share: a locked work folder and a name in it.
type stage struct {
	given, target string // as the user wrote it, and resolved
	isDir         bool
	check         Check

	work, staged string
	madeParents  []string // innermost first
	lock         *os.File
	exclusive    bool // false on a file system without locks
	release      sync.Once
}

func newStage(given string, isDir bool, check Check) (*stage, error) {
	if !isDir && given != "" && os.IsPathSeparator(given[len(given)-1]) {
		return nil, fault.Input("%s names a folder, not a file", given)
	}
	target, err := resolve(given)
	if err != nil {
		return nil, unusable(given, err)
	}
	s := &stage{given: given, target: target, isDir: isDir, check: check, work: workFolder(target)}
	s.staged = filepath.Join(s.work, rand.Text())
	// Refuse before touching the parent, which may be a place like / or /dev.
	if _, err := s.inspect(nil); err != nil {
		return nil, err
	}
	s.madeParents = missingParents(target)
	if err := s.acquire(); err != nil {
		s.removeFolders()
		return nil, err
	}
	if err = s.clearLeftovers(); err == nil {
		_, err = s.inspect(check)
	}
	if err == nil {
		err = s.rehearse()
	}
	if err != nil {
		s.Abort()
		return nil, err
	}
	return s, nil
}

// rehearse tries the rename that will publish, so that a mounted bucket which has none is refused before the work is done.
func (s *stage) rehearse() error {
	trial := s.staged + "-trial"
	defer func() { _ = errors.Join(os.RemoveAll(trial), os.RemoveAll(s.staged)) }() // the next writer tries again
	file := trial
	if s.isDir { // Some rename a folder only while it is empty.
		file = filepath.Join(trial, "file")
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, nil, 0o666)); err != nil {
		return unusable(s.given, err)
	}
	err := trialRename(trial, s.staged)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT):
		return writeError(s.given, err)
	}
	return fault.Input("cannot write %s: its file system cannot rename (%w), as on a mounted bucket, so output could not appear whole; "+
		"name the bucket as s3://BUCKET/KEY, or write to a local disk and copy from there", s.given, withoutPath(err))
}

// inspect returns the existing target, or nil, if it may be replaced.
func (s *stage) inspect(check Check) (fs.FileInfo, error) {
	info, err := os.Lstat(s.target)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, unusable(s.given, err)
	case s.isDir && !info.IsDir():
		return nil, fault.Input("%s exists and is not a folder; choose another path", s.given)
	case !s.isDir && !info.Mode().IsRegular():
		return nil, fault.Input("%s exists and is not a file; choose another path", s.given)
	}
	if err := checkMovable(s.given, s.target, info); err != nil || check == nil {
		return info, err
	}
	return info, check(s.target)
}

func (s *stage) acquire() error {
	path := filepath.Join(s.work, lockName)
	// The last holder removes the lock and the work folder, possibly under our feet.
	const attempts = 100
	for range attempts {
		err := os.MkdirAll(s.work, 0o777)
		if err == nil {
			if info, statErr := os.Lstat(s.work); statErr == nil && !info.IsDir() {
				return fault.Input("cannot write %s: %s is in the way", s.given, s.work)
			}
			s.lock, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
		}
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return unusable(s.given, err)
		}
		if s.exclusive, err = tryLock(s.lock); err != nil {
			_ = s.lock.Close()
			return fmt.Errorf("cannot write %s: %w", s.given, err)
		}
		held, err := s.lock.Stat()
		if named, statErr := os.Stat(path); err == nil && statErr == nil && os.SameFile(held, named) {
			return nil
		}
		_ = s.lock.Close()
	}
	return fault.Input("cannot write %s: no folder can be made in %s", s.given, filepath.Dir(s.work))
}

// clearLeftovers undoes a half-made replacement and deletes all staged output.
// Without a lock, other entries may belong to a live run and are left alone.
func (s *stage) clearLeftovers() error {
	if !s.exclusive {
		return os.RemoveAll(s.staged)
	}
	if err := s.settlePrevious(); err != nil {
		return fmt.Errorf("cannot restore %s from %s: %w", s.given, filepath.Join(s.work, previousName), err)
	}
	entries, err := os.ReadDir(s.work)
	for _, entry := range entries {
		if entry.Name() != lockName {
			err = errors.Join(err, os.RemoveAll(filepath.Join(s.work, entry.Name())))
		}
	}
	return err
}

// settlePrevious puts the old folder back if nothing took its place. Otherwise
// it renames it before deleting, so that a half-deleted one is never restored.
func (s *stage) settlePrevious() error {
	previous, discarded := filepath.Join(s.work, previousName), filepath.Join(s.work, discardedName)
	if !exists(previous) {
		return nil
	}
	if !exists(s.target) {
		return os.Rename(previous, s.target)
	}
	if err := errors.Join(os.RemoveAll(discarded), os.Rename(previous, discarded)); err != nil {
		return err
	}
	return os.RemoveAll(discarded)
}

// publish moves the synced output into place.
func (s *stage) publish() error {
	afterStep("synced")
	old, err := s.inspect(s.check)
	if err != nil {
		return err
	}
	if old != nil {
		// Keep who may read it; some file systems have no modes to set.
		_ = os.Chmod(s.staged, old.Mode()&(fs.ModePerm|fs.ModeSetgid))
	}
	switch {
	case old == nil:
		if err = renameNoReplace(s.staged, s.target); errors.Is(err, errors.ErrUnsupported) {
			err = os.Rename(s.staged, s.target)
		}
	case !s.isDir:
		err = os.Rename(s.staged, s.target)
	default:
		if err = exchange(s.staged, s.target); errors.Is(err, errors.ErrUnsupported) {
			err = s.replaceInTwoMoves()
		}
	}
	if err != nil {
		return writeError(s.given, err)
	}
	afterStep("renamed")
	for _, path := range append([]string{s.target}, s.madeParents...) {
		// A parent may allow writing but not reading, and so not syncing.
		if err := syncDir(filepath.Dir(path)); err != nil && !errors.Is(err, fs.ErrPermission) {
			return writeError(s.given, err)
		}
	}
	return nil
}

func (s *stage) replaceInTwoMoves() error {
	if err := os.Rename(s.target, filepath.Join(s.work, previousName)); err != nil {
		return err
	}
	afterStep("moved aside")
	err := os.Rename(s.staged, s.target)
	_ = s.settlePrevious() // the next writer tries again
	return err
}

// Abort discards what was staged and admits the next writer. It does nothing
// after Commit. What it cannot remove, the next writer will.
func (s *stage) Abort() {
	s.release.Do(func() {
		_ = s.clearLeftovers()
		afterStep("cleared")
		removeLock(s.lock)
		s.removeFolders()
	})
}

// removeFolders removes those of the folders made for staging that are empty.
func (s *stage) removeFolders() {
	for _, folder := range append([]string{s.work}, s.madeParents...) {
		if info, err := os.Lstat(folder); err == nil && info.IsDir() {
			_ = os.Remove(folder)
		}
	}
}
