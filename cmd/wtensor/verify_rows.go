package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/rows"
	"github.com/wtensor/wtensor/internal/task"
)

type verifiedRows struct {
	Valid    bool   `json:"valid"`
	Question string `json:"question"`
	*rows.Verified
	Reading task.ReadOptions `json:"reading"`
}

// verifyRows checks the lines that follow the head of a table's or a stack's certificate.
func (in *invocation) verifyRows(head *certificate.Head, lines *bufio.Reader) error {
	name, spec := textio.Name(in.argument(1)), in.Spec
	switch spec.Stack = head.Rows == certificate.Stack; {
	case spec.Stack && in.Table != "":
		return fault.At(name, 0, "it is about a stack, and no table; drop %v", option.CSV)
	case !spec.Stack && in.Table == "":
		return fault.At(name, 0, "it is about the rows of a table; name that with %s", option.CSV.With("FILE"))
	}
	var stored task.ReadOptions
	if err := cmp.Or(certificate.Decode(head.Reading, &stored), formats.Validate(stored)); err != nil {
		return in.errDamagedReading(err)
	}
	spec.ReadOptions = in.WithDefaults(stored)
	if err := in.checkOutputs(in.Out); err != nil {
		return err
	}
	var found *rows.Verified
	verify := func(out io.Writer) (err error) {
		found, err = rows.Verify(in.cli.Context, spec, in.env(), head, lines, out)
		return err
	}
	var err error
	if in.Output = in.Out; in.Out == "" {
		err = verify(nil)
	} else {
		err = textio.WriteFile(in.Out, verify)
	}
	if _, isInvalid := errors.AsType[*rows.InvalidError](err); isInvalid {
		return fmt.Errorf("%s is not valid for %s: %w", name, textio.Name(cmp.Or(in.Table, in.Input)), err)
	}
	if err != nil {
		return err
	}
	in.noteStoredFlags(spec.ReadOptions, func() bool { return false })
	exit := task.ExitAnswered
	if found.Unproved > 0 {
		exit = task.ExitBounds
	}
	return cmp.Or[error](present(in, verifiedRows{true, string(head.Question), found, spec.ReadOptions}, describeVerifiedRows), exitCode(exit))
}

func describeVerifiedRows(w io.Writer, v verifiedRows) {
	if v.Proved == v.Rows {
		row(w, "certificate", "valid")
	} else {
		row(w, "certificate", "valid for %d of %d rows, and claims nothing about the rest", v.Proved, v.Rows)
	}
	row(w, "proved", "bounds on the %s of %s", subjectOf(v.Question), source.Count(v.Proved, "row", "rows"))
	describeCounts(w, verdictName(v.Question), v.Verdicts)
	if v.Unreadable > 0 {
		row(w, "bad rows", "%d, which give no tensor", v.Unreadable)
	}
	if v.Unproved > 0 {
		row(w, "rows without a proof", "%d", v.Unproved)
	}
	describeRowInput(w, v.Input)
	describeReading(w, v.Reading)
}
