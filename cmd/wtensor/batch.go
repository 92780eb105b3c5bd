package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/wtensor/wtensor/internal/batch"
	"github.com/wtensor/wtensor/internal/batch/report"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/batch/worker"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/stop"
)

func checkBatchFlags(c *cli.Context) error {
	given := func(o *option.Option) bool { return c.Bool(o.Key) || c.IsSet(o.Key) && c.String(o.Key) != "false" }
	for _, pair := range [][2]*option.Option{
		{option.Slurm, option.Shard}, {option.Slurm, option.Gather}, {option.Slurm, option.Threads},
		{option.Gather, option.Shard}, {option.Gather, option.DryRun},
	} {
		if given(pair[0]) && given(pair[1]) {
			return fault.Inputf("%v and %v do not go together; drop one of them", pair[0], pair[1])
		}
	}
	switch {
	case given(option.Config):
		return fault.Inputf("batch takes no --config; put those options under [defaults] in the file of jobs")
	case given(option.Wait) && !given(option.Slurm):
		return fault.Inputf("--wait is for --slurm; drop it, since a run on this machine always waits")
	case given(option.Shard) && c.String(option.Shard.Key) == "":
		return fault.Inputf("--shard is empty; write I/N, such as 1/4")
	case c.String(option.Out.Key) == "" && (given(option.Slurm) || !given(option.DryRun)):
		return fault.Inputf("batch needs a folder for its results; add --out DIR")
	}
	return nil
}

func (in *invocation) batch() (err error) {
	c := in.cli
	defer func() {
		if errors.Is(err, context.Canceled) {
			err = stop.Errorf(c.Context, "stopped before any job was started; run the batch again")
		}
	}()
	if c.Bool(worker.Flag) {
		return worker.Serve(c.Context, os.Stdin, os.Stdout)
	}
	if err := checkBatchFlags(c); err != nil {
		return err
	}
	options := batch.Options{File: in.argument(0), Out: c.String(option.Out.Key), Shard: c.String(option.Shard.Key), Frozen: c.String(batch.FrozenFlag), Note: in.console.note}
	if !in.Quiet {
		options.Log = os.Stderr
	}
	b, err := batch.Load(options)
	if err != nil {
		return err
	}
	var outcome *batch.Outcome
	switch {
	case c.Bool(option.DryRun.Key):
		return in.dryRun(b)
	case c.Bool(option.Slurm.Key):
		outcome, err = b.Submit(c.Context, c.Bool(option.Wait.Key))
	case c.Bool(option.Gather.Key):
		outcome, err = b.Gather()
	default:
		outcome, err = b.Run(c.Context)
	}
	if err != nil {
		return err
	}
	return cmp.Or[error](present(in, outcome, describeBatch), exitCode(outcome.Exit()))
}

// dryRun is what --dry-run prints.
type dryRun struct {
	Jobs   []batch.Listed `json:"jobs,omitzero"`
	Script string         `json:"script,omitempty"`
}

func (in *invocation) dryRun(b *batch.Batch) (err error) {
	var r dryRun
	if in.cli.Bool(option.Slurm.Key) {
		r.Script, err = b.Script(in.cli.Context)
	} else {
		r.Jobs, err = b.List()
	}
	if err != nil {
		return err
	}
	return present(in, r, func(w io.Writer, r dryRun) {
		fmt.Fprint(w, r.Script)
		for _, job := range r.Jobs {
			state := "to run"
			if job.Finished {
				state = "finished"
			}
			fmt.Fprintf(w, "%-9s %-11s %s", state, job.Options.Task, textio.Printable(job.Name))
			if job.Chunks > 0 {
				fmt.Fprintf(w, " (rows: %d, chunks: %d, finished: %d)", job.Rows, job.Chunks, job.FinishedChunks)
			}
			fmt.Fprintln(w)
		}
	})
}

// maxListed is the most gathered tables that are named.
const maxListed = 8

func describeBatch(w io.Writer, o *batch.Outcome) {
	row(w, "jobs", "%d (%s)", o.Jobs, cmp.Or(report.ListCounts(o.Statuses), "none in this shard"))
	pending := o.Pending > 0
	if o.Rows != nil {
		row(w, "rows", "%d (%s)", o.Rows.Rows, report.ListCounts(o.Rows.Statuses))
		if pending = pending || o.Rows.Statuses[store.Pending] > 0; len(o.Rows.Verdicts) > 0 {
			row(w, "verdicts of rows", "%s", report.ListCounts(o.Rows.Verdicts))
		}
	}
	if s := o.Slurm; s == nil && o.RanRows > 0 {
		row(w, "run now", "%d, with %d rows", o.Ran, o.RanRows)
	} else if s == nil {
		row(w, "run now", "%d", o.Ran)
	} else if row(w, "Slurm array", "%s, with %d tasks", s, s.Tasks); o.Queued {
		row(w, "in the queue", "%s", s.Hint())
	}
	if !o.Queued && (o.Interrupted || pending) {
		row(w, "unfinished", "finished jobs are kept, and running the batch again does the rest")
	}
	if o.Summary != "" {
		row(w, "summary", "%s", textio.Printable(o.Summary))
		row(w, "report", "%s", textio.Printable(o.Report))
	}
	if len(o.Tables) > maxListed {
		row(w, "tables", "%d, named in the summary's column result", len(o.Tables))
		return
	}
	for _, path := range o.Tables {
		row(w, "table", "%s", textio.Printable(path))
	}
	for _, path := range o.Certificates {
		row(w, "certificate", "%s", textio.Printable(path))
	}
}
