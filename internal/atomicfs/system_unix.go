//go:build unix

package atomicfs

import (
	"errors"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// tryLock reports false, without an error, if the file system has no locks.
func tryLock(f *os.File) (bool, error) {
	err := unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return false, errBusy
	}
	return err == nil, nil
}

// removeLock unlinks while still holding, so a waiting writer sees a new file.
func removeLock(f *os.File) {
	_ = os.Remove(f.Name())
	_ = f.Close()
}

func syncDir(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	return syncAndClose(f)
}

// cannotSync recognises file systems that have nothing to sync with.
func cannotSync(err error) bool {
	return errors.Is(err, unix.EINVAL) || errors.Is(err, errors.ErrUnsupported)
}

func isWritable(path string) bool { return unix.Access(path, unix.W_OK) == nil }

func isMountPoint(path string) bool {
	var self, parent unix.Stat_t
	if unix.Stat(path, &self) != nil || unix.Stat(filepath.Dir(path), &parent) != nil {
		return false
	}
	// On an overlay, a file may report the device of the layer that holds it.
	return isBindMount(path) || self.Mode&unix.S_IFMT == unix.S_IFDIR && self.Dev != parent.Dev
}
