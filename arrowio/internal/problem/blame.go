package problem

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"syscall"

	"jfa-pipe/internal/fault"
)

var ErrTruncated = errors.New("it ends early: it is truncated, or the step that writes it failed")

// Truncated explains an end of input where more was due.
func Truncated(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrTruncated
	}
	return err
}

// Blame names the source of err, and counts it against the input unless the
// system is at fault, in which case a retry may help.
func Blame(source string, err error) error {
	if err == nil || fault.IsInput(err) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	pathErr, fromSystem := errors.AsType[*fs.PathError](err)
	if fromSystem {
		err = pathErr.Err
	}
	lasting := errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) ||
		errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.EISDIR)
	if fault.IsPassing(err) || (fromSystem || errors.As(err, new(syscall.Errno))) && !lasting {
		return fmt.Errorf("%s: %w", source, err)
	}
	return fault.Input("%s: %w", source, err)
}

// Contain turns a panic into an error. Arrow's arrays report bad data in that way.
func Contain(source func() string, err *error) {
	if cause := recover(); cause != nil {
		*err = fault.Input("%s: the data is damaged: %v", source(), cause)
	}
}

// Notes collects warnings.
type Notes struct{ Warnings []string }

func (n *Notes) Warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(n.Warnings, text) {
		n.Warnings = append(n.Warnings, text)
	}
}
