package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/wtensor/wtensor/internal/task"
)

// bound prints the answer even if a file cannot be written: it may have taken hours.
func (in *invocation) bound() error {
	if in.HasRows() {
		return in.boundRows()
	}
	if in.Out != "" {
		return errOutNeedsRows()
	}
	if err := in.checkOutputs(in.Vector, in.Certificate); err != nil {
		return err
	}
	outcome, err := in.run()
	if err != nil {
		return err
	}
	result := outcome.Result
	if result.Vector == nil && in.Vector != "" {
		in.console.note("there is no eigenvector, so " + in.Vector + " was not written")
		in.Vector = ""
	}
	subject := subjectOf(string(in.Question()))
	return cmp.Or[error](errors.Join(
		present(in, outcome.Bounds, func(w io.Writer, b *task.Bounds) { describeBounds(w, b, subject) }),
		writeIfNamed(in.Vector, outcome.WriteVector),
		writeIfNamed(in.Certificate, outcome.WriteCertificate),
	), exitCode(outcome.Exit))
}
