// Package input marks errors that are the user's to fix: a bad flag or a bad
// file. The command exits 2 on them and 1 on any other error.
package input

import (
	"errors"
	"fmt"
)

// Error is a fault in a file or a flag.
type Error struct {
	Source string // a file's path or a flag such as "--alpha"; may be empty
	Line   int    // from 1; 0 when no line applies
	Cause  error
}

// Errorf returns an *Error whose cause is formatted as by fmt.Errorf.
func Errorf(source string, line int, format string, args ...any) error {
	return &Error{Source: source, Line: line, Cause: fmt.Errorf(format, args...)}
}

func (e *Error) Error() string {
	switch {
	case e.Source == "":
		return e.Cause.Error()
	case e.Line == 0:
		return fmt.Sprintf("%s: %v", e.Source, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %v", e.Source, e.Line, e.Cause)
}

func (e *Error) Unwrap() error { return e.Cause }

// IsError reports whether err is or wraps an *Error.
func IsError(err error) bool {
	var target *Error
	return errors.As(err, &target)
}
