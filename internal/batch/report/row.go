package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model/sdp"
)

// Grade classifies the outcome of a job. Lower grades are worse.
type Grade int

// The grades.
const (
	Failed Grade = iota
	Open
	Pending
	Answered
)

// Row is what the summary says of a job. A number that it lacks is NaN.
type Row struct {
	Name, Status string
	Grade        Grade
	// Value is there only if it is the answer. Lower and Upper are proved.
	Value, Lower, Upper     float64
	Verdict, Solver, Method string
	Dimension               int
	Seconds                 float64
	Note, File              string
	// Counts is nil unless the job has rows. File is then their table, and Certificate its proofs, if gathered.
	Counts      *RowCounts
	Certificate string

	// estimate is the Value in the digits that hold, where solvers' objectives gave
	// it. It is "" where Lower and Upper were proved around the Value.
	estimate string
}

// NewRow describes a job or a chunk by its result, which may be nil.
func NewRow(e *store.Entry, r *store.Result) Row {
	nan := math.NaN()
	row := Row{
		Name: e.Name(), Status: store.Pending, Grade: Pending, Solver: e.Job.Solver, Method: e.Job.Method,
		Value: nan, Lower: nan, Upper: nan, Seconds: nan,
	}
	if r == nil {
		return row
	}
	row.Status, row.Grade, row.Seconds, row.File, row.Note = r.Status, gradeOf(r.Exit), r.Seconds, e.File(), r.Error
	if r.Error == "" {
		row.Note = strings.Join(r.Notes, "; ")
	}
	if s := e.WorseAttempt(r); s != nil {
		row.Grade = min(row.Grade, gradeOf(s.Exit))
		row.addNote("this result was kept over a later attempt: " + s.Reason)
	}
	switch {
	case r.Chunk != nil: // its notes are those of every chunk
		row.Note = (&RowCounts{r.Chunk.Rows, r.Chunk.Statuses, r.Chunk.Verdicts}).String()
	case r.Bounds != nil:
		if row.takeBounds(r.Bounds); usedOldTolerance(r) {
			row.addNote("an earlier release judged these bounds against the largest entry; delete this result, and run the batch again to narrow them")
		}
	case r.Solve != nil:
		row.Solver, row.Seconds = r.Solve.Solver, r.Solve.Seconds
		if row.takeProof(r.Solve.Proof); r.Status == string(sdp.Optimal) {
			row.Value = float64(r.Solve.Objective)
			if off := r.Solve.Uncertainty(); !r.Solve.HasBound() {
				row.estimate = digits.Value(row.Value, row.Value-off, row.Value+off)
			}
		}
	case r.CrossCheck != nil:
		row.takeComparison(r.CrossCheck)
	}
	return row
}

func gradeOf(exit int) Grade {
	switch exit {
	case task.ExitAnswered:
		return Answered
	case task.ExitBounds:
		return Open
	}
	return Failed
}

func (row *Row) addNote(note string) {
	if row.Note != "" {
		row.Note += "; "
	}
	row.Note += note
}

func (row *Row) takeBounds(b *task.Bounds) {
	row.Verdict, row.Solver, row.Method, row.Dimension, row.Seconds = string(b.Verdict), b.Solver, b.Method, b.Dimension, b.Seconds
	if b.Status == wtensor.NoRealEigenvalue {
		row.addNote("the tensor is proved to have no real H-eigenvalue")
		return
	}
	row.Lower, row.Upper = b.Interval()
	if b.Status == wtensor.Optimal && digits.HasDigit(row.Lower, row.Upper) {
		row.Value = float64(b.Value)
	} else {
		row.Status = string(wtensor.Bounded)
	}
	if digits.HoldsZero(row.Lower, row.Upper) {
		row.addNote("the sign is open: the interval holds zero")
	}
}

func (row *Row) takeProof(p *task.Proof) {
	if p.HasBound() {
		row.Lower, row.Upper = p.Interval()
	} else if p.IsInfeasible() {
		row.addNote("proved " + string(p.Proved))
	}
}

// usedOldTolerance reports whether a result of version 1 counts as closed, but might
// not now. That version's tolerance was relative to the tensor's largest entry.
func usedOldTolerance(r *store.Result) bool {
	const defaultTolerance = 1e-7
	lower, upper := r.Bounds.Interval()
	closed := r.Bounds.Status == wtensor.Optimal || r.Bounds.Verdict == wtensor.Boundary
	wide := upper-lower > cmp.Or(r.Options.Tolerance, defaultTolerance)*max(math.Abs(lower), 1)
	return r.Version == 1 && closed && (wide || !digits.HasDigit(lower, upper))
}

// takeComparison fills the row from a cross-check. A margin gives it no value,
// since that would pass for the eigenvalue.
func (row *Row) takeComparison(c *task.Compared) {
	var names []string
	for _, run := range c.Runs {
		names = append(names, run.Solver)
	}
	row.Verdict, row.Solver, row.Seconds = c.Verdict, strings.Join(names, " "), c.Seconds
	if c.Agree && c.Level == nil {
		row.Value, row.estimate = agreedValue(c)
	}
	// In a tensor's row, the SDP's bounds would pass for bounds on the eigenvalue.
	if c.Input == nil {
		row.takeProof(c.Proof)
	} else if row.estimate != "" && !slices.Contains(names, bounds.Perron) {
		row.addNote("the value is the SDP's, which only bounds the eigenvalue")
	}
	if c.Agree {
		return
	}
	for _, run := range c.Runs {
		if run.Objective.IsFinite() {
			row.addNote(run.Solver + " " + string(run.Status) + " at " + strconv.FormatFloat(float64(run.Objective), 'g', 10, 64))
		} else if run.Error == "" {
			row.addNote(run.Solver + " " + string(run.Status))
		}
	}
}

// agreedValue returns the median of the optimal objectives, and its digits that
// hold: by the proof if that has closed, and else by their spread and their errors.
func agreedValue(c *task.Compared) (value float64, shown string) {
	runs := slices.DeleteFunc(slices.Clone(c.Runs), func(run task.SolverRun) bool { return run.Status != sdp.Optimal })
	if len(runs) == 0 {
		return math.NaN(), ""
	}
	slices.SortFunc(runs, func(a, b task.SolverRun) int { return cmp.Compare(a.Objective, b.Objective) })
	median := runs[len(runs)/2]
	value = float64(median.Objective)
	from, to := min(float64(runs[0].Objective), value-median.Uncertainty()), max(float64(runs[len(runs)-1].Objective), value+median.Uncertainty())
	if c.HasBound() {
		lower, upper := c.Interval()
		if value = min(max(value, lower), upper); c.Proved == sdp.Optimal {
			from, to = lower, upper
		}
	}
	return value, digits.Value(value, min(from, value), max(to, value))
}

// ShownValue has no more digits than are supported, and is "" without a Value.
func (row Row) ShownValue() string {
	if row.estimate != "" || math.IsNaN(row.Value) {
		return row.estimate
	}
	return digits.Value(row.Value, row.Lower, row.Upper)
}

// ShownInterval is rounded outward, and is "" without bounds.
func (row Row) ShownInterval() string {
	if math.IsNaN(row.Lower) {
		return ""
	}
	return digits.Around(row.ShownValue(), row.Lower, row.Upper)
}

// ShownSeconds is "" for a job that has not run.
func (row Row) ShownSeconds() string {
	if math.IsNaN(row.Seconds) {
		return ""
	}
	return strconv.FormatFloat(row.Seconds, 'f', 3, 64)
}
