package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/wtensor/wtensor/internal/batch"
	"github.com/wtensor/wtensor/internal/batch/worker"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/guard"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/version"
)

// command is one of the program's commands.
type command struct {
	name, summary string
	// arguments names those that it needs; one in brackets may be left out.
	arguments []string
	// hidden are the flags that only the program passes to itself. The others are in option.Table.
	hidden []cli.Flag
	run    func(*invocation) error
	// handlesInterrupt says that run ends by itself at Ctrl-C, with what it has by then.
	handlesInterrupt bool
}

func commands() []command {
	file := []string{"FILE"}
	return []command{
		{name: option.Eig, arguments: file, run: (*invocation).bound, handlesInterrupt: true,
			summary: "the largest or smallest H- or Z-eigenvalue, with proved bounds"},
		{name: option.Copositive, arguments: file, run: (*invocation).bound, handlesInterrupt: true,
			summary: "whether a tensor is copositive, with a proof or a witness"},
		{name: option.Inspect, arguments: file, run: (*invocation).inspect,
			summary: "a tensor's structure, and the size of its SDP; solves nothing"},
		{name: option.Export, arguments: file, run: writesFile((*invocation).export),
			summary: "write a tensor's SDP in SDPA sparse format"},
		{name: option.Solve, arguments: []string{"FILE.dat-s"}, run: (*invocation).solve, handlesInterrupt: true,
			summary: "solve any SDP in SDPA format, and prove bounds on its value"},
		{name: option.CrossCheck, arguments: file, run: (*invocation).crossCheck, handlesInterrupt: true,
			summary: "run every solver on a tensor, a hypergraph or an SDP, and prove who is right"},
		{name: option.Verify, arguments: []string{"FILE", "CERTIFICATE"}, run: (*invocation).showVerified,
			summary: "check a certificate against the input, with no solver"},
		{name: option.Generate, arguments: []string{"FAMILY"}, run: writesFile((*invocation).generate),
			summary: "write a problem of the family blocks, hyperstar, hyperpath, hypertree or extended-z"},
		{name: option.Convert, arguments: []string{"FILE", "[OUT]"}, run: writesFile((*invocation).convert),
			summary: "write a tensor or hypergraph in another format"},
		{name: option.Batch, arguments: []string{"JOBS.toml"}, run: (*invocation).batch, handlesInterrupt: true,
			hidden:  []cli.Flag{&cli.BoolFlag{Name: worker.Flag, Hidden: true}, &cli.StringFlag{Name: batch.FrozenFlag, Hidden: true}},
			summary: "run many jobs, here or on Slurm, and gather them in a table"},
		{name: "solvers", run: (*invocation).listSolvers,
			summary: "the solvers in this build, and how to get the others"},
		{name: "completion", arguments: []string{"SHELL"}, run: (*invocation).completion,
			summary: "print the completion script for bash, zsh or fish"},
	}
}

func newApp() *cli.App {
	app := &cli.App{
		Name:                      "wtensor",
		Usage:                     "proved H- and Z-eigenvalues of symmetric tensors and hypergraphs, and copositivity",
		UsageText:                 "wtensor COMMAND [ARGUMENTS] [FLAGS]\nwtensor COMMAND --help",
		Version:                   version.String(),
		EnableBashCompletion:      true,
		DisableSliceFlagSeparator: true,                         // a name may hold a comma
		ExitErrHandler:            func(*cli.Context, error) {}, // main chooses the exit code
		OnUsageError:              usageError,
	}
	var names []string
	for _, c := range commands() {
		names, app.Commands = append(names, c.name), append(app.Commands, c.forCLI())
	}
	app.Action = func(c *cli.Context) error {
		if !c.Args().Present() {
			c.App.Writer = c.App.ErrWriter
			_ = cli.ShowAppHelp(c) // the error below says all that matters
			return fault.Inputf("no command was given; try wtensor eig FILE")
		}
		return fault.Inputf("the command %q is unknown; %swtensor --help lists them all", c.Args().First(), suggestion(c.Args().First(), names))
	}
	return app
}

func (c command) forCLI() *cli.Command {
	usage := strings.Join(slices.Concat([]string{"wtensor", c.name}, c.arguments, []string{"[FLAGS]"}), " ")
	result := &cli.Command{Name: c.name, Usage: c.summary, UsageText: usage, HideHelpCommand: true, OnUsageError: usageError}
	for _, o := range flagsOf(c.name) {
		result.Flags = append(result.Flags, newFlag(o, c.name))
	}
	result.Flags = append(result.Flags, c.hidden...)
	result.Action = func(parsed *cli.Context) error {
		needed := slices.DeleteFunc(slices.Clone(c.arguments), func(name string) bool { return name[0] == '[' })
		if given := parsed.NArg(); given < len(needed) || given > len(c.arguments) {
			hint := ""
			if slices.Contains(parsed.Args().Slice(), "false") {
				hint = ", and write a switch as --reduce=false"
			}
			if textio.IsFormula(strings.Join(parsed.Args().Slice(), " ")) {
				hint = "; " + textio.PipeIn
			}
			return fault.Inputf("%s got %d arguments %q; use %s%s", c.name, given, parsed.Args().Slice(), usage, hint)
		}
		// A batch reads the last words of its workers itself.
		if !parsed.Bool(worker.Flag) {
			parsed.Context = guard.Supervise(parsed.Context, parsed.Args().First())
			guard.Watch(parsed.Args().First())
		}
		in, err := newInvocation(parsed)
		if err != nil {
			return err
		}
		defer in.console.close()
		if c.handlesInterrupt {
			return c.run(in)
		}
		_, err = stop.Abandon(parsed.Context, "stopped before it finished", func() (any, error) { return nil, c.run(in) })
		return err
	}
	return result
}

func usageError(c *cli.Context, err error, _ bool) error {
	name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -")
	if !unknown {
		return fault.Inputf("%w; see %s --help", err, c.Command.HelpName)
	}
	var known []string
	for _, flag := range c.Command.Flags {
		known = append(known, "--"+flag.Names()[0])
	}
	switch {
	case slices.Contains(known, "--min") && slices.Contains([]string{"max", "maximum", "largest"}, name):
		return fault.Inputf("%s has no flag --%s; drop it, since the largest eigenvalue is the default, and --min gives the smallest", c.Command.HelpName, name)
	case textio.IsFormula(name):
		return fault.Inputf("-%s is no flag; %s", name, textio.PipeIn)
	}
	return fault.Inputf("%s has no flag --%s; %s--help lists them all", c.Command.HelpName, name, suggestion("--"+name, known))
}

func suggestion(word string, known []string) string {
	if nearest := textio.Nearest(word, known); nearest != "" {
		return "did you mean " + nearest + "? "
	}
	return ""
}

// flagsFirst puts the command first and its arguments last, since urfave/cli
// stops reading flags at the first argument.
func flagsFirst(app *cli.App, args []string) []string {
	if args[len(args)-1] == "--generate-bash-completion" {
		return args
	}
	takesValue := map[string]bool{}
	for _, c := range app.Commands {
		for _, flag := range c.Flags {
			for _, name := range flag.Names() {
				takesValue[name] = flag.(cli.DocGenerationFlag).TakesValue()
			}
		}
	}
	isFlag := func(arg string) bool {
		name, _, _ := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		_, isKnown := takesValue[name]
		return strings.HasPrefix(arg, "--") || strings.HasPrefix(arg, "-") && isKnown
	}
	var flags, words []string
	for i := 1; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--":
			words, i = append(words, args[i+1:]...), len(args)
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			words = append(words, arg)
		case !takesValue[strings.TrimLeft(arg, "-")]:
			flags = append(flags, arg)
		case strings.TrimLeft(arg, "-") == option.Vector.Key && (i+1 == len(args) || isFlag(args[i+1])):
			flags = append(flags, arg, "-")
		case i+1 < len(args):
			flags, i = append(flags, arg, args[i+1]), i+1
		default: // the flag lacks its value, and must not take an argument for it
			return slices.Concat(args[:1], words[:min(1, len(words))], flags, args[i:])
		}
	}
	if len(words) == 0 || app.Command(words[0]) == nil {
		return slices.Concat(args[:1], words, flags)
	}
	return slices.Concat(args[:1], words[:1], flags, []string{"--"}, words[1:])
}
