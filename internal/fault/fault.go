// Package fault holds the errors that callers act on. They are told apart with
// errors.Is and errors.As, and never by their text.
package fault

import (
	"errors"

	"github.com/wtensor/wtensor/internal/fault/option"
)

var (
	// ErrInput matches the errors that are the user's to mend: bad input, bad
	// usage, or a stated limit passed. The command line exits with code 2 on them.
	ErrInput = errors.New("bad input")
	// ErrConflict matches an input error in two options taken together, which
	// cannot be judged until both are known.
	ErrConflict = errors.New("options in conflict")
	// ErrTooManyTerms matches the input error that a hypergraph's tensor is too large to expand.
	ErrTooManyTerms = errors.New("too many terms")
	// ErrMemory matches the errors that more memory might have prevented.
	ErrMemory = errors.New("too little memory")
)

// marked is an error that also matches a sentinel, without repeating its text.
type marked struct {
	error
	sentinel error
}

func (e marked) Unwrap() []error { return []error{e.error, e.sentinel} }

// Mark returns an error with the text of err that also matches the sentinel.
func Mark(err, sentinel error) error { return marked{err, sentinel} }

// Inputf returns an input error. The message gives the cause and, after a
// semicolon, the way out.
func Inputf(format string, args ...any) error {
	return Mark(Errorf(format, args...), ErrInput)
}

// At is Inputf with a place in front. Line 0 stands for the file as a whole.
func At(file string, line int, format string, args ...any) error {
	cause := Errorf(format, args...)
	if line == 0 {
		return Inputf("%s: %w", file, cause)
	}
	return Inputf("%s:%d: %w", file, line, cause)
}

// OptionError is an input error in the value of one option. It lets a TOML
// file's reader name the line that set the option.
type OptionError struct {
	Option *option.Option
	Err    error
}

func (e *OptionError) Error() string { return e.Err.Error() }
func (e *OptionError) Unwrap() error { return e.Err }

// Optionf returns an OptionError whose message starts with the option's name.
func Optionf(o *option.Option, format string, args ...any) error {
	return &OptionError{o, Inputf("%v %w", o, Errorf(format, args...))}
}

// InapplicableError says that some options are valid, but not for this input.
// A batch leaves them out where they were only defaults.
type InapplicableError struct {
	Options []*option.Option
	Err     error
}

func (e *InapplicableError) Error() string { return e.Err.Error() }
func (e *InapplicableError) Unwrap() error { return e.Err }

// Inapplicable makes an InapplicableError of an input error.
func Inapplicable(err error, options ...*option.Option) error {
	return &InapplicableError{options, err}
}
