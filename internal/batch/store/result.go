package store

import (
	"cmp"
	"math"
	"sync"
	"time"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/internal/version"
)

// Version is the format version of the result files that this release writes.
const Version = 6

// The statuses of a job, beside those of eig and solve.
const (
	Agree       = "agree"
	Disagree    = "disagree"
	Unconfirmed = "unconfirmed" // no solver differs, but not all answered
	Failed      = "failed"
	Timeout     = "timeout" // time ran out with nothing to show
	Pending     = "pending" // there is no result
)

// Result is the file of one job, or of one chunk of its rows. docs/reference/batch.md describes it.
type Result struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	Status  string `json:"status"`
	// Exit is the code that the job would have had as a command.
	Exit     int      `json:"exit"`
	Error    string   `json:"error,omitempty"`
	Notes    []string `json:"notes,omitempty"`
	TimedOut bool     `json:"timed_out,omitempty"`
	task.Report
	Chunk *Chunk `json:"chunk,omitempty"`
	// Files has the name of each file that was asked for, or "" if there is no such thing.
	Files map[string]string `json:"files,omitempty"`
	// WorseAttempt tells of a later attempt that came out worse, and was not kept.
	WorseAttempt *WorseAttempt `json:"setback,omitempty"`

	Options  plan.Definition `json:"options"`
	Inputs   []Input         `json:"inputs"`
	Versions Versions        `json:"versions"`
	// Seconds include reading the input.
	Seconds  float64   `json:"seconds"`
	Finished time.Time `json:"finished"`
}

// WorseAttempt records an attempt whose result was worse than the stored one.
type WorseAttempt struct {
	Exit   int    `json:"exit"`
	Reason string `json:"reason"`
}

// Input is a file that a job reads. SHA256 is empty if it could not be read.
type Input struct {
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
}

// Versions holds the version of wtensor and of each solver in its build, by name.
type Versions map[string]string

// ThisBuild returns the versions of this program, which the caller must not change.
var ThisBuild = sync.OnceValue(func() Versions {
	versions := Versions{"wtensor": version.String()}
	for _, solver := range solvers.List() {
		if solver.Built {
			versions[solver.Name] = solver.Version
		}
	}
	return versions
})

// HasReport says whether the job got as far as an answer, or bounds.
func (r *Result) HasReport() bool { return r.Report != task.Report{} || r.Chunk != nil }

// finishes says whether r is final: running the job again could add nothing. r
// must be a result of the same options and inputs.
func (r *Result) finishes(job *plan.Job) bool {
	if !r.HasReport() || r.Status == Failed && r.Chunk == nil { // a bad row stays bad
		return false
	}
	moreTime := job.Timeout == 0 || job.Timeout > r.Options.Timeout
	if r.TimedOut && r.Exit != task.ExitAnswered && moreTime {
		return false
	}
	if r.CrossCheck == nil {
		return true
	}
	for _, run := range r.CrossCheck.Runs {
		if run.Status == Failed && run.Error != "" {
			return false
		}
	}
	for name := range ThisBuild() {
		if _, had := r.Versions[name]; !had {
			return false
		}
	}
	return true
}

// worseThan returns the record to keep if r is worse than an old result, or nil.
func (r *Result) worseThan(old *Result) *WorseAttempt {
	switch {
	case old == nil || !old.HasReport():
		return nil
	// The answer that a proof left open was not proved before either.
	case r.HasReport() && r.Options.Proves() && !old.Options.Proves():
		return nil
	case !r.HasReport(),
		old.Exit == task.ExitAnswered && r.Exit != task.ExitAnswered && r.Status != Disagree,
		old.Exit == r.Exit && r.Exit == task.ExitBounds && r.gap() > old.gap(),
		old.Chunk != nil && r.Chunk != nil && r.Chunk.OutOfTime > old.Chunk.OutOfTime:
		return &WorseAttempt{r.Exit, cmp.Or(r.Error, "it ended as "+r.Status+", with less to show")}
	}
	return nil
}

func (r *Result) gap() float64 {
	lower, upper := math.Inf(-1), math.Inf(1)
	if r.Bounds != nil {
		lower, upper = r.Bounds.Interval()
	} else if r.Solve != nil && r.Solve.HasBound() {
		lower, upper = r.Solve.Interval()
	}
	return upper - lower
}
