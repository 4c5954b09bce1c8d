package atomicfs

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"jfa-pipe/internal/fault"
)

func TestAFileSystemWithoutRenameIsRefusedAtOnce(t *testing.T) {
	t.Cleanup(func() { trialRename = os.Rename })
	for _, cause := range []error{syscall.ENOSYS, syscall.EXDEV, syscall.EPERM, syscall.EIO} {
		trialRename = func(from, to string) error { return &os.LinkError{Op: "rename", Old: from, New: to, Err: cause} }
		parent := t.TempDir()
		_, dirErr := StageDir(filepath.Join(parent, "run"), nil)
		_, fileErr := StageFile(filepath.Join(parent, "labels"), nil)
		for _, err := range []error{dirErr, fileErr} {
			if !fault.IsInput(err) || !strings.Contains(err.Error(), "s3://") {
				t.Errorf("%v: got %v", cause, err)
			}
		}
		if left, _ := os.ReadDir(parent); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	}
}
