package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model/sdp"
)

func (in *invocation) solve() error {
	return in.runSDP(in.Output, func(o *task.Outcome) error {
		return present(in, o.Solve, func(w io.Writer, s *task.Solved) { describeSolved(w, s, in.Prove) })
	})
}

// runSDP does solve or crosscheck, shows the result, and writes the solution and the certificate if they are named.
func (in *invocation) runSDP(solution string, show func(*task.Outcome) error) error {
	if err := in.checkOutputs(solution, in.Certificate); err != nil {
		return err
	}
	in.Prove = in.Prove || in.Certificate != ""
	outcome, err := in.run()
	if err != nil {
		return err
	}
	if in.Certificate != "" && !outcome.HasCertificate() {
		reason := "nothing is proved"
		if outcome.Problem == nil {
			reason = "the certificate for a tensor comes from eig"
		}
		in.console.note(reason + ", so " + in.Certificate + " was not written")
		in.Certificate = ""
	}
	return cmp.Or[error](errors.Join(
		show(outcome),
		writeIfNamed(solution, func(w io.Writer) error { return sdp.WriteSolution(w, outcome.Problem, outcome.Solution) }),
		writeIfNamed(in.Certificate, outcome.WriteCertificate),
	), exitCode(outcome.Exit))
}

// infeasibleSide keeps one side's infeasibility from being read as the other's unboundedness.
var infeasibleSide = map[sdp.Status]string{
	sdp.PrimalInfeasible: " (no x is feasible; there may or may not be a feasible Y)",
	sdp.DualInfeasible:   " (no Y is feasible; there may or may not be a feasible x)",
}

func describeSolved(w io.Writer, s *task.Solved, proving bool) {
	objective := float64(s.Objective)
	lower, upper := s.Interval()
	status := string(s.Status)
	if s.MayBeIllPosed() {
		status += ", and " + feasible.IllPosed
	}
	switch {
	case s.Proved != "":
		row(w, "status", "%s, proved%s", s.Status, infeasibleSide[s.Status])
	case proving && s.HasBound():
		row(w, "status", "bounds only (unproved status: %s)", status)
	case proving:
		row(w, "status", "nothing proved (unproved status: %s)", status)
	default:
		row(w, "status", "%s%s", status, infeasibleSide[s.Status])
	}
	value, uncertainty := "", s.Uncertainty()
	switch {
	case s.Proved == sdp.Optimal:
		value = digits.Value(objective, lower, upper)
		row(w, "objective", "%s", value)
	case s.Objective.IsFinite() && s.MayBeIllPosed():
		row(w, "objective", "unknown; that of a nearby SDP is about %s", digits.Value(objective, objective-uncertainty, objective+uncertainty))
	case s.Objective.IsFinite() && (proving || s.Status == sdp.Inaccurate):
		row(w, "objective", "about %s, not proved", digits.Value(objective, objective-uncertainty, objective+uncertainty))
	case s.Objective.IsFinite():
		row(w, "objective", "%s", digits.Value(objective, objective-uncertainty, objective+uncertainty))
	}
	if s.HasBound() {
		row(w, "proved interval", "%s", describeInterval(value, lower, upper))
		if s.Proved == sdp.Optimal {
			describeSign(w, lower, upper)
		}
	}
	if s.Status != sdp.PrimalInfeasible && s.Status != sdp.DualInfeasible {
		row(w, "DIMACS errors", "%s", listErrors(s.DIMACS))
	}
	row(w, "solver", "%s, %d iterations, %.3g s", s.Solver, s.Iterations, s.Seconds)
}

// describeInterval says in words where a side is missing.
func describeInterval(value string, lower, upper float64) string {
	switch text := digits.Around(value, lower, upper); {
	case math.IsInf(lower, 0):
		return text + ", an upper bound only"
	case math.IsInf(upper, 0):
		return text + ", a lower bound only"
	default:
		return text
	}
}

func listErrors(dimacs []task.Number) string {
	if dimacs == nil {
		return "-"
	}
	return strings.Trim(fmt.Sprintf("%.0e", dimacs), "[]")
}
