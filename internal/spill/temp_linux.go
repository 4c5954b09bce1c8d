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

func willNeed(file *os.File, at, size int64) {
	_ = unix.Fadvise(int(file.Fd()), at, size, unix.FADV_WILLNEED) // only a hint
}
