package store

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/rows"
)

const (
	// chunksSuffix ends the name of the folder with a job's chunks.
	chunksSuffix = ".chunks"
	// DraftSuffix ends the name of the folder with the files of a chunk under way.
	DraftSuffix = ".draft"
)

// Chunk is what the result of some rows has in place of a report. The rows themselves lie beside it.
type Chunk struct {
	// First is the number of the first row, from 1.
	First int `json:"first"`
	rows.Tally
	// Bytes is the size of the file of rows.
	Bytes int64      `json:"bytes"`
	Input rows.Input `json:"input"`
}

// WorstStatus returns the status of a job whose rows have these.
func WorstStatus(counts map[string]int) (worst string) {
	for _, status := range []string{Failed, Pending, Timeout, "bounded", "optimal", "no-real-eigenvalue"} {
		if counts[status] > 0 {
			return status
		}
	}
	return "optimal"
}

// Unit returns the entry of a job, or of one chunk if it has rows.
func (f *Folder) Unit(u plan.Unit) *Entry {
	e := f.Entry(u.Job)
	if e.Job.HasRows() {
		return e.Chunk(min(u.Chunk, e.Job.Chunks()-1)) // the table may have shrunk since the units were listed
	}
	return e
}

// Chunk returns the entry of chunk k, given that of a job with rows.
func (e *Entry) Chunk(k int) *Entry {
	chunk, r := *e, e.Job.Chunk(k)
	chunk.Range = &r
	chunk.stem = fmt.Sprintf("%s%s/%0*d-%0[3]*[5]d", e.stem, chunksSuffix, len(strconv.Itoa(e.Job.Rows)), r.Skip+1, r.Skip+r.Count)
	return &chunk
}

// Name is that of the job, with the rows of a chunk.
func (e *Entry) Name() string {
	if e.Range == nil || e.Job.Unreadable != nil {
		return e.Job.Name
	}
	return fmt.Sprintf("%s, rows %d to %d", e.Job.Name, e.Range.Skip+1, e.Range.Skip+e.Range.Count)
}

// Question is the same for the chunks of one job, and differs once its options or inputs do.
func (e *Entry) Question() string { return path.Dir(e.stem) }

// Beside returns the path from the output folder of a file that goes with the result.
// For a job with rows, that is the one which is gathered from its chunks.
func (e *Entry) Beside(kind string) string { return path.Join(resultsFolder, e.stem+suffixes[kind]) }

// HasRows says whether r is the result of a chunk, and its rows are as they were stored.
func (e *Entry) HasRows(r *Result) bool {
	if r == nil || r.Chunk == nil || r.Chunk.Rows != e.Range.Count {
		return false
	}
	info, err := os.Stat(e.beside(Table))
	return err == nil && info.Size() == r.Chunk.Bytes
}

// stageChunk returns paths that outlive a run, since the next one goes on from them. Each node has its own draft,
// as it may not see the locks of another, and begins it with a copy of another's. A draft is of no use under
// another timeout, or if it lacks a certificate.
func (e *Entry) stageChunk() (paths map[string]string, discard func()) {
	terms := "." + shortHash(fmt.Append(nil, e.Job.Timeout, e.Job.Certificate)) + "."
	own := e.folder.Join(resultsFolder, e.stem+terms+markPrefix()+DraftSuffix[1:])
	if _, err := os.Stat(own); err != nil {
		if others := e.drafts(terms); others != nil {
			_ = os.CopyFS(own, os.DirFS(others[0])) // the journal tells how much of a copy is good
		}
	}
	_ = os.MkdirAll(own, 0o777) // writing will tell what is wrong
	paths = map[string]string{}
	for _, kind := range e.wanted() {
		paths[kind] = filepath.Join(own, "rows"+suffixes[kind])
	}
	return paths, func() {
		if e.InputsChanged() { // the rows could be for either content
			_ = os.RemoveAll(own)
		}
	}
}

// drafts returns those of the chunk whose names go on with the prefix.
func (e *Entry) drafts(prefix string) (paths []string) {
	folder, chunk := filepath.Split(e.folder.Join(resultsFolder, e.stem))
	eachName(folder, func(name string) {
		if strings.HasPrefix(name, chunk+prefix) && strings.HasSuffix(name, DraftSuffix) {
			paths = append(paths, folder+name)
		}
	})
	return paths
}

func (e *Entry) removeDrafts() {
	for _, draft := range e.drafts(".") {
		_ = os.RemoveAll(draft) // a leftover does no harm
	}
}
