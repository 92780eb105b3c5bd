package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/wtensor/wtensor/internal/task"
)

// bound prints the answer even if a file cannot be written: it may have taken hours.
func (in *invocation) bound() error {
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
	subject := "margin"
	if in.Task == task.Eig {
		subject = eigenvalueName(in.Min, outcome.Bounds.Kind)
	}
	return cmp.Or[error](errors.Join(
		present(in, outcome.Bounds, func(w io.Writer, b *task.Bounds) { describeBounds(w, b, subject) }),
		writeIfNamed(in.Vector, outcome.WriteVector),
		writeIfNamed(in.Certificate, outcome.WriteCertificate),
	), exitCode(outcome.Exit))
}
