// Package store keeps the results of a batch in its output folder.
//
// A result's file is named after the job's name, options and input content. A
// changed job therefore gets a new file and destroys nothing, and undoing the
// change finds the old one. Every file appears whole or not at all, so locks
// only save work: where the file system has none, nothing is damaged.
package store

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// What the folder holds.
const (
	SummaryFile   = "summary.csv"
	ReportFile    = "report.html"
	SlurmFolder   = "slurm"
	resultsFolder = "results"
	locksFolder   = ".locks"
)

// Folder is the output folder of a plan. It need not exist to be read.
type Folder struct {
	// Path is absolute.
	Path string
	Plan *plan.Plan

	hashes sync.Map // of each path, its hashed
}

// Reserved returns a test for the paths that a batch writes to under out.
func Reserved(out string) func(path string) bool {
	folder, _ := os.Stat(out) // nil if it does not exist yet, and then no path is reserved
	return func(path string) bool {
		if folder == nil {
			return false
		}
		for path = filepath.Clean(path); path != filepath.Dir(path); path = filepath.Dir(path) {
			if slices.Contains([]string{SummaryFile, ReportFile, SlurmFolder, resultsFolder}, filepath.Base(path)) {
				if parent, err := os.Stat(filepath.Dir(path)); err == nil && os.SameFile(parent, folder) {
					return true
				}
			}
		}
		return false
	}
}

// Join returns the path of something in the folder.
func (f *Folder) Join(names ...string) string {
	return filepath.Join(f.Path, filepath.Join(names...))
}

// Open makes the folder ready for writing, until release is called. With tidy, and
// if no other run has it open, it first removes what killed runs left half done.
func (f *Folder) Open(tidy bool) (release func(), err error) {
	for _, name := range []string{resultsFolder, locksFolder} {
		if err := os.MkdirAll(f.Join(name), 0o777); err != nil {
			return nil, f.Unwritable(err)
		}
	}
	unlock := f.lockShared(tidy)
	unmark := f.markRun()
	release = func() {
		unmark()
		unlock()
	}
	if err = f.probe(); err != nil {
		err = f.Unwritable(err)
	} else {
		err = cmp.Or(textio.CheckWritable(f.Join(SummaryFile)), textio.CheckWritable(f.Join(ReportFile)))
	}
	if err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// probe tests writing, so that the first job's work is not lost to an unwritable folder.
func (f *Folder) probe() error {
	file, err := os.CreateTemp(f.Join(resultsFolder), temporaryPattern)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }() // a leftover does no harm
	_, err = file.WriteString("\n")
	return errors.Join(err, file.Close())
}

// Unwritable explains an error in writing to the folder.
func (f *Folder) Unwritable(err error) error {
	return fault.At(f.Path, 0, "cannot write to this folder: %w; check permissions and free space, or choose another --out", textio.Cause(err))
}

// temporaryPattern also matches the temporary files of textio.WriteFile.
const temporaryPattern = ".wtensor-*.tmp"

// eachName lists as much of a folder as can be read, without holding all of it.
func eachName(path string, visit func(name string)) {
	folder, err := os.Open(path)
	if err != nil {
		return
	}
	defer func() { _ = folder.Close() }() // it was only read
	for err == nil {
		var names []string
		names, err = folder.Readdirnames(1024)
		for _, name := range names {
			visit(name)
		}
	}
}
