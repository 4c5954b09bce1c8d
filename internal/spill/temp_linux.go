package spill

import (
	"os"

	"golang.org/x/sys/unix"
)

// createTemp opens a file that never has a name, where the file system can.
func createTemp(dir string) (*os.File, error) {
	if file, err := os.OpenFile(dir, os.O_RDWR|os.O_EXCL|unix.O_TMPFILE, 0o600); err == nil {
		return file, nil
	}
	return createUnlinked(dir)
}

// willNeed asks piece by piece, as Linux cuts each request to its read-ahead window.
func willNeed(file *os.File, at, size int64) {
	const window = 128 << 10
	for end := at + size; at < end; at += window {
		_ = unix.Fadvise(int(file.Fd()), at, min(window, end-at), unix.FADV_WILLNEED) // only a hint
	}
}
