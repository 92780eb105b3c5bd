package store

import (
	"context"
	"crypto/rand"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Lustre's localflock and NFS's nolock grant locks that other nodes do not see.
// So each run also keeps a mark, a file that is named after its node. A mark
// that is not renewed is that of a killed run.
const (
	markSuffix = ".run"
	markRenew  = time.Hour
	markLife   = 24 * time.Hour
)

var hostname = os.Hostname

func markPrefix() string {
	name, _ := hostname() // nodes without a name count as one
	return shortHash([]byte(name)) + "."
}

// markRun tells other nodes of this run, until unmark is called.
func (f *Folder) markRun() (unmark func()) {
	path := f.Join(locksFolder, markPrefix()+rand.Text()+markSuffix)
	ctx, stop := context.WithCancel(context.Background())
	// A run that cannot write here has no locks either, and goes on without.
	_ = os.WriteFile(path, nil, 0o666)
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case now := <-time.After(markRenew):
				_ = os.Chtimes(path, now, now)
			}
		}
	}()
	return func() {
		stop()
		_ = os.Remove(path)
	}
}

// removeLeftovers does nothing while another node has a run. The caller knows
// that this node has none.
func (f *Folder) removeLeftovers() {
	var leftovers []string
	for folders := []string{".", resultsFolder, locksFolder}; len(folders) > 0; folders = folders[1:] {
		folder := folders[0]
		eachName(f.Join(folder), func(name string) {
			if folder == resultsFolder && strings.HasSuffix(name, chunksSuffix) {
				folders = append(folders, filepath.Join(folder, name))
			}
			if temporary, _ := filepath.Match(temporaryPattern, name); temporary || folder == locksFolder && strings.HasSuffix(name, jobLockSuffix) {
				leftovers = append(leftovers, f.Join(folder, name))
			}
		})
	}
	// A run makes its mark first, so the owner of any file listed above is seen now.
	here, busy := markPrefix(), false
	eachName(f.Join(locksFolder), func(name string) {
		if path := f.Join(locksFolder, name); strings.HasSuffix(name, markSuffix) {
			if info, err := os.Stat(path); strings.HasPrefix(name, here) || err == nil && time.Since(info.ModTime()) > markLife {
				leftovers = append(leftovers, path)
			} else {
				busy = true
			}
		}
	})
	if busy {
		return
	}
	for _, path := range leftovers {
		_ = os.Remove(path) // a leftover does no harm
	}
}
