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
)

// The files that a job may ask for beside its result, named as their keys.
const (
	Vector      = "vector"
	Certificate = "certificate"
	Output      = "output"
)

const resultSuffix = ".json"

var suffixes = map[string]string{Vector: ".vector.csv", Certificate: ".certificate", Output: ".sol"}

// Entry is the place of a job's result, for its inputs as they are now.
type Entry struct {
	Job *plan.Job

	folder *Folder
	inputs []Input
	stem   string
}

// Entry returns the entry of job i.
func (f *Folder) Entry(i int) *Entry {
	job := f.Plan.Job(i)
	inputs := f.inputs(job)
	return &Entry{job, f, inputs, stem(job, inputs)}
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
	for kind, wanted := range map[string]bool{Vector: e.Job.Vector, Certificate: e.Job.Certificate, Output: e.Job.Output} {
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
		name, made := r.Files[kind]
		if _, err := os.Stat(e.beside(kind)); !made || name != "" && err != nil {
			return false
		}
	}
	return r.finishes(e.Job)
}

// WorseAttempt returns the record of a later attempt that came out worse than r. It
// returns nil if there was none, or if r has all that the job now asks for.
func (e *Entry) WorseAttempt(r *Result) *WorseAttempt {
	if r.WorseAttempt == nil || e.finishedBy(r) {
		return nil
	}
	return r.WorseAttempt
}

func (e *Entry) beside(kind string) string {
	return e.folder.Join(resultsFolder, e.stem+suffixes[kind])
}

// Stage returns a temporary path for each file that the job asks for. Save puts
// those that it keeps in their place, and discard removes the rest.
func (e *Entry) Stage() (paths map[string]string, discard func()) {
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
