// Package option names the options in messages, in the words of whoever set
// them: as Go fields for a caller of the library, and as flags for a user of
// the command line.
package option

import (
	"fmt"
	"strings"
	"sync/atomic"
)

// Option is one thing that a user can set.
type Option struct {
	// Key is the flag without its dashes, and the TOML key. That of a solver's
	// own setting is dotted, as in csdp.tolerance.
	Key string
	// Field is the exported Go field.
	Field string
}

// The options for reading a file.
var (
	Format    = Option{"format", "ReadOptions.Format"}
	Operator  = Option{"operator", "ReadOptions.Operator"}
	Order     = Option{"order", "ReadOptions.Order"}
	Sizes     = Option{"sizes", "ReadOptions.Sizes"}
	Entries   = Option{"entries", "ReadOptions.Entries"}
	IndexBase = Option{"index-base", "ReadOptions.IndexBase"}
	Repeats   = Option{"repeats", "ReadOptions.Repeats"}
	Encoding  = Option{"encoding", "ReadOptions.Encoding"}
	Header    = Option{"header", "ReadOptions.Header"}
	Decimal   = Option{"decimal", "ReadOptions.Decimal"}
	Array     = Option{"array", "ReadOptions.Array"}
	Set       = Option{"set", "ReadOptions.Set"}
)

// The options for generating a problem.
var (
	Family      = Option{"family", "Family.Name"}
	FamilyOrder = Option{"order", "Family.Order"}
	Edges       = Option{"edges", "Family.Edges"}
	Weighted    = Option{"weighted", "Family.Weighted"}
	Blocks      = Option{"blocks", "Family.Blocks"}
	BlockSize   = Option{"block-size", "Family.BlockSize"}
)

// The options for a computation.
var (
	Kind       = Option{"kind", "Options.Kind"}
	Method     = Option{"method", "Options.Method"}
	Literal    = Option{"reduce", "Options.Literal"}
	Solver     = Option{"solver", "Options.Solver"}
	Tolerance  = Option{"tol", "Options.Tolerance"}
	Effort     = Option{"effort", "Options.Effort"}
	Threads    = Option{"threads", "Options.Threads"}
	Top        = Option{"top", "Options.Top"}
	Identity   = Option{"identity", "Options.Identity"}
	Components = Option{"components", "Options.Components"}
	Prove      = Option{"prove", "Options.Prove"}
	Min        = Option{"min", "Options.Min"}
	Timeout    = Option{"timeout", "the context's deadline"}
)

var asFlags atomic.Bool

// UseFlags makes every later message name flags. Like a locale, it holds for
// the whole process, and the command line sets it as it starts.
func UseFlags() { asFlags.Store(true) }

// Either returns the words for the command line, or those for a Go caller.
func Either(forFlags, forGo string) string {
	if asFlags.Load() {
		return forFlags
	}
	return forGo
}

// Noun returns what an option is called.
func Noun() string { return Either("flag", "field") }

// OfSolver returns a setting that the solver has of its own.
func OfSolver(solver, key, field string) Option { return Option{solver + "." + key, field} }

// Path returns the TOML table, if there is one, and then the key within it.
func (o Option) Path() []string { return strings.Split(o.Key, ".") }

// String returns --tol or Options.Tolerance. A solver's own setting has no
// flag, and is named by the key in its TOML table.
func (o Option) String() string {
	_, setting, isSetting := strings.Cut(o.Key, ".")
	switch {
	case !asFlags.Load():
		return o.Field
	case isSetting:
		return setting
	}
	return "--" + o.Key
}

// With returns the option as it is set to a value: --format edges, or
// ReadOptions.Format = "edges".
func (o Option) With(value any) string {
	if !asFlags.Load() {
		return fmt.Sprintf("%s = %#v", o.Field, value)
	}
	if literal, ok := value.(bool); ok && o == Literal { // its flag says the opposite
		return fmt.Sprintf("%s=%t", o, !literal)
	}
	return fmt.Sprint(o, " ", ShellWord(fmt.Sprint(value)))
}

// ShellWord quotes a word where that is needed to paste it into a shell.
func ShellWord(word string) string {
	if strings.Trim(strings.ToLower(word), "abcdefghijklmnopqrstuvwxyz0123456789_-./=:,+") == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
