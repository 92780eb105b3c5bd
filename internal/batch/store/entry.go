package store

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/rows"
)

// The files that a job may ask for beside its result, named as their keys.
const (
	Vector      = "vector"
	Certificate = "certificate"
	Output      = "output"
	// Table holds the results of rows, and every chunk has it.
	Table = "table"
)

const resultSuffix = ".json"

var suffixes = map[string]string{Vector: ".vector.csv", Certificate: ".certificate", Output: ".sol", Table: ".csv"}

// Entry is the place of a job's result, for its inputs as they are now.
type Entry struct {
	Job *plan.Job
	// Range is nil unless the entry is that of a chunk.
	Range *rows.Range

	folder *Folder
	inputs []Input
	stem   string
}

// Entry returns the entry of job i.
func (f *Folder) Entry(i int) *Entry {
	job := f.Plan.Job(i)
	inputs := f.inputs(job)
	return &Entry{job, nil, f, inputs, stem(job, inputs)}
}

// File returns the path of the result from the output folder, with slashes.
func (e *Entry) File() string { return path.Join(resultsFolder, e.stem+resultSuffix) }

// InputsChanged says whether an input differs from what it was when the entry was made.
func (e *Entry) InputsChanged() bool { return !slices.Equal(e.inputs, e.folder.inputs(e.Job)) }

// Load returns the job's result, or nil if there is none or it is damaged.
func (e *Entry) Load() (*Result, error) { return load(e.folder.Join(e.File())) }

func load(path string) (*Result, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fault.Inputf("cannot read a result: %w; check --out and its permissions", err)
	}
	var r Result
	whole := json.Unmarshal(text, &r) == nil
	if !whole { // a newer version may differ in anything but this field
		var head struct{ Version int }
		_ = json.Unmarshal(text, &head)
		r.Version = head.Version
	}
	if r.Version > Version {
		return nil, fault.At(path, 0, "this result has version %d, and this wtensor reads up to %d; use a newer wtensor, or choose another --out", r.Version, Version)
	}
	if !whole || r.Version < 1 || r.Status == "" {
		return nil, nil
	}
	return &r, nil
}

func (e *Entry) wanted() (kinds []string) {
	for kind, wanted := range map[string]bool{
		Table: e.Range != nil, Vector: e.Job.Vector && e.Range == nil, Certificate: e.Job.Certificate, Output: e.Job.Output,
	} {
		if wanted {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// Finished says whether the job needs no run.
func (e *Entry) Finished() (bool, error) {
	r, err := e.Load()
	return r != nil && e.finishedBy(r), err
}

func (e *Entry) finishedBy(r *Result) bool {
	for _, kind := range e.wanted() {
		// Before version 3, a default certificate did not apply to solve.
		if kind == Certificate && r.Version < 3 && r.Solve != nil && slices.Contains(e.Job.Defaults(), Certificate) {
			continue
		}
		if !e.Has(r, kind) {
			return false
		}
	}
	return (e.Range == nil || e.HasRows(r)) && r.finishes(e.Job)
}

// Has says whether r comes with a file of that kind, or there is no such thing.
func (e *Entry) Has(r *Result, kind string) bool {
	name, made := r.Files[kind]
	_, err := os.Stat(e.beside(kind))
	return made && (name == "" || err == nil)
}

// WorseAttempt returns the record of a later attempt that came out worse than r. It
// returns nil if there was none, or if r has all that the job now asks for.
func (e *Entry) WorseAttempt(r *Result) *WorseAttempt {
	if r.WorseAttempt == nil || e.finishedBy(r) {
		return nil
	}
	return r.WorseAttempt
}

func (e *Entry) beside(kind string) string { return e.folder.Join(e.Beside(kind)) }

// Stage returns a temporary path for each file that the job asks for. Save puts
// those that it keeps in their place, and discard removes the rest.
func (e *Entry) Stage() (paths map[string]string, discard func()) {
	if e.Range != nil {
		return e.stageChunk()
	}
	paths = map[string]string{}
	for _, kind := range e.wanted() {
		paths[kind] = e.folder.Join(resultsFolder, strings.Replace(temporaryPattern, "*", rand.Text(), 1))
	}
	return paths, func() {
		for _, path := range paths {
			_ = os.Remove(path) // it may have been moved, or never written
		}
	}
}

// Save completes and stores a result, whose Files are staged paths. If the stored
// result is better, it is kept, and this attempt is recorded in its WorseAttempt.
func (e *Entry) Save(r *Result) error {
	r.Version, r.Name, r.Options, r.Inputs = Version, e.Job.Name, e.Job.Definition, e.inputs
	r.Finished = time.Now().UTC().Truncate(time.Second)
	target := e.folder.Join(e.File())
	old, err := e.Load()
	if err != nil {
		return err
	}
	if old == nil {
		_ = os.Rename(target, target+".damaged") // fails in the usual case, where there is no file
	}
	if e.Range != nil {
		if r.Chunk != nil {
			defer e.removeDrafts()
		}
		if !e.HasRows(old) {
			old = nil
		} else if e.finishedBy(old) { // by a node that does not see the locks
			return nil
		}
	}
	if worse := r.worseThan(old); worse != nil {
		old.WorseAttempt = worse
		return write(target, old)
	}
	for kind, staged := range r.Files {
		if staged == "" {
			continue
		}
		r.Files[kind] = e.stem + suffixes[kind]
		if failure := os.Rename(staged, e.beside(kind)); failure != nil {
			delete(r.Files, kind)
			err = e.folder.Unwritable(failure)
		}
	}
	return cmp.Or(write(target, r), err)
}

func write(path string, r *Result) error {
	return textio.WriteFile(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(r)
	})
}

// History lists the results in a folder by the name of their job.
type History map[string][]string

// History reads the names of all results.
func (f *Folder) History() History {
	h := History{}
	eachName(f.Join(resultsFolder), func(name string) {
		if stem, isResult := strings.CutSuffix(name, resultSuffix); isResult {
			h[namePrefix(stem)] = append(h[namePrefix(stem)], name)
		}
	})
	return h
}

// Earlier returns the file of the latest result that a job of the same name got
// with other options or input, or "".
func (h History) Earlier(e *Entry) (file string) {
	var latest time.Time
	for _, name := range slices.Sorted(slices.Values(h[namePrefix(e.stem)])) {
		r, _ := load(e.folder.Join(resultsFolder, name)) // one that cannot be read is of no help
		if r != nil && r.HasReport() && name != e.stem+resultSuffix && !r.Finished.Before(latest) {
			file, latest = path.Join(resultsFolder, name), r.Finished
		}
	}
	return file
}
