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
}

func (t *Tally) add(row Row) {
	t.Jobs++
	t.Statuses[row.Status]++
	*[]*int{Failed: &t.Failed, Open: &t.Open, Pending: &t.Pending, Answered: &t.Answered}[row.Grade]++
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

type visitor func(*store.Entry, *store.Result, Row) error

// walk visits and tallies the jobs, with only one result in memory at a time.
func walk(folder *store.Folder, jobs iter.Seq[int], visit visitor) (Tally, error) {
	tally := Tally{Statuses: map[string]int{}}
	for i := range jobs {
		entry := folder.Entry(i)
		result, err := entry.Load()
		if err != nil {
			return tally, err
		}
		row := NewRow(entry, result)
		if err := visit(entry, result, row); err != nil {
			return tally, err
		}
		tally.add(row)
	}
	return tally, nil
}

// Count tallies some jobs, and writes nothing.
func Count(folder *store.Folder, jobs iter.Seq[int]) (Tally, error) {
	return walk(folder, jobs, func(*store.Entry, *store.Result, Row) error { return nil })
}

// The summary has a column for each swept key between these two groups.
var (
	firstColumns = []string{"name", "status", "value", "lower", "upper", "verdict", "solver", "seconds"}
	lastColumns  = []string{"task", "method", "dimension", "note", "result"}
)

// Gather writes the summary and the page into an open folder.
func Gather(folder *store.Folder, title string) (tally Tally, err error) {
	defer folder.LockSummary()()
	swept := slices.DeleteFunc(folder.Plan.SweptKeys(), func(key string) bool {
		return slices.Contains(firstColumns, key) || slices.Contains(lastColumns, key)
	})
	page := &page{Title: title}
	var history store.History
	err = textio.WriteFile(folder.Join(store.SummaryFile), func(w io.Writer) (err error) {
		out := bufio.NewWriter(w)
		_ = textio.WriteRow(out, slices.Concat(firstColumns, swept, lastColumns)) // out keeps its first error
		tally, err = walk(folder, folder.Plan.All(), func(entry *store.Entry, result *store.Result, row Row) error {
			if result == nil || !result.HasReport() {
				if history == nil {
					history = folder.History()
				}
				if file := history.Earlier(entry); file != "" {
					row.addNote("the result from before the job changed is " + file)
				}
			}
			page.add(entry.Job, result, row)
			return textio.WriteRow(out, cells(entry.Job, row, swept))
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
