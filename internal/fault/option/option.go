// Package option is the table of all that a user can set. The flags and their help,
// the keys of a configuration file and the keys of a batch follow from its rows.
// Messages name an option by its row, in the words of whoever set it: as a Go
// field for a caller of the library, and as a flag for a user of the command line.
package option

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
)

// Option is a row of the table.
type Option struct {
	// Key is the flag without its dashes, and the TOML key. Alias is a short flag.
	Key, Alias string
	Type       Type
	// Default is for people to read: the code takes the zero value for the default.
	Default string
	// Choices, if there are any, are the values that the option allows.
	Choices []string
	// Help has the value's name in backquotes, and HelpIn replaces it for some
	// commands. A row without help has no flag.
	Help   string
	HelpIn map[string]string

	// Field is the name for a Go caller. Its last part is the field of task.Spec that
	// holds the value, unless Stored names another. With neither, the row is only a
	// flag, which its command reads.
	Field, Stored string

	// Commands have the flag, and nil stands for all. A job takes the key if its task is
	// one of them or of OtherTasks. The tasks of IgnoredBy take it with a note, because
	// stored results have it in their names.
	Commands, OtherTasks, IgnoredBy []string
	// Families are those whose jobs take the key, and nil stands for all and for files.
	Families []string
	// NeedsSDP keeps the key from a job whose method solves none.
	NeedsSDP bool
	// Argument says that a command line has this as the command or its argument.
	Argument bool
	InJob    Role
}

// Type is the kind of value that an option takes.
type Type int

// The types.
const (
	Switch Type = iota + 1
	Text
	Integer
	Real
	Duration
	Parameters     // NAME=VALUE in a flag that repeats, and a table in TOML
	InputFile      // a batch expands globs, and the content is part of a job's identity
	InputFiles     // the same in a flag that repeats; a job has one of them
	OutputFile     // a path, but in a job true or false
	SolverSettings // a TOML table, whose keys are the tags in solvers.Config
)

// Role is what an option is to a job of a batch.
type Role int

// The roles.
const (
	Identifying    Role = iota // part of the job's name and hash
	NotIdentifying             // a key that can change while the stored result stays
	NoKey                      // not a key of a job
)

// Table has every option.
var Table []*Option

func add(o Option) *Option {
	Table = append(Table, &o)
	return &o
}

// IsFlagOf reports whether the command has the flag.
func (o *Option) IsFlagOf(command string) bool { return o.Help != "" && includes(o.Commands, command) }

// IsConfigKey reports whether a configuration file may set it, as it may for any command.
func (o *Option) IsConfigKey() bool { return (o.Field != "" || o.Stored != "") && !o.Argument }

// IsForReading reports whether it is a field of ReadOptions.
func (o *Option) IsForReading() bool { return strings.HasPrefix(o.Field, "ReadOptions.") }

// SuitsTask reports whether a job with this task takes the key.
func (o *Option) SuitsTask(task string) bool {
	return includes(o.Commands, task) || slices.Contains(o.OtherTasks, task) || slices.Contains(o.IgnoredBy, task)
}

// SuitsFamily reports whether a job with this family, or NoFamily, takes the key.
func (o *Option) SuitsFamily(family string) bool { return includes(o.Families, family) }

func includes(list []string, name string) bool { return list == nil || slices.Contains(list, name) }

// Index returns where a struct holds the value, as reflect.Value.FieldByIndex takes it.
// It panics if there is no such field, which is a mistake in the row.
func (o *Option) Index(holder reflect.Type) (index []int) {
	for name := range strings.SplitSeq(cmp.Or(o.Stored, o.Field[strings.IndexByte(o.Field, '.')+1:]), ".") {
		field, found := holder.FieldByName(name)
		if !found {
			panic(fmt.Sprintf("%v has no field %q for the option %s", holder, name, o.Key))
		}
		index, holder = append(index, field.Index...), field.Type
	}
	return index
}

// In returns the field that holds the value, given a pointer to a struct.
func (o *Option) In(holder any) reflect.Value {
	value := reflect.ValueOf(holder).Elem()
	return value.FieldByIndex(o.Index(value.Type()))
}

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

// OfSolver returns a setting that the solver has of its own. Its key is dotted, as in csdp.tolerance.
func OfSolver(solver, key, field string) *Option {
	return &Option{Key: solver + "." + key, Field: field}
}

// Path returns the TOML table, if there is one, and then the key within it.
func (o *Option) Path() []string { return strings.Split(o.Key, ".") }

// String returns --tol or Options.Tolerance. A solver's own setting has no
// flag, and is named by the key in its TOML table.
func (o *Option) String() string {
	_, setting, isSetting := strings.Cut(o.Key, ".")
	switch {
	case !asFlags.Load():
		return cmp.Or(o.Field, o.Key)
	case isSetting:
		return setting
	}
	return "--" + o.Key
}

// With returns the option as it is set to a value: --format edges, or
// ReadOptions.Format = "edges".
func (o *Option) With(value any) string {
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
