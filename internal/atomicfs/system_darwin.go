package atomicfs

import "golang.org/x/sys/unix"

// A file system without these answers ENOTSUP, which is errors.ErrUnsupported.

func exchangePaths(a, b string) error       { return unix.RenamexNp(a, b, unix.RENAME_SWAP) }
func renameNoReplace(from, to string) error { return unix.RenamexNp(from, to, unix.RENAME_EXCL) }

func isBindMount(string) bool { return false }
