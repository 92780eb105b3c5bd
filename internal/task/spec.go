// Package task is what the command line and batches share: one problem with
// its options, under the names of the flags, and the report that answers it.
package task

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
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
	Eig        = "eig"
	Copositive = "copositive"
	CrossCheck = "crosscheck"
	Solve      = "solve"
)

// Spec is one problem and the options for it. Each TOML key and JSON field is
// the flag of the same name, and a zero value stands for the default.
type Spec struct {
	// Task, Input and Family are the command and its argument.
	Task   string `toml:"task" json:"task,omitzero"`
	Input  string `toml:"input" json:"input,omitzero"`
	Family string `toml:"family" json:"family,omitzero"`
	Options
	// Solutions are further files for a cross-check. In a batch a list is a sweep.
	Solutions []string `json:"-"`
}

// ReadOptions are those of wtensor.ReadOptions, as the readers take them.
type ReadOptions = formats.Options

// Options are the part of a Spec that the command line takes as flags.
type Options struct {
	ReadOptions

	Edges     int     `toml:"edges" json:"edges,omitzero"`
	Weighted  bool    `toml:"weighted" json:"weighted,omitzero"`
	Blocks    int     `toml:"blocks" json:"blocks,omitzero"`
	BlockSize int     `toml:"block-size" json:"block-size,omitzero"`
	Diagonal  float64 `toml:"diagonal" json:"diagonal,omitzero"`

	Min        bool    `toml:"min" json:"min,omitzero"`
	Kind       string  `toml:"kind" json:"kind,omitzero"`
	Method     string  `toml:"method" json:"method,omitzero"`
	Reduce     *bool   `toml:"reduce" json:"reduce,omitzero"`
	Solver     string  `toml:"solver" json:"solver,omitzero"`
	Tol        float64 `toml:"tol" json:"tol,omitzero"`
	Effort     int     `toml:"effort" json:"effort,omitzero"`
	Top        *int    `toml:"top" json:"top,omitzero"`
	Identity   bool    `toml:"identity" json:"identity,omitzero"`
	Components bool    `toml:"components" json:"components,omitzero"`
	Seed       int64   `toml:"seed" json:"seed,omitzero"`
	Threads    int     `toml:"threads" json:"threads,omitzero"`
	Timeout    Timeout `toml:"timeout" json:"timeout,omitzero"`
	Solution   string  `toml:"solution" json:"solution,omitzero"`
	Prove      bool    `toml:"prove" json:"prove,omitzero"`

	// Config holds the tables [csdp], [scs] and [go].
	solvers.Config
}

// Validate reports the first value that is not allowed, without opening a file.
func (s Spec) Validate() error {
	switch {
	case !slices.Contains([]string{Eig, Copositive, CrossCheck, Solve}, s.Task):
		return fault.Inputf("task %q is unknown; choose eig, copositive, crosscheck or solve", s.Task)
	case (s.Input == "") == (s.Family == ""):
		return fault.Inputf("input and family are both given, or neither; give one of them")
	case s.Task == Solve && s.Family != "":
		return &fault.OptionError{Option: option.Family, Err: fault.Inputf("family makes a tensor, and solve takes an SDPA file; use input, or the task eig")}
	}
	return s.Options.Validate()
}

// Validate reports the first value that is not allowed.
func (o Options) Validate() error {
	if o.Top != nil && *o.Top < 0 {
		return fault.Optionf(option.Top, "is %d; give the number of entries to print, or 0 for none", *o.Top)
	}
	return cmp.Or(formats.Validate(o.ReadOptions), o.Config.Validate(), o.Library(Env{}).Validate())
}

// Unset gives an option its default, and reports whether it had another value.
func (o *Options) Unset(unwanted option.Option) bool {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Options]()) {
		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if value := reflect.ValueOf(o).Elem().FieldByIndex(field.Index); key == unwanted.Key && !value.IsZero() {
			value.SetZero()
			return true
		}
	}
	return false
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
func (o Options) Library(env Env) wtensor.Options {
	top := 0
	if o.Top != nil {
		top = cmp.Or(*o.Top, -1) // to the library, zero is the default
	}
	return wtensor.Options{
		Min: o.Min, Kind: o.Kind, Method: o.Method, Literal: o.Reduce != nil && !*o.Reduce, Solver: o.Solver, Solvers: env.Solvers,
		Tolerance: o.Tol, Effort: o.Effort, Threads: o.Threads, Seed: uint64(o.Seed), Top: top,
		Identity: o.Identity, Components: o.Components,
		EveryEntry: env.WritesVector || o.Sizes == source.AllSizes || o.Sizes == source.Faces, LeadingOnly: !env.WritesVector,
		Prove: o.Prove, Progress: env.Progress,
	}
}

// Generator returns the generated problem that the Spec names.
func (s Spec) Generator() wtensor.Family {
	return wtensor.Family{
		Name: s.Family, Order: s.Order, Edges: s.Edges, Seed: uint64(s.Seed), Weighted: s.Weighted,
		Blocks: s.Blocks, BlockSize: s.BlockSize, Diagonal: s.Diagonal,
	}
}

// Timeout is a duration that is written as 90s or 1h30m, or as a number of
// seconds. Zero means none.
type Timeout time.Duration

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
