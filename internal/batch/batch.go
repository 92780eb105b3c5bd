// Package batch runs a TOML file of jobs, here or on Slurm, and gathers their
// results. docs/guides/batches.md is its manual.
//
// Package plan reads the file, store keeps the results, worker does jobs in
// processes of their own, report writes the summary, and slurm submits.
package batch

import (
	"context"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/report"
	"github.com/wtensor/wtensor/internal/batch/slurm"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
)

// Options are the command's argument and flags.
type Options struct {
	File, Out string
	// Shard is I/N, or "" for all jobs.
	Shard string
	// Frozen names the plan that was submitted, which is read in place of File.
	Frozen string
	// Log takes progress, unless it is nil.
	Log *os.File
	// Note takes what the user should know.
	Note func(string)
}

// Batch is a checked file of jobs, and the folder for their results.
type Batch struct {
	Options
	folder *store.Folder
	// units are those of the shard.
	units iter.Seq[plan.Unit]
}

// Outcome is what --json prints. Its tally is of the shard's jobs and chunks.
type Outcome struct {
	report.Tally
	// Ran counts the jobs that this process ran, in whole or in part, and RanRows the rows of its chunks.
	Ran         int  `json:"ran"`
	RanRows     int  `json:"ran_rows,omitempty"`
	Interrupted bool `json:"interrupted"`
	// Summary and Report are the files, if they were written.
	Summary string            `json:"summary,omitempty"`
	Report  string            `json:"report,omitempty"`
	Slurm   *slurm.Submission `json:"slurm,omitempty"`
	// Queued says that Slurm still has the jobs.
	Queued bool `json:"queued,omitempty"`
}

// Exit returns the command's exit code.
func (o *Outcome) Exit() int {
	switch {
	case o.Interrupted:
		return task.ExitBounds
	case o.Queued:
		return task.ExitAnswered
	}
	return o.Tally.Exit()
}

// Load reads and checks the file, and writes nothing.
func Load(o Options) (*Batch, error) {
	b := &Batch{Options: o, folder: &store.Folder{}}
	var err error
	if b.folder.Path, err = filepath.Abs(o.Out); err != nil {
		return nil, err
	}
	if o.Frozen != "" {
		var pending []plan.Unit
		b.folder.Plan, pending, err = plan.LoadFrozen(o.Frozen, o.File)
		b.units = slices.Values(pending)
	} else {
		b.folder.Plan, err = plan.Load(o.File, store.Reserved(o.Out))
		b.units = b.folder.Plan.Units()
	}
	if err != nil {
		return nil, err
	}
	for _, note := range b.folder.Plan.Notes {
		b.notef("%s", note)
	}
	if o.Shard != "" {
		b.units, err = shard(b.units, o.Shard)
	}
	return b, err
}

// shard deals the jobs and chunks out in turn, so that each shard gets small and large ones.
func shard(units iter.Seq[plan.Unit], text string) (iter.Seq[plan.Unit], error) {
	before, after, _ := strings.Cut(text, "/")
	which, err1 := strconv.Atoi(before)
	shards, err2 := strconv.Atoi(after)
	if err1 != nil || err2 != nil || which < 1 || which > shards {
		return nil, fault.Inputf("--shard is %q; write I/N, such as 1/4, with I from 1 to N", text)
	}
	return func(yield func(plan.Unit) bool) {
		turn := 0
		for u := range units {
			if turn%shards == which-1 && !yield(u) {
				return
			}
			turn++
		}
	}, nil
}

// Listed is a job as --dry-run shows it.
type Listed struct {
	Name     string          `json:"name"`
	Finished bool            `json:"finished"`
	Options  plan.Definition `json:"options"`
	// These count the shard's part of a job with rows.
	Rows           int `json:"rows,omitempty"`
	Chunks         int `json:"chunks,omitempty"`
	FinishedChunks int `json:"finished_chunks,omitempty"`
}

// List returns the jobs. Without an output folder none is finished.
func (b *Batch) List() (jobs []Listed, err error) {
	jobs, last := []Listed{}, -1
	for u := range b.units {
		job, finished := b.folder.Plan.Job(u.Job), false
		if b.Out != "" {
			if finished, err = b.folder.Unit(u).Finished(); err != nil {
				return nil, err
			}
		}
		if u.Job != last {
			jobs, last = append(jobs, Listed{Name: job.Name, Finished: true, Options: job.Definition}), u.Job
		}
		listed := &jobs[len(jobs)-1]
		if listed.Finished = listed.Finished && finished; !job.HasRows() {
			continue
		}
		if listed.Rows, listed.Chunks = listed.Rows+job.Chunk(u.Chunk).Count, listed.Chunks+1; finished {
			listed.FinishedChunks++
		}
	}
	return jobs, nil
}

// Run does the unfinished jobs here, until ctx ends, and gathers the results.
func (b *Batch) Run(ctx context.Context) (*Outcome, error) {
	// Shards run on many nodes, which may not see each other's locks.
	release, err := b.folder.Open(b.Shard == "")
	if err != nil {
		return nil, err
	}
	defer release()
	pending, err := b.pending(ctx)
	if err != nil {
		return nil, err
	}
	progress := newProgress(b.Log, b.Note, len(pending))
	outcome, err := runJobs(ctx, b.folder, pending, progress)
	progress.close()
	if err != nil {
		return nil, err
	}
	if b.Shard == "" {
		return outcome, b.gather(outcome)
	}
	// If every shard gathered, each would read all results. The last to end does.
	if _, noSummary := os.Stat(b.folder.Join(store.SummaryFile)); (outcome.Ran > 0 || noSummary != nil) && b.allHaveResults() {
		if err := b.gather(outcome); err != nil {
			return nil, err
		}
	}
	outcome.Tally, err = report.Count(b.folder, b.units)
	return outcome, err
}

// allHaveResults looks from the end, where a missing one is found soonest.
func (b *Batch) allHaveResults() bool {
	for i := b.folder.Plan.Len() - 1; i >= 0; i-- {
		for k := b.folder.Plan.Chunks(i) - 1; k >= 0; k-- {
			if result, _ := b.folder.Unit(plan.Unit{Job: i, Chunk: k}).Load(); result == nil {
				return false
			}
		}
	}
	return true
}

// Gather writes the summary and the page from the results that there are.
func (b *Batch) Gather() (*Outcome, error) {
	if _, err := os.Stat(b.folder.Path); err != nil {
		return nil, fault.At(b.Out, 0, "there is no such folder to gather from; check --out, or drop --gather to run the jobs")
	}
	release, err := b.folder.Open(false)
	if err != nil {
		return nil, err
	}
	defer release()
	outcome := &Outcome{}
	return outcome, b.gather(outcome)
}

func (b *Batch) gather(into *Outcome) (err error) {
	into.Summary, into.Report = filepath.Join(b.Out, store.SummaryFile), filepath.Join(b.Out, store.ReportFile)
	into.Tally, err = report.Gather(b.folder, filepath.Base(textio.Name(b.File)))
	for _, paths := range [][]string{into.Tables, into.Certificates} {
		for i, path := range paths {
			paths[i] = filepath.Join(b.Out, path)
		}
	}
	return err
}

func (b *Batch) notef(format string, args ...any) {
	b.Note(textio.Printable(fmt.Sprintf(format, args...)))
}
