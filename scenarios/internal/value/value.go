// Package value reads and writes the typed values of a scenario as text, in the
// same way for a flag and for a file.
package value

import (
	"errors"
)

// Value reads and writes one field as text. What Get returns, Set reads back
// exactly; an empty text means that the field is not set.
type Value struct {
	Get      func() string
	Set      func(string) error
	Choices  []string // the words to offer, if there are only a few
	IsSwitch bool     // its flag needs no value
	IsText   bool     // never a number, whatever it looks like
}

// ErrEmpty refuses a value that was left out.
var ErrEmpty = errors.New("it needs a value")

// Parsed holds a field that a pair of functions read and write. A text that is refused leaves the field as it was.
func Parsed[T any](field *T, parse func(string) (T, error), format func(T) string) Value {
	return Value{
		Get: func() string { return format(*field) },
		Set: func(text string) error {
			x, err := parse(text)
			if err == nil {
				*field = x
			}
			return err
		},
	}
}

// Optional makes a field's zero value mean that it is not set.
func Optional[T comparable](field *T, v Value) Value {
	get := v.Get
	v.Get = func() string {
		if *field == *new(T) {
			return ""
		}
		return get()
	}
	return v
}
