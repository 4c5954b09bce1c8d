package atomicfs

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// tryLock reports false, without an error, if the file system has no locks.
func tryLock(f *os.File) (bool, error) {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return false, errBusy
	}
	return err == nil, nil
}

// removeLock relies on Windows refusing to remove a file that another has open.
func removeLock(f *os.File) {
	_ = f.Close()
	_ = os.Remove(f.Name())
}

// syncDir has nothing to do: NTFS journals renames and cannot sync a folder.
func syncDir(string) error { return nil }

func cannotSync(err error) bool         { return errors.Is(err, errors.ErrUnsupported) }
func exchangePaths(_, _ string) error   { return errors.ErrUnsupported }
func renameNoReplace(_, _ string) error { return errors.ErrUnsupported }
func isWritable(string) bool            { return true }
func isMountPoint(string) bool          { return false }
