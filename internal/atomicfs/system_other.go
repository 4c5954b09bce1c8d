//go:build unix && !linux && !darwin

package atomicfs

import "errors"

func exchangePaths(_, _ string) error   { return errors.ErrUnsupported }
func renameNoReplace(_, _ string) error { return errors.ErrUnsupported }
func isBindMount(string) bool           { return false }
