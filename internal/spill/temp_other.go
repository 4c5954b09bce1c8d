//go:build !linux && !windows

package spill

import "os"

func createTemp(dir string) (*os.File, error) { return createUnlinked(dir) }

// willNeed leaves prefetching to the system's read-ahead.
func willNeed(*os.File, int64, int64) {}
