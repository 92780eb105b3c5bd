package main

import (
	"errors"
	"io"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/task"
)

// invocation is one call of a command, with its checked settings. Their Task is the
// command, and their Input its first argument.
type invocation struct {
	settings
	cli     *cli.Context
	console *console
}

func newInvocation(c *cli.Context) (in *invocation, err error) {
	in = &invocation{cli: c}
	in.Task, in.Input = c.Command.Name, c.Args().First()
	var config *textio.TOML
	if c.IsSet(option.Config.Key) {
		if config, err = in.readConfig(c.String(option.Config.Key)); err != nil {
			return nil, err
		}
	}
	if err := in.readFlags(c); err != nil {
		return nil, err
	}
	if err := in.ValidateOptions(); err != nil {
		if bad, ok := errors.AsType[*fault.OptionError](err); ok && config != nil && !c.IsSet(bad.Option.Key) {
			return nil, fault.At(config.Name, config.Line(bad.Option.Path()...), "%w", err)
		}
		return nil, err
	}
	if in.Threads > 0 {
		runtime.GOMAXPROCS(min(in.Threads, runtime.GOMAXPROCS(0)))
	}
	in.console = newConsole(os.Stderr, in.Quiet, in.Verbose)
	return in, nil
}

func (in *invocation) argument(i int) string { return in.cli.Args().Get(i) }

func (in *invocation) env() task.Env {
	return task.Env{Progress: in.console.progress, Note: in.console.note, WritesVector: in.Vector != ""}
}

// run does a task with the C solvers in child processes.
func (in *invocation) run() (*task.Outcome, error) {
	env := in.env()
	var release func()
	env.Solvers, release = solvers.Isolated(in.Config)
	defer release()
	start := time.Now()
	outcome, err := task.Run(in.cli.Context, in.Spec, env)
	if in.JSON && task.ExitCode(err) == task.ExitBounds {
		err = errors.Join(err, present(in, task.TimedOut(in.Spec, err, time.Since(start)), nil))
	}
	return outcome, err
}

// present shows a result, as JSON or for a person. Where an output file is
// standard output, the result goes to standard error.
func present[T any](in *invocation, report T, forPerson func(io.Writer, T)) error {
	in.console.close()
	show := func(w io.Writer) error {
		if !in.JSON {
			forPerson(w, report)
			return nil
		}
		return writeJSON(w, report, in.console.noted())
	}
	if slices.Contains([]string{in.Vector, in.Certificate, in.Output}, "-") {
		return show(os.Stderr)
	}
	return textio.WriteFile("-", show)
}

// writeIfNamed writes a file that the user need not have asked for.
func writeIfNamed(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	return textio.WriteFile(path, write)
}
