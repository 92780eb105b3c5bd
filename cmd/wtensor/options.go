package main

import (
	"cmp"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/task"
)

// settings hold every option, in the fields that the rows of option.Table name.
type settings struct {
	task.Spec
	JSON, Quiet, Verbose                 bool
	Vector, Certificate, Output, Out, To string
}

// flagsOf returns the options of a command as its help lists them: its own, then
// those for reading a file, then those of every command.
func flagsOf(command string) []*option.Option {
	var own, reading, common []*option.Option
	for _, o := range option.Table {
		switch {
		case !o.IsFlagOf(command):
		case o.Commands == nil:
			common = append(common, o)
		case o.IsForReading():
			reading = append(reading, o)
		default:
			own = append(own, o)
		}
	}
	return slices.Concat(own, reading, common)
}

// helpLists fills in the lists that the table cannot import.
var helpLists = strings.NewReplacer("{formats}", strings.Join(formats.Names(), ", "), "{solvers}", fault.OneOf(solvers.Names()))

func newFlag(o *option.Option, command string) cli.Flag {
	help, aliases := cmp.Or(o.HelpIn[command], o.Help), strings.Fields(o.Alias)
	if strings.Contains(help, "{") {
		help = helpLists.Replace(help)
	}
	switch o.Type {
	case option.Switch:
		return &cli.BoolFlag{Name: o.Key, Aliases: aliases, Usage: help, Value: o.Default == "true", DisableDefaultText: o.Default == ""}
	case option.Integer:
		return &cli.Int64Flag{Name: o.Key, Aliases: aliases, Usage: help, DefaultText: o.Default, Base: 10}
	case option.Real:
		return &cli.Float64Flag{Name: o.Key, Aliases: aliases, Usage: help, DefaultText: o.Default}
	case option.Parameters, option.InputFiles:
		return &cli.StringSliceFlag{Name: o.Key, Aliases: aliases, Usage: help, KeepSpace: o.Type == option.InputFiles}
	}
	return &cli.StringFlag{Name: o.Key, Aliases: aliases, Usage: help} // the help marks the default among the choices
}

// readFlags sets the options whose flags are given.
func (s *settings) readFlags(c *cli.Context) error {
	for _, o := range flagsOf(c.Command.Name) {
		if !o.IsConfigKey() || !c.IsSet(o.Key) {
			continue
		}
		field := o.In(s)
		if field.Kind() == reflect.Pointer {
			field.Set(reflect.New(field.Type().Elem()))
			field = field.Elem()
		}
		switch o.Type {
		case option.Integer:
			if field.OverflowInt(c.Int64(o.Key)) {
				return fault.Optionf(o, "is %d, which is out of range", c.Int64(o.Key))
			}
			field.SetInt(c.Int64(o.Key))
		case option.Duration:
			if err := field.Addr().Interface().(*task.Timeout).UnmarshalText([]byte(c.String(o.Key))); err != nil {
				return err
			}
		case option.Parameters:
			field.SetString(source.SetOver(source.JoinSets(c.StringSlice(o.Key)...), field.String()))
		case option.InputFiles:
			field.Set(reflect.ValueOf(c.StringSlice(o.Key)))
		default:
			field.Set(reflect.ValueOf(c.Value(o.Key)))
		}
	}
	return nil
}

// readConfig sets the options that a TOML file has.
func (s *settings) readConfig(path string) (*textio.TOML, error) {
	var parameters map[string]any
	targets := map[string]any{}
	for _, o := range option.Table {
		switch {
		case !o.IsConfigKey():
		case o.Type == option.Parameters:
			targets[o.Key] = &parameters
		case o == option.Vector:
			targets[o.Key] = (*pathOrSwitch)(&s.Vector)
		case o.Type == option.InputFiles:
			targets[o.Key] = (*paths)(o.In(s).Addr().Interface().(*[]string))
		default:
			targets[o.Key] = o.In(s).Addr().Interface()
		}
	}
	config, err := textio.DecodeTOML(path, targets)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		value, err := task.ParameterText(config, name, parameters[name], option.Set.Key, name)
		if err != nil {
			return nil, err
		}
		s.Set = source.JoinSets(s.Set, name+"="+value)
	}
	return config, nil
}

// pathOrSwitch is a file's name in TOML, or true for the flag without one.
type pathOrSwitch string

// UnmarshalTOML reads either form.
func (p *pathOrSwitch) UnmarshalTOML(value any) error {
	switch value := value.(type) {
	case string:
		*p = pathOrSwitch(value)
	case bool:
		if value {
			*p = "-"
		}
	default:
		return errors.New(`give a file's name in "quotes", or true`)
	}
	return nil
}

// paths is one file name in TOML, or a list of them.
type paths []string

// UnmarshalTOML reads either form.
func (p *paths) UnmarshalTOML(value any) error {
	list, isList := value.([]any)
	if !isList {
		list = []any{value}
	}
	for _, item := range list {
		path, isText := item.(string)
		if !isText {
			return errors.New(`give a file's name in "quotes", or a list of them`)
		}
		*p = append(*p, path)
	}
	return nil
}
