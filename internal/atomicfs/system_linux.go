package atomicfs

import (
	"errors"

	"golang.org/x/sys/unix"
)

func exchangePaths(a, b string) error       { return renameWith(a, b, unix.RENAME_EXCHANGE) }
func renameNoReplace(from, to string) error { return renameWith(from, to, unix.RENAME_NOREPLACE) }

func renameWith(from, to string, flags uint) error {
	err := unix.Renameat2(unix.AT_FDCWD, from, unix.AT_FDCWD, to, flags)
	// NFS and FUSE answer EINVAL, and some container filters EPERM.
	if errors.Is(err, unix.EINVAL) || errors.Is(err, unix.EPERM) {
		return errors.ErrUnsupported
	}
	return err
}

func isBindMount(path string) bool {
	var status unix.Statx_t
	err := unix.Statx(unix.AT_FDCWD, path, 0, 0, &status)
	return err == nil && status.Attributes&unix.STATX_ATTR_MOUNT_ROOT != 0
}
