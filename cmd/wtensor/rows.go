package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/term"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/rows"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/task"
)

func errOutNeedsRows() error {
	return fault.Optionf(option.Out, "is for the results of a table or stack; add %s or %v, or send one problem's result to a file with > FILE",
		option.CSV.With("FILE"), option.Stack)
}

// counted is what --json says of a table or stack as a whole.
type counted struct {
	Rows     int            `json:"rows"`
	Statuses map[string]int `json:"statuses"`
	Verdicts map[string]int `json:"verdicts"`
	Input    rows.Input     `json:"input"`
}

// boundRows is bound for each row of a table or stack.
func (in *invocation) boundRows() error {
	files := rows.Files{Results: cmp.Or(in.Out, "-"), Vectors: in.Vector, Certificate: in.Certificate, JSON: in.JSON}
	if in.Vector == "-" {
		files.Vectors, files.VectorColumns = "", true
	}
	if err := in.checkRowOutputs(files); err != nil {
		return err
	}
	isStandard := func(path string) bool { return path == "-" || path == os.Stdout.Name() }
	usesStandard := slices.ContainsFunc([]string{files.Results, files.Vectors, files.Certificate}, isStandard)
	env := in.env()
	if usesStandard && !in.Verbose && term.IsTerminal(int(os.Stdout.Fd())) {
		env.Progress = nil // the rows would run into the bar, and they show the progress themselves
	}
	var release func()
	env.Solvers, release = solvers.Isolated(in.Config)
	defer release()
	tally, err := rows.Run(in.cli.Context, in.Spec, env, rows.Range{}, files)
	if errors.Is(err, syscall.EPIPE) { // the reader has all that it wants
		return exitCode(task.ExitBounds)
	}
	if err != nil {
		return err
	}
	if in.Vector, in.Output = "", ""; usesStandard {
		in.Output = "-"
	}
	if !usesStandard || !in.Quiet {
		err = present(in, counted{tally.Rows, tally.Statuses, tally.Verdicts, tally.Input}, func(w io.Writer, c counted) {
			row(w, "rows", "%d", c.Rows)
			describeCounts(w, "status", c.Statuses)
			describeCounts(w, verdictName(string(in.Question())), c.Verdicts)
			describeRowInput(w, c.Input)
		})
	}
	return cmp.Or[error](err, exitCode(tally.Exit))
}

// checkRowOutputs also looks at standard input: the files are written while it is still being read.
func (in *invocation) checkRowOutputs(files rows.Files) error {
	paths := []string{files.Results, files.Vectors, files.Certificate}
	if textio.IsRegular(files.Results) {
		paths = append(paths, files.Results+rows.JournalSuffix)
	}
	if standard, err := os.Stdin.Stat(); err == nil && standard.Mode().IsRegular() {
		for _, path := range paths {
			if output, err := os.Stat(path); err == nil && os.SameFile(standard, output) {
				return errIsInput(path)
			}
		}
	}
	if files.Results == "-" && files.Certificate == "-" {
		return fault.Inputf("the results and the certificate would both go to standard output; name a file for %v or %v", option.Out, option.Certificate)
	}
	return in.checkOutputs(paths...)
}

// verdictName keeps the sign of a largest eigenvalue from being read as a verdict on the form.
func verdictName(question string) string {
	if question == marginQuestion {
		return "verdict"
	}
	extreme, _, _ := strings.Cut(question, "-")
	return "sign of the " + extreme
}

// describeCounts puts the most frequent first.
func describeCounts(w io.Writer, name string, counts map[string]int) {
	var words []string
	for _, word := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) }) {
		words = append(words, fmt.Sprint(counts[word], " ", word))
	}
	if words != nil {
		row(w, name, "%s", strings.Join(words, ", "))
	}
}

func describeRowInput(w io.Writer, in rows.Input) {
	describeInput(w, &in.Input)
	if in.Columns != nil {
		row(w, "parameter columns", "%s", textio.Printable(strings.Join(in.Columns, ", ")))
	}
	row(w, "each tensor", "order %d, dimension %d", in.Order, in.Dimension)
}
