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
