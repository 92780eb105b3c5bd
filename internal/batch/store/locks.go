package store

import (
	"context"
	"os"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

const (
	jobLockSuffix = ".job"
	lockRetry     = 50 * time.Millisecond
)

// lock opens its file for writing, without which NFS grants no exclusive lock.
func (f *Folder) lock(name string) *flock.Flock {
	return flock.New(f.Join(locksFolder, name), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// lockShared takes the shared lock that every run holds. With tidy, it first
// removes leftovers if it can get that lock exclusively, which shows that no other
// run on this node is active.
func (f *Folder) lockShared(tidy bool) (release func()) {
	runs := f.lock("runs")
	if tidy {
		if alone, _ := runs.TryLock(); alone {
			f.removeLeftovers()
			_ = runs.Unlock()
		}
	}
	_ = runs.RLock() // where there are no locks, nobody tidies
	return func() { _ = runs.Unlock() }
}

// LockSummary keeps a summary from being replaced by one that was begun earlier.
func (f *Folder) LockSummary() (release func()) {
	lock := f.lock("summary")
	_ = lock.Lock() // without it each file is still whole
	return func() { _ = lock.Unlock() }
}

// Claim keeps other runs off the job until release is called. If another has
// it, Claim returns nil: at once, or with wait only when ctx has ended.
func (e *Entry) Claim(ctx context.Context, wait bool) (release func()) {
	lock := e.folder.lock(strings.Replace(e.stem, "/", ".", 1) + jobLockSuffix)
	locked, err := lock.TryLock()
	if !locked && err == nil && wait {
		locked, err = lock.TryLockContext(ctx, lockRetry)
	}
	if !locked && (err == nil || ctx.Err() != nil) {
		return nil
	}
	// Removing the file lets two runs lock different files of the same name. That
	// does no harm, since each looks for a result before it runs the job.
	return func() {
		_ = os.Remove(lock.Path())
		_ = lock.Unlock()
	}
}
