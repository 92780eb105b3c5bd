package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
)

func (in *invocation) crossCheck() error {
	return in.runSDP("", func(o *task.Outcome) error { return present(in, o.CrossCheck, describeCompared) })
}

func describeCompared(w io.Writer, c *task.Compared) {
	describeInput(w, c.Input)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	column, subject := "objective", "value"
	if c.Level != nil {
		column, subject = "margin", "margin"
	}
	fmt.Fprintf(table, "solver\tstatus\t%s\tDIMACS errors\titerations\tseconds\n", column)
	for _, run := range c.Runs {
		objective := "-"
		if run.Objective.IsFinite() {
			objective = fmt.Sprintf("%.10g", run.Objective)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%.3g\n", textio.Printable(run.Solver), run.Status, objective, listErrors(run.DIMACS), run.Iterations, run.Seconds)
	}
	_ = table.Flush() // w keeps its first error
	switch lower, upper := c.Interval(); {
	case c.IsInfeasible():
		fmt.Fprintf(w, "proved: the SDP is %s%s\n", c.Proved, infeasibleSide[c.Proved])
	case c.HasBound():
		fmt.Fprintln(w, "proved: the SDP's", subject, "is in", describeInterval("", lower, upper))
	default:
		fmt.Fprintln(w, "proved: nothing")
	}
	fmt.Fprintln(w, "verdict:", textio.Printable(c.Verdict))
}
