package batch

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/batch/worker"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine"
)

// pending returns the units that need a run.
func (b *Batch) pending(ctx context.Context) (pending []plan.Unit, err error) {
	for u := range b.units {
		finished, err := b.folder.Unit(u).Finished()
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if !finished {
			pending = append(pending, u)
		}
	}
	return pending, nil
}

// runJobs runs jobs and chunks side by side in an open folder until ctx ends, and counts what it ran.
// After an error, which is never a job's own, it starts no more, but lets those
// under way finish.
func runJobs(ctx context.Context, folder *store.Folder, jobs []plan.Unit, progress *progress) (*Outcome, error) {
	r := &runner{folder: folder, progress: progress, cores: machine.Cores(), memory: machine.Memory(), ran: map[int]bool{}}
	r.starting, r.stopStarting = context.WithCancel(ctx)
	defer r.stopStarting()
	r.round(ctx, jobs, rules{})
	if len(r.taken) > 0 && r.starting.Err() == nil {
		progress.note("another run on this folder has the jobs that are left; waiting for it")
		r.round(ctx, r.taken, rules{wait: true})
	}
	if len(r.shortOfMemory) > 0 && r.starting.Err() == nil {
		progress.note("jobs that ran short of their share of memory now run one at a time, with all of it")
		r.round(ctx, r.shortOfMemory, rules{wait: true, alone: true})
	}
	return &Outcome{Ran: len(r.ran), RanRows: r.ranRows, Interrupted: ctx.Err() != nil}, r.err
}

type runner struct {
	folder *store.Folder
	pool   *worker.Pool // that of the round
	cores  int
	memory float64

	starting     context.Context
	stopStarting context.CancelFunc

	mutex    sync.Mutex
	progress *progress
	// These jobs get a later round: taken ones were with another run.
	taken, shortOfMemory []plan.Unit
	ran                  map[int]bool // by job
	ranRows              int
	err                  error
}

// rules say whether a round waits for the jobs that another run has, and
// whether each job has the machine to itself.
type rules struct{ wait, alone bool }

func (r *runner) round(ctx context.Context, jobs []plan.Unit, rules rules) {
	r.pool = &worker.Pool{Folder: r.folder.Plan.Folder}
	defer r.pool.Close()
	free := semaphore.NewWeighted(int64(r.cores))
	// A job gives its cores back before its result is on disk, so that a slow
	// disk leaves no core idle. This keeps the results in flight few.
	inFlight := semaphore.NewWeighted(int64(2 * r.cores))
	var group sync.WaitGroup
	defer group.Wait()
	slices.SortFunc(jobs, func(a, b plan.Unit) int { return cmp.Or(a.Job-b.Job, a.Chunk-b.Chunk) })
	for _, u := range jobs {
		entry := r.folder.Unit(u)
		threads := min(cmp.Or(entry.Job.Threads, max(1, r.cores/len(jobs))), r.cores)
		share := threads
		if rules.alone {
			threads, share = min(cmp.Or(entry.Job.Threads, r.cores), r.cores), r.cores
		}
		if inFlight.Acquire(r.starting, 1) != nil || free.Acquire(r.starting, int64(share)) != nil {
			return
		}
		group.Go(func() {
			defer inFlight.Release(1)
			releaseCores := sync.OnceFunc(func() { free.Release(int64(share)) })
			defer releaseCores()
			release := entry.Claim(r.starting, rules.wait)
			if release == nil {
				r.locked(func() { r.taken = append(r.taken, u) })
				return
			}
			defer release()
			if err := r.attempt(ctx, u, entry, threads, share, releaseCores); err != nil && ctx.Err() == nil {
				r.fail(err)
			}
		})
	}
}

// attempt runs a claimed job on threads cores, with the memory of share cores.
func (r *runner) attempt(ctx context.Context, u plan.Unit, entry *store.Entry, threads, share int, computed func()) error {
	if finished, err := entry.Finished(); err != nil {
		return err
	} else if finished {
		r.locked(func() { r.progress.ended(entry, nil) })
		return nil
	}
	files, discard := entry.Stage()
	defer discard()
	reply, err := r.pool.Do(ctx, worker.Request{
		Job: entry.Job.Definition, Defaults: entry.Job.Defaults(), Files: files, Rows: entry.Range, Question: entry.Question(),
		Threads: threads, Memory: r.memory * float64(share) / float64(r.cores),
	})
	computed()
	switch {
	case err != nil:
		return err
	case reply.ShortOfMemory && share < r.cores:
		r.locked(func() { r.shortOfMemory = append(r.shortOfMemory, u) })
		return nil
	case entry.InputsChanged(): // the answer could be for either content
		r.locked(func() {
			r.progress.note(entry.Name() + ": its input changed while it ran, so it is still to be done")
		})
		return nil
	}
	err = entry.Save(reply.Result)
	r.locked(func() {
		if r.ran[u.Job] = true; reply.Result.Chunk != nil {
			r.ranRows += reply.Result.Chunk.Rows
		}
		r.progress.ended(entry, reply.Result)
	})
	if err == nil && reply.Unwritten != "" {
		return fault.Inputf("%s", reply.Unwritten)
	}
	return err
}

func (r *runner) fail(err error) {
	r.locked(func() {
		if r.err == nil {
			r.err = err
			r.progress.note("no more jobs are started, and those under way may finish: " + err.Error())
		}
	})
	r.stopStarting()
}

func (r *runner) locked(do func()) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	do()
}
