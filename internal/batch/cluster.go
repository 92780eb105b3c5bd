package batch

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/report"
	"github.com/wtensor/wtensor/internal/batch/slurm"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// FrozenFlag sets Options.Frozen. Only submitted scripts use it.
const FrozenFlag = "frozen-plan"

// rowsLikeAJob take about as long to gather as one job does on a slow file system.
const rowsLikeAJob = 500

func (b *Batch) forSlurm(ctx context.Context, units int) (slurm.Batch, error) {
	p := b.folder.Plan
	program, err := os.Executable()
	if err != nil {
		return slurm.Batch{}, err
	}
	_, rows := p.Rows()
	s := slurm.Batch{
		Slurm: p.Slurm, Logs: b.folder.Join(store.SlurmFolder),
		Command: []string{program, "batch", p.Path(filepath.Base(b.File)), "--out", b.folder.Path},
		Jobs:    p.Len() + rows/rowsLikeAJob, Libraries: os.Getenv("LD_LIBRARY_PATH"), Note: func(text string) { b.notef("%s", text) },
	}
	s.CPUs = cmp.Or(s.CPUs, p.MostThreads())
	s.Size, err = slurm.Size(ctx, units, s.Slurm)
	return s, err
}

// Script returns a script for sbatch that runs the whole file, and writes nothing.
func (b *Batch) Script(ctx context.Context) (string, error) {
	units := 0
	for range b.folder.Plan.Units() {
		units++
	}
	s, err := b.forSlurm(ctx, units)
	return s.Script(), err
}

// Submit gives the unfinished jobs to Slurm, and with wait sees them through.
func (b *Batch) Submit(ctx context.Context, wait bool) (*Outcome, error) {
	release, err := b.folder.Open(false)
	if err != nil {
		return nil, err
	}
	defer release()
	pending, err := b.pending(ctx)
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{}
	if len(pending) == 0 {
		b.notef("every job is finished, so nothing was submitted")
		return outcome, b.gather(outcome)
	}
	if outcome.Slurm, err = b.submit(ctx, pending); err != nil {
		return nil, err
	}
	if wait {
		b.notef("waiting for Slurm %s; the logs are in %s", outcome.Slurm, filepath.Join(b.Out, store.SlurmFolder))
		err := outcome.Slurm.Wait(ctx)
		if err == nil { // the job that gathers may have been cancelled
			return outcome, b.gather(outcome)
		}
		if outcome.Interrupted = ctx.Err() != nil; !outcome.Interrupted {
			return nil, fmt.Errorf("stopped waiting for Slurm %s, which goes on: %w", outcome.Slurm, err)
		}
	}
	outcome.Queued = true
	outcome.Tally, err = report.Count(b.folder, b.units)
	return outcome, err
}

func (b *Batch) submit(ctx context.Context, pending []plan.Unit) (*slurm.Submission, error) {
	s, err := b.forSlurm(ctx, len(pending))
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(s.Logs, 0o777); err != nil {
		return nil, b.folder.Unwritable(err)
	}
	frozen := filepath.Join(s.Logs, "plan-"+rand.Text()[:12]+".json")
	if err := textio.WriteFile(frozen, func(w io.Writer) error { return b.folder.Plan.Freeze(w, pending) }); err != nil {
		return nil, err
	}
	s.Command = append(s.Command, "--"+FrozenFlag, frozen)
	submission, err := s.Submit(ctx)
	if err != nil && !errors.Is(err, slurm.ErrMaybeQueued) {
		_ = os.Remove(frozen) // nothing will read it
	}
	return submission, err
}
