// Package report gathers the results of a batch into summary.csv and report.html.
package report

import (
	"bufio"
	"cmp"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
)

// Tally counts jobs by grade and by status.
type Tally struct {
	Jobs     int            `json:"jobs"`
	Answered int            `json:"answered"`
	Open     int            `json:"open"`
	Failed   int            `json:"failed"`
	Pending  int            `json:"pending"`
	Statuses map[string]int `json:"statuses"`
	// Rows counts those of all tables and stacks, if there are any. Tables has the files that they
	// were gathered in, and Certificates those of their proofs.
	Rows         *RowCounts `json:"rows,omitempty"`
	Tables       []string   `json:"tables,omitempty"`
	Certificates []string   `json:"certificates,omitempty"`
}

func (t *Tally) add(row Row) {
	t.Jobs++
	t.Statuses[row.Status]++
	*[]*int{Failed: &t.Failed, Open: &t.Open, Pending: &t.Pending, Answered: &t.Answered}[row.Grade]++
	if row.Counts == nil {
		return
	}
	t.Rows = cmp.Or(t.Rows, newRowCounts())
	if t.Rows.add(*row.Counts); row.File != "" {
		t.Tables = append(t.Tables, row.File)
	}
	if row.Certificate != "" {
		t.Certificates = append(t.Certificates, row.Certificate)
	}
}

// Exit returns the exit code of a batch with this tally.
func (t Tally) Exit() int {
	switch {
	case t.Failed > 0:
		return task.ExitFailed
	case t.Answered < t.Jobs:
		return task.ExitBounds
	}
	return task.ExitAnswered
}

// found is what the folder has of a job: a result or nil, or some chunks.
type found struct {
	*store.Entry
	result *store.Result
	chunks []chunk
}

// find reads a job's result, or those of some of its chunks.
func find(e *store.Entry, chunks []int) (job *found, row Row, err error) {
	if job = (&found{Entry: e}); !e.Job.HasRows() {
		job.result, err = e.Load()
		return job, NewRow(e, job.result), err
	}
	for _, k := range chunks {
		if k >= e.Job.Chunks() { // the table has shrunk since the units were listed
			break
		}
		result, err := e.Chunk(k).Load()
		if err != nil {
			return nil, row, err
		}
		job.chunks = append(job.chunks, newChunk(e.Chunk(k), result))
	}
	return job, rowOfChunks(e, job.chunks), nil
}

// walk visits and tallies the jobs of some units, with only one job's results in memory at a time.
func walk(folder *store.Folder, units iter.Seq[plan.Unit], visit func(*found, *Row) error) (Tally, error) {
	tally := Tally{Statuses: map[string]int{}}
	for i, chunks := range byJob(units) {
		job, row, err := find(folder.Entry(i), chunks)
		if err != nil {
			return tally, err
		}
		if err := visit(job, &row); err != nil {
			return tally, err
		}
		tally.add(row)
	}
	return tally, nil
}

// byJob returns each job of some units, with its chunks among them.
func byJob(units iter.Seq[plan.Unit]) iter.Seq2[int, []int] {
	return func(yield func(int, []int) bool) {
		job, chunks := 0, []int(nil)
		for u := range units {
			if u.Job != job && chunks != nil {
				if !yield(job, chunks) {
					return
				}
				chunks = nil
			}
			job, chunks = u.Job, append(chunks, u.Chunk)
		}
		if chunks != nil {
			yield(job, chunks)
		}
	}
}

// Count tallies some jobs and chunks, and writes nothing.
func Count(folder *store.Folder, units iter.Seq[plan.Unit]) (Tally, error) {
	return walk(folder, units, func(*found, *Row) error { return nil })
}

// The summary has a column for each swept key between these two groups.
var (
	firstColumns = []string{"name", "status", "value", "lower", "upper", "verdict", "solver", "seconds"}
	lastColumns  = []string{"task", "method", "dimension", "note", "result"}
)

// Gather writes the summary, the tables of rows and the page into an open folder.
func Gather(folder *store.Folder, title string) (tally Tally, err error) {
	defer folder.LockSummary()()
	swept := slices.DeleteFunc(folder.Plan.SweptKeys(), func(key string) bool {
		return slices.Contains(firstColumns, key) || slices.Contains(lastColumns, key)
	})
	page := newPage(folder, title)
	var history store.History
	err = textio.WriteFile(folder.Join(store.SummaryFile), func(w io.Writer) (err error) {
		out := bufio.NewWriter(w)
		_ = textio.WriteRow(out, slices.Concat(firstColumns, swept, lastColumns)) // out keeps its first error
		tally, err = walk(folder, folder.Plan.Units(), func(job *found, row *Row) error {
			if row.Counts != nil {
				if err := joinChunks(folder, job.Entry, job.chunks, row); err != nil {
					return err
				}
			} else if job.result == nil || !job.result.HasReport() {
				if history == nil {
					history = folder.History()
				}
				if file := history.Earlier(job.Entry); file != "" {
					row.addNote("the result from before the job changed is " + file)
				}
			}
			return cmp.Or(page.add(job.Job, job.result, *row), textio.WriteRow(out, cells(job.Job, *row, swept)))
		})
		return cmp.Or(err, out.Flush())
	})
	if err != nil {
		return tally, err
	}
	page.Tally = tally
	return tally, textio.WriteFile(folder.Join(store.ReportFile), page.write)
}

func cells(job *plan.Job, row Row, swept []string) []string {
	value, lower, upper := numbers(row)
	all := []string{row.Name, row.Status, value, lower, upper, row.Verdict, row.Solver, ""}
	if !math.IsNaN(row.Seconds) {
		all[len(all)-1] = strconv.FormatFloat(row.Seconds, 'f', 6, 64)
	}
	for _, key := range swept {
		all = append(all, job.Parameter(key).Text)
	}
	dimension := ""
	if row.Dimension > 0 {
		dimension = strconv.Itoa(row.Dimension)
	}
	all = append(all, job.Task, row.Method, dimension, row.Note, row.File)
	for i, cell := range all {
		all[i] = textio.Cell(cell)
	}
	return all
}

// numbers gives an estimate in the digits that hold, and widens the bounds to
// take it in. Any other value has every digit, and its bounds say which hold.
func numbers(row Row) (value, lower, upper string) {
	if row.estimate == "" {
		return exact(row.Value), exact(row.Lower), exact(row.Upper)
	}
	rounded, err := strconv.ParseFloat(row.estimate, 64)
	if err != nil { // it has no digit, as in 0 ± 2
		return "", exact(row.Lower), exact(row.Upper)
	}
	return row.estimate, exact(min(row.Lower, rounded)), exact(max(row.Upper, rounded))
}

// exact formats x so that it parses to the same number, or as "" if it is not
// finite.
func exact(x float64) string {
	if !task.Number(x).IsFinite() {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
