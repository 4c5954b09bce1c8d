// Package fault marks the errors that a retry cannot cure, so that the command
// can tell a scheduler which kind of failure it had.
package fault

import (
	"errors"
	"fmt"
)

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// Input formats an error, as fmt.Errorf does, that blames the input or the usage.
func Input(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

// IsInput reports whether err or an error that it wraps came from Input.
func IsInput(err error) bool {
	return errors.As(err, new(inputError))
}

type passingError struct{ error }

func (e passingError) Unwrap() error { return e.error }

// Passing formats an error that a retry may cure, and that no caller should blame on the input.
func Passing(format string, args ...any) error {
	return passingError{fmt.Errorf(format, args...)}
}

// IsPassing reports whether err or an error that it wraps came from Passing.
func IsPassing(err error) bool {
	return errors.As(err, new(passingError))
}

// ErrChanged is the error of a file that was rewritten between two reads.
var ErrChanged = Passing("it was rewritten while it was being read; run again once its writer has finished")
