package wtensor

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// Status says how far the bounds of a Result have closed.
type Status string

const (
	// Optimal bounds meet within the tolerance. They give the value at least
	// one digit, unless they hold zero.
	Optimal Status = "optimal"
	// Bounded ones are as true, but further apart.
	Bounded Status = "bounded"
	// NoRealEigenvalue is proved of a tensor of odd order that has no real
	// H-eigenvalue. Both bounds are then -Inf for the largest, and +Inf for the smallest.
	NoRealEigenvalue Status = "no-real-eigenvalue"
)

// Result is an extreme eigenvalue, or a copositivity margin.
type Result struct {
	// Lower and Upper are proved. For odd order, one is infinite if no real
	// H-eigenpair was found, and the other then bounds any that may exist.
	Lower, Upper float64
	Status       Status
	// Sign is what the bounds prove of an eigenvalue's sign: Positive, Negative, Nonnegative for
	// the smallest, Nonpositive for the largest, Boundary or Undecided. It is "" for a margin,
	// and where there is no real eigenvalue.
	Sign Verdict
	// Value belongs to Vector, and lies between the bounds. It is the answer
	// only if Status is Optimal, and NaN if there is no Vector.
	Value float64
	// Vector has sum |x_i|^m = 1. Residual is the largest magnitude in
	// A x^(m-1) - Value x^[m-1], for x scaled to a largest magnitude of one.
	// For a Z-eigenvalue, x'x = 1 and the residual is that of A x^(m-1) - Value x.
	Vector   []float64
	Residual float64
	// VectorOpen says that some entries of Vector, or of a component's, may be off by more
	// than the tolerance. That is tested only as Options.EveryEntry says.
	VectorOpen bool
	// Components is nil unless Options.Components asked. The largest eigenvalue comes first.
	Components []Component
	// Leading holds the Options.Top largest entries of Vector by magnitude, in that order.
	Leading []Entry
	// Method and Solver say what ran. Without an SDP, Solver is "none" and SDP nil.
	Method, Solver string
	SDP            *SDPSummary
	// Class is that of the tensor as it was given.
	Class model.Class
	// Notes say why a gap is open, and what would narrow it, or what to know of Vector.
	Notes []string
	// Identity is nil unless Options.Identity asked for one, and one was found.
	Identity *Identity

	tensor          *model.Tensor
	question        proof.Question
	evidence        []proof.Evidence
	componentClaims [][2]float64
}

// SDPSummary describes the SDP behind a Result. Where components were solved
// apart, sizes are summed and the rest is the worst among them.
type SDPSummary struct {
	// Bound comes from the solver's own objective, and is not proved. It is
	// infinite if the solver failed. For an H-eigenvalue of odd order it is the
	// best level that an SDP has proved, and infinite if there is none.
	Bound                           float64
	Status                          sdp.Status
	Constraints, Blocks, Iterations int
}

// Component is a connected component, with the largest H-eigenvalue that it has
// as a tensor of its own. Its fields mean what those of a Result do.
type Component struct {
	Lower, Upper, Value float64
	Status              Status
	// Vector has an entry for each of the Variables, which ascend.
	Variables []int32
	Vector    []float64
	Leading   []Entry
}

// Identity writes a form, perhaps times a power of the sum of the squares of its
// variables, as a sum of squares. For copositivity the variables themselves may
// multiply the squares, and make up that sum. The checker has passed it in exact
// arithmetic. Parts of the form that share no variable may have a line each.
type Identity struct {
	Text  string `json:"text"`
	LaTeX string `json:"latex"`
}

// answer solves a question about t, and returns the verdict too if it is about copositivity.
func answer(ctx context.Context, t *model.Tensor, question proof.Question, s *bounds.Settings) (*Result, Verdict, error) {
	problem, err := proof.NewProblem(t, question)
	if err != nil {
		return nil, "", err
	}
	if problem.Is(proof.OddH) && s.Literal {
		return nil, "", errOddOrder(t)
	}
	found, err := bounds.Solve(ctx, problem, s)
	if err != nil {
		return nil, "", err
	}
	r := &Result{
		Lower: found.Lower, Upper: found.Upper, Status: Status(found.Status), Sign: Verdict(found.Sign), Value: found.Value,
		Vector: found.Vector, Residual: found.Residual, VectorOpen: found.VectorOpen, Leading: leading(t.Name, found.Vector, s.Leading),
		Method: found.Method, Solver: found.Solver, SDP: (*SDPSummary)(found.SDP), Class: found.Class, Notes: found.Notes,
		Identity: (*Identity)(found.Identity), tensor: t, question: question, evidence: found.Evidence,
	}
	for _, c := range found.Components {
		entries := leading(func(j int) string { return t.Name(int(c.Variables[j])) }, c.Vector, s.Leading)
		r.Components = append(r.Components, Component{c.Lower, c.Upper, c.Value, Status(c.Status), c.Variables, c.Vector, entries})
		r.componentClaims = append(r.componentClaims, [2]float64{c.Lower, c.Upper})
	}
	slices.SortStableFunc(r.Components, func(a, b Component) int { return cmp.Compare(b.Value, a.Value) })
	return r, Verdict(found.Verdict), nil
}

const defaultTop = 5

// Entry is one entry of a vector, under its variable's or vertex's label.
type Entry struct {
	Label string  `json:"label"`
	Value float64 `json:"value"`
}

// leading returns the entries of x that Options.Top asks for. Of equal ones the
// earlier comes first.
func leading(name func(int) string, x []float64, top int) []Entry {
	if top = min(cmp.Or(top, defaultTop), len(x)); top <= 0 {
		return nil
	}
	// Few entries are above the peaks of all but top blocks, so few need sorting.
	var peaks []float64
	for block := range slices.Chunk(x, int(math.Sqrt(float64(len(x)/top)))) {
		peak := 0.0
		for _, entry := range block {
			if math.Abs(entry) > peak {
				peak = math.Abs(entry)
			}
		}
		peaks = append(peaks, peak)
	}
	slices.Sort(peaks)
	least, ties := peaks[len(peaks)-top], 0
	var kept []int
	for i, entry := range x {
		if math.Abs(entry) > least {
			kept = append(kept, i)
		} else if math.Abs(entry) == least && ties < top {
			kept, ties = append(kept, i), ties+1
		}
	}
	slices.SortStableFunc(kept, func(i, j int) int { return cmp.Compare(math.Abs(x[j]), math.Abs(x[i])) })
	entries := make([]Entry, top)
	for j, i := range kept[:top] {
		entries[j] = Entry{name(i), x[i] + 0} // adding zero clears the sign of -0
	}
	return entries
}
