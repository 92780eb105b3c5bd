package report

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/rows"
	"github.com/wtensor/wtensor/internal/task"
)

// RowCounts counts rows of tables and stacks.
type RowCounts struct {
	Rows     int            `json:"rows"`
	Statuses map[string]int `json:"statuses"`
	Verdicts map[string]int `json:"verdicts"`
}

func newRowCounts() *RowCounts {
	return &RowCounts{Statuses: map[string]int{}, Verdicts: map[string]int{}}
}

func (c *RowCounts) add(more RowCounts) {
	c.Rows += more.Rows
	for status, n := range more.Statuses {
		c.Statuses[status] += n
	}
	for verdict, n := range more.Verdicts {
		c.Verdicts[verdict] += n
	}
}

func (c *RowCounts) String() string {
	text := source.Count(c.Rows, "row", "rows") + ": " + ListCounts(c.Statuses)
	if len(c.Verdicts) > 0 {
		text += "; verdicts: " + ListCounts(c.Verdicts)
	}
	return text
}

// ListCounts returns text such as "2 failed, 8 optimal".
func ListCounts(counts map[string]int) string {
	var words []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		words = append(words, fmt.Sprint(counts[name], " ", name))
	}
	return strings.Join(words, ", ")
}

// chunk is one of a job, with its result or nil.
type chunk struct {
	*store.Entry
	result *store.Result
	// status and reason stand for all its rows, and are empty if those are stored.
	status, reason string
}

func newChunk(e *store.Entry, r *store.Result) chunk {
	switch {
	case e.HasRows(r):
		return chunk{Entry: e, result: r}
	case r != nil && r.Chunk == nil:
		return chunk{e, r, r.Status, "the chunk of this row did not finish: " + r.Error}
	}
	return chunk{e, nil, store.Pending, ""}
}

// maxNotes limits those that a job takes from its chunks.
const maxNotes = 5

// rowOfChunks describes a job by some of its chunks.
func rowOfChunks(job *store.Entry, chunks []chunk) Row {
	row, exit := NewRow(job, nil), task.ExitAnswered
	row.Counts = newRowCounts()
	var notes []string
	for _, c := range chunks {
		if c.status != "" {
			row.Counts.add(RowCounts{Rows: c.Range.Count, Statuses: map[string]int{c.status: c.Range.Count}})
		} else {
			row.Counts.add(RowCounts{c.result.Chunk.Rows, c.result.Chunk.Statuses, c.result.Chunk.Verdicts})
			row.Dimension = c.result.Chunk.Input.Dimension
			notes = append(notes, c.result.Notes...)
		}
		if c.result == nil {
			continue
		}
		if exit = rows.WorseExit(exit, c.result.Exit); c.result.Error != "" {
			notes = slices.Insert(notes, 0, c.result.Error)
		}
		if worse := c.WorseAttempt(c.result); worse != nil {
			exit, notes = rows.WorseExit(exit, worse.Exit), append(notes, "some rows were kept over a later attempt: "+worse.Reason)
		}
		row.Seconds = c.result.Seconds + orZero(row.Seconds)
	}
	row.Status, row.Grade, row.Note = store.WorstStatus(row.Counts.Statuses), gradeOf(exit), row.Counts.String()
	if row.Status == store.Pending {
		row.Grade = Pending
	}
	if err := job.Job.Unreadable; err != nil {
		row.Status, row.Grade, row.Note, row.Counts = store.Failed, Failed, err.Error(), nil
		return row
	}
	said := map[string]bool{}
	for _, note := range notes {
		if !said[note] && len(said) < maxNotes {
			said[note] = true
			row.addNote(note)
		}
	}
	return row
}

func orZero(x float64) float64 {
	if task.Number(x).IsFinite() {
		return x
	}
	return 0
}

// joinChunks writes the table of a job from all its chunks, and its certificate if they all have one.
func joinChunks(folder *store.Folder, job *store.Entry, chunks []chunk, row *Row) error {
	row.File = job.Beside(store.Table)
	var parts rows.Parts
	defer parts.Close()
	err := textio.WriteFile(folder.Join(row.File), func(w io.Writer) (err error) {
		for k := 0; k < len(chunks) && err == nil; k++ {
			if c := chunks[k]; c.status == "" {
				err = copyLines(w, folder.Join(c.Beside(store.Table)), k == 0, true)
			} else {
				err = parts.WriteUnsolved(w, folder.Plan.SpecHere(job.Job), *c.Range, rows.Files{VectorColumns: job.Job.Vector}, k == 0, c.status, c.reason)
			}
		}
		return err
	})
	if err != nil || !job.Job.Certificate {
		return err
	}
	if slices.ContainsFunc(chunks, func(c chunk) bool { return c.status != "" || !c.Has(c.result, store.Certificate) }) {
		row.Grade = min(row.Grade, Pending)
		row.addNote("the certificate is written once every chunk has its part")
		return nil
	}
	row.Certificate = job.Beside(store.Certificate)
	return textio.WriteFile(folder.Join(row.Certificate), func(w io.Writer) (err error) {
		for k := 0; k < len(chunks) && err == nil; k++ {
			err = copyLines(w, folder.Join(chunks[k].Beside(store.Certificate)), k == 0, false)
		}
		return err
	})
}

// copyLines copies a file, with its first line only if withHead. In CSV, that line goes on through quoted line breaks.
func copyLines(w io.Writer, path string, withHead, isCSV bool) error {
	file, err := os.Open(path)
	if err != nil {
		return unreadable(err)
	}
	defer func() { _ = file.Close() }() // it was only read
	r := bufio.NewReader(file)
	for quotes := 0; !withHead; {
		line, err := r.ReadString('\n')
		if err != nil {
			return unreadable(fmt.Errorf("%s: %w", path, err))
		}
		quotes += strings.Count(line, `"`)
		withHead = !isCSV || quotes%2 == 0
	}
	_, err = r.WriteTo(w)
	return err
}
