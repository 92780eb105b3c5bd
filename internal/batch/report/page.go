package report

import (
	"crypto/sha256"
	_ "embed" // for the page's template
	"encoding/base64"
	"html/template"
	"io"
	"slices"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/version"
)

//go:embed page.html
var pageTemplate string

//go:embed map.js
var mapScript string

const (
	// The page shows at most maxRows rows of each grade, so that a browser can
	// handle it and memory use is bounded.
	maxRows = 10_000
	// A table of more than foldAbove rows starts folded.
	foldAbove = 40
	// The maps of all tables and stacks share about mapCells cells, of which one gets at most a third.
	mapCells = 600_000
)

type page struct {
	Title string
	Tally Tally
	// Unanswered has the rows of the jobs that are not answered, by grade.
	Unanswered [Answered]table
	Sections   []*section
	// LeftOut counts the rows past maxRows.
	LeftOut int
	// Script is empty unless a map needs it, and ScriptHash lets no other run.
	Script     template.JS
	ScriptHash string

	rows   [Answered + 1]int
	folder *store.Folder
	// cells are those of one map.
	cells int
}

func newPage(folder *store.Folder, title string) *page {
	scans, _ := folder.Plan.Rows()
	return &page{Title: title, folder: folder, cells: mapCells / min(max(scans, 3), maxMaps)}
}

type table struct{ Rows []Row }

// section holds the plots of a [[job]] table, and its answered jobs.
type section struct {
	Title string
	table
	// Scans are the first of its jobs with rows, and MoreScans counts the rest.
	Scans     []*scan
	MoreScans int
	number    int
	sweep     sweep
}

func (s *section) hasPlots() bool { return s.Scans != nil || !s.sweep.isEmpty() }

func (p *page) add(job *plan.Job, result *store.Result, row Row) (err error) {
	if len(p.Sections) == 0 || p.Sections[len(p.Sections)-1].number != job.Number {
		p.Sections = append(p.Sections, &section{Title: job.Title, number: job.Number})
	}
	s := p.Sections[len(p.Sections)-1]
	switch {
	case !job.HasRows():
		s.sweep.add(job, result, row)
	case row.Counts == nil:
	case len(s.Scans) == maxMaps:
		s.MoreScans++
	default:
		drawn := &scan{Row: row}
		if s.Scans, err = append(s.Scans, drawn), drawn.draw(p.folder.Join(row.File), p.cells); drawn.Map != nil {
			hash := sha256.Sum256([]byte(mapScript))
			p.Script, p.ScriptHash = template.JS(mapScript), base64.StdEncoding.EncodeToString(hash[:])
		}
	}
	switch p.rows[row.Grade]++; {
	case p.rows[row.Grade] > maxRows:
		p.LeftOut++
	case row.Grade == Answered:
		s.Rows = append(s.Rows, row)
	default:
		p.Unanswered[row.Grade].Rows = append(p.Unanswered[row.Grade].Rows, row)
	}
	return err
}

func (p *page) write(w io.Writer) error {
	// Adjacent sections without plots are merged, so that a file of single jobs
	// reads as one list.
	var merged []*section
	for _, s := range p.Sections {
		if last := len(merged) - 1; last >= 0 && !s.hasPlots() && !merged[last].hasPlots() {
			merged[last].Title, merged[last].Rows = "Answered jobs", append(merged[last].Rows, s.Rows...)
		} else if s.Rows != nil || s.hasPlots() {
			merged = append(merged, s)
		}
	}
	p.Sections = merged
	t, err := template.New("page").Funcs(template.FuncMap{
		"version": version.String,
		"figures": func(s *section) ([]figure, error) { return s.sweep.figures() },
		"folded":  func(rows []Row) bool { return len(rows) > foldAbove },
		"columns": columnsOf,
		"style": func(g Grade) string {
			return []string{Failed: "failed", Open: "open", Pending: "pending", Answered: "answered"}[g]
		},
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

// columns says which columns of a table are not empty.
type columns struct{ Value, Interval, Verdict, Solver, Seconds, Note bool }

func columnsOf(rows []Row) columns {
	has := func(cell func(Row) string) bool {
		return slices.ContainsFunc(rows, func(row Row) bool { return cell(row) != "" })
	}
	return columns{
		Value: has(Row.ShownValue), Interval: has(Row.ShownInterval), Seconds: has(Row.ShownSeconds),
		Verdict: has(func(row Row) string { return row.Verdict }),
		Solver:  has(Row.SolvedBy),
		Note:    has(func(row Row) string { return row.Note }),
	}
}

// SolvedBy names the solver, or the method where no SDP was solved.
func (row Row) SolvedBy() string {
	if row.Solver == "none" {
		return row.Method
	}
	return row.Solver
}
