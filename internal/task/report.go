package task

import (
	"cmp"
	"encoding/json"
	"math"
	"strings"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// Report holds the one object that --json prints. Scripts and stored batch
// results depend on these field names.
type Report struct {
	Bounds     *Bounds   `json:"bounds,omitempty"`
	Solve      *Solved   `json:"solve,omitempty"`
	CrossCheck *Compared `json:"crosscheck,omitempty"`
}

// Bounds is the report of eig and copositive.
type Bounds struct {
	Verdict wtensor.Verdict `json:"verdict,omitempty"`
	// Kind is h or z for eig. Results that were stored before version 4 have none, and are h.
	Kind      string         `json:"kind,omitempty"`
	Value     Number         `json:"value"`
	Lower     Number         `json:"lower"`
	Upper     Number         `json:"upper"`
	Status    wtensor.Status `json:"status"`
	Residual  Number         `json:"residual"`
	Method    string         `json:"method"`
	Solver    string         `json:"solver"`
	Order     int            `json:"order"`
	Dimension int            `json:"dimension"`
	Class     model.Class    `json:"class"`
	Times
	SDP *SDP `json:"sdp,omitempty"`
	// SignOpen says that the bounds hold zero, and are not both zero.
	SignOpen bool              `json:"sign_open,omitempty"`
	Input    *Input            `json:"input,omitempty"`
	Leading  []wtensor.Entry   `json:"leading,omitzero"`
	Witness  *Witness          `json:"witness,omitempty"`
	Identity *wtensor.Identity `json:"identity,omitempty"`
	// VectorOpen says that entries of the vector may be off by more than the tolerance.
	VectorOpen bool        `json:"vector_open,omitempty"`
	Components []Component `json:"components,omitempty"`
}

// Component is wtensor.Component, without its vector.
type Component struct {
	Value    Number          `json:"value"`
	Lower    Number          `json:"lower"`
	Upper    Number          `json:"upper"`
	Status   wtensor.Status  `json:"status"`
	Vertices int             `json:"vertices"`
	Leading  []wtensor.Entry `json:"leading,omitempty"`
}

// Interval returns the bounds, with an infinite one where there is none.
func (b *Bounds) Interval() (lower, upper float64) { return interval(b.Lower, b.Upper) }

func interval(from, to Number) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if from.IsFinite() {
		lower = float64(from)
	}
	if to.IsFinite() {
		upper = float64(to)
	}
	return lower, upper
}

// Times holds the time to read the input, and that of all that follows.
type Times struct {
	Seconds     float64 `json:"seconds"`
	ReadSeconds float64 `json:"read_seconds"`
}

// SDP is wtensor.SDPSummary.
type SDP struct {
	Bound       Number     `json:"bound"`
	Status      sdp.Status `json:"status"`
	Constraints int        `json:"constraints"`
	Blocks      int        `json:"blocks"`
	Iterations  int        `json:"iterations"`
}

// SolverRun is wtensor.Run.
type SolverRun struct {
	Solver     string     `json:"solver"`
	Status     sdp.Status `json:"status"`
	Objective  Number     `json:"objective"`
	DIMACS     []Number   `json:"dimacs"`
	Iterations int        `json:"iterations"`
	Seconds    float64    `json:"seconds"`
	Error      string     `json:"error,omitempty"`
	Note       string     `json:"note,omitempty"`
}

// Uncertainty estimates how far the objective is off. The DIMACS gap is relative
// to one plus both objectives.
func (r SolverRun) Uncertainty() (worst float64) {
	for _, e := range r.DIMACS {
		worst = max(worst, math.Abs(float64(e)))
	}
	return worst * (1 + 2*math.Abs(float64(r.Objective)))
}

// MayBeIllPosed reports whether the objective may be that of a nearby SDP only.
func (r SolverRun) MayBeIllPosed() bool { return strings.Contains(r.Note, feasible.IllPosed) }

// Proof is wtensor.Proof. It is nil in results that were stored before version 3.
type Proof struct {
	Lower  Number     `json:"lower"`
	Upper  Number     `json:"upper"`
	Proved sdp.Status `json:"proved,omitempty"`
}

func newProof(p wtensor.Proof) *Proof { return &Proof{Number(p.Lower), Number(p.Upper), p.Proved} }

// Interval returns the bounds, with an infinite one where there is none.
func (p *Proof) Interval() (lower, upper float64) { return interval(p.Lower, p.Upper) }

// HasBound reports whether there is at least one.
func (p *Proof) HasBound() bool { return p != nil && (p.Lower.IsFinite() || p.Upper.IsFinite()) }

// IsInfeasible reports whether infeasibility is proved.
func (p *Proof) IsInfeasible() bool { return p != nil && p.Proved != "" && p.Proved != sdp.Optimal }

// Solved is the report of solve.
type Solved struct {
	SolverRun
	ReadSeconds float64 `json:"read_seconds"`
	*Proof
}

// Compared is the report of crosscheck.
type Compared struct {
	Agree    bool        `json:"agree"`
	Verdict  string      `json:"verdict"`
	Outliers []string    `json:"outliers"`
	Wrong    []string    `json:"wrong,omitzero"`
	Runs     []SolverRun `json:"runs"`
	*Proof
	// Level is there for an H-eigenvalue of odd order. The objectives and the proof
	// are then about the margin of the SDP at that level, which is no eigenvalue.
	Level *float64 `json:"margin_at_level,omitempty"`
	Times
	Input *Input `json:"input,omitempty"`
}

// Number is null in JSON where it is not finite, and null reads back as NaN.
type Number float64

// IsFinite reports whether n is a number that JSON can hold.
func (n Number) IsFinite() bool { return math.Abs(float64(n)) <= math.MaxFloat64 }

// MarshalJSON writes the shortest decimal that reads back as n.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.IsFinite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n) + 0) // adding zero clears the sign of -0
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}

func newBounds(t *model.Tensor, r *wtensor.Result, verdict wtensor.Verdict, times Times) *Bounds {
	b := &Bounds{
		Verdict: verdict, Value: Number(r.Value), Lower: Number(r.Lower), Upper: Number(r.Upper), Status: r.Status,
		Residual: Number(r.Residual), Method: r.Method, Solver: r.Solver,
		Order: t.Order, Dimension: t.Dimension(), Class: r.Class, Times: times,
		SignOpen: digits.HoldsZero(r.Lower, r.Upper), Leading: append([]wtensor.Entry{}, r.Leading...), Identity: r.Identity,
		VectorOpen: r.VectorOpen,
	}
	for _, c := range r.Components {
		b.Components = append(b.Components, Component{Number(c.Value), Number(c.Lower), Number(c.Upper), c.Status, len(c.Variables), c.Leading})
	}
	if verdict == wtensor.NotCopositive {
		b.Witness = newWitness(t, r.Vector)
	}
	if s := r.SDP; s != nil {
		b.SDP = &SDP{Number(s.Bound), s.Status, s.Constraints, s.Blocks, s.Iterations}
	}
	return b
}

func newSolverRun(r wtensor.Run) SolverRun {
	run := SolverRun{Solver: r.Solver, Status: r.Status, Objective: Number(r.Objective), Iterations: r.Iterations, Seconds: r.Seconds, Note: r.Note}
	if r.Solution != nil && (r.Status == sdp.Failed || !math.IsNaN(r.DIMACS[0])) {
		for _, e := range r.DIMACS {
			run.DIMACS = append(run.DIMACS, Number(e))
		}
	}
	if r.Err != nil {
		run.Error = r.Err.Error()
	}
	return run
}

// TimedOut returns the object for a task that ran out of time with nothing to show.
func TimedOut(s Spec, err error, spent time.Duration) any {
	nan := Number(math.NaN())
	if s.Task == Solve {
		return Solved{SolverRun: SolverRun{
			Solver: cmp.Or(s.Solver, "auto"), Status: wtensor.TimedOut, Objective: nan, Seconds: spent.Seconds(), Error: err.Error(),
		}, Proof: &Proof{Lower: nan, Upper: nan}}
	}
	return struct {
		Status sdp.Status `json:"status"`
		Error  string     `json:"error"`
	}{wtensor.TimedOut, err.Error()}
}
