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
	// jobs are those of the shard.
	jobs iter.Seq[int]
}

// Outcome is what --json prints. Its tally is of the shard's jobs.
type Outcome struct {
	report.Tally
	// Ran counts the jobs that this process ran.
	Ran         int  `json:"ran"`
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
		var pending []int
		b.folder.Plan, pending, err = plan.LoadFrozen(o.Frozen, o.File)
		b.jobs = slices.Values(pending)
	} else {
		b.folder.Plan, err = plan.Load(o.File, store.Reserved(o.Out))
		b.jobs = b.folder.Plan.All()
	}
	if err != nil {
		return nil, err
	}
	for _, note := range b.folder.Plan.Notes {
		b.notef("%s", note)
	}
	if o.Shard != "" {
		b.jobs, err = shard(b.jobs, o.Shard)
	}
	return b, err
}

// shard deals the jobs out in turn, so that each shard gets small and large ones.
func shard(jobs iter.Seq[int], text string) (iter.Seq[int], error) {
	before, after, _ := strings.Cut(text, "/")
	which, err1 := strconv.Atoi(before)
	shards, err2 := strconv.Atoi(after)
	if err1 != nil || err2 != nil || which < 1 || which > shards {
		return nil, fault.Inputf("--shard is %q; write I/N, such as 1/4, with I from 1 to N", text)
	}
	return func(yield func(int) bool) {
		turn := 0
		for job := range jobs {
			if turn%shards == which-1 && !yield(job) {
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
}

// List returns the jobs. Without an output folder none is finished.
func (b *Batch) List() (jobs []Listed, err error) {
	jobs = []Listed{}
	for i := range b.jobs {
		job, finished := b.folder.Plan.Job(i), false
		if b.Out != "" {
			if finished, err = b.folder.Entry(i).Finished(); err != nil {
				return nil, err
			}
		}
		jobs = append(jobs, Listed{job.Name, finished, job.Definition})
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
	ran, err := runJobs(ctx, b.folder, pending, progress)
	progress.close()
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{Ran: ran, Interrupted: ctx.Err() != nil}
	if b.Shard == "" {
		return outcome, b.gather(outcome)
	}
	// If every shard gathered, each would read all results. The last to end does.
	if _, noSummary := os.Stat(b.folder.Join(store.SummaryFile)); (ran > 0 || noSummary != nil) && b.allHaveResults() {
		if err := b.gather(outcome); err != nil {
			return nil, err
		}
	}
	outcome.Tally, err = report.Count(b.folder, b.jobs)
	return outcome, err
}

// allHaveResults looks from the end, where a missing one is found soonest.
func (b *Batch) allHaveResults() bool {
	for i := b.folder.Plan.Len() - 1; i >= 0; i-- {
		if result, _ := b.folder.Entry(i).Load(); result == nil {
			return false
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
	return err
}

func (b *Batch) notef(format string, args ...any) {
	b.Note(textio.Printable(fmt.Sprintf(format, args...)))
}
