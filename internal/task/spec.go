// Package task is what the command line and batches share: one problem with
// its options, under the names of the flags, and the report that answers it.
package task

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/solvers"
)

// The tasks, named as their commands.
const (
	Eig        = option.Eig
	Copositive = option.Copositive
	CrossCheck = option.CrossCheck
	Solve      = option.Solve
)

// Spec is one problem and the values of its options, in the fields that the rows
// of option.Table name. A zero value stands for the default.
type Spec struct {
	// Task, Input and Family are the command and its argument.
	Task, Input, Family string
	ReadOptions
	// Table names a CSV file, and Stack says that the input is an array of tensors. Either gives a problem for each row.
	Table string
	Stack bool
	// Options and Generated are incomplete; Library and Generator fill in the rest.
	wtensor.Options
	Generated wtensor.Family
	solvers.Config

	// The library takes these in another form. A job's hash tells a nil Reduce or
	// Top from any value, the default too.
	Reduce  *bool
	Top     *int
	Seed    int64
	Timeout Timeout
}

// ReadOptions are those of wtensor.ReadOptions, as the readers take them.
type ReadOptions = formats.Options

// Validate reports the first value that is not allowed, without opening a file.
func (s Spec) Validate() error {
	switch {
	case !slices.Contains(option.Tasks, s.Task):
		return fault.Inputf("task %q is unknown; choose %s", s.Task, fault.OneOf(option.Tasks))
	case (s.Input == "") == (s.Family == ""):
		return fault.Inputf("input and family are both given, or neither; give one of them")
	case s.Task == Solve && s.Family != "":
		return &fault.OptionError{Option: option.Family, Err: fault.Inputf("family makes a tensor, and solve takes an SDPA file; use input, or the task eig")}
	}
	return s.ValidateOptions()
}

// ValidateOptions is Validate for all but the command and its argument.
func (s Spec) ValidateOptions() error {
	if s.Top != nil && *s.Top < 0 {
		return fault.Optionf(option.Top, "is %d; give the number of entries to print, or 0 for none", *s.Top)
	}
	return cmp.Or(formats.Validate(s.ReadOptions), s.Config.Validate(), s.Library(Env{}).Validate(), s.validateRows())
}

// HasRows reports whether the input stands for a problem for each row.
func (s Spec) HasRows() bool { return s.Table != "" || s.Stack }

func (s Spec) validateRows() error {
	onlyForOne := func(o *option.Option) error {
		return fault.Inapplicable(fault.Optionf(o, "is for one problem, and not for rows; drop it, and ask for %v to get every entry of each row's vector", option.Vector), o)
	}
	switch {
	case !s.HasRows() || !option.CSV.IsFlagOf(s.Task):
	case s.Table != "" && s.Stack:
		return fault.Mark(fault.Optionf(option.CSV, "and %v do not go together: the first is for a form with parameters, and the second for an array of tensors; drop one of them", option.Stack), fault.ErrConflict)
	case s.Top != nil && option.Top.IsFlagOf(s.Task):
		return onlyForOne(option.Top)
	case s.Components && option.Components.IsFlagOf(s.Task):
		return onlyForOne(option.Components)
	}
	return nil
}

// Unset gives an option its default, and reports whether it had another value.
func (s *Spec) Unset(unwanted *option.Option) bool {
	value := unwanted.In(s)
	wasSet := !value.IsZero()
	value.SetZero()
	return wasSet
}

// ParameterText returns the value of a parameter at a path in a TOML file, with all its digits.
func ParameterText(file *textio.TOML, name string, value any, path ...string) (string, error) {
	text, isPlain := file.Digits(value, path...)
	parameters, err := source.Parameters(name + "=" + text)
	if !isPlain || err == nil && len(parameters) != 1 {
		err = fmt.Errorf(`set.%s is not one number; write it as -1.5 or "2/3", and sweep over several in a batch`, name)
	}
	if err != nil {
		return "", fault.At(file.Name, file.Line(path...), "%w", err)
	}
	return text, nil
}

// Library returns the options as the library takes them.
func (s Spec) Library(env Env) wtensor.Options {
	o := s.Options
	o.Literal, o.Seed = s.Reduce != nil && !*s.Reduce, uint64(s.Seed)
	if s.Top != nil {
		o.Top = cmp.Or(*s.Top, -1) // to the library, zero is the default
	}
	o.Solvers, o.Progress = env.Solvers, env.Progress
	o.EveryEntry, o.LeadingOnly = env.WritesVector || s.Sizes == source.AllSizes || s.Sizes == source.Faces, !env.WritesVector
	return o
}

// Generator returns the generated problem that the Spec names.
func (s Spec) Generator() wtensor.Family {
	f := s.Generated
	f.Name, f.Order, f.Seed = s.Family, s.Order, uint64(s.Seed)
	return f
}

// Timeout is a duration that is written as 90s or 1h30m, or as a number of
// seconds. Zero means none.
type Timeout time.Duration

// Limit returns a context that also ends after t.
func (t Timeout) Limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if t == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, time.Duration(t))
}

// UnmarshalText reads either form.
func (t *Timeout) UnmarshalText(text []byte) error {
	duration, err := time.ParseDuration(string(text))
	if seconds, notNumber := strconv.ParseFloat(string(text), 64); notNumber == nil && math.Abs(seconds) < 1e9 {
		duration, err = time.Duration(math.Ceil(seconds*float64(time.Second))), nil
	}
	if err != nil || duration < 0 {
		return fault.Optionf(option.Timeout, "%q is not a duration; write it as 90, 90s, 15m or 2h", text)
	}
	*t = Timeout(duration)
	return nil
}

// MarshalText writes the first form.
func (t Timeout) MarshalText() ([]byte, error) { return []byte(time.Duration(t).String()), nil }
