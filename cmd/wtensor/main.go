// Command wtensor finds extreme eigenvalues of symmetric tensors and
// hypergraphs, and decides copositivity. docs/reference/commands.md is its manual.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/task"
)

func main() {
	option.UseFlags()
	solvers.ServeIfChild()
	ctx := stop.AtSignal()
	app := newApp()
	err := app.RunContext(ctx, flagsFirst(app, os.Args))
	if code, ok := errors.AsType[exitCode](err); ok {
		textio.Exit(int(code))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "wtensor:", err)
	}
	textio.Exit(task.ExitCode(err))
}

// exitCode ends a command that has printed all there is to say.
type exitCode int

func (c exitCode) Error() string { return fmt.Sprint("exit code ", int(c)) }
