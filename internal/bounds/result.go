package bounds

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// The statuses and the verdicts. Package wtensor says what they mean.
const (
	Optimal          = "optimal"
	Bounded          = "bounded"
	NoRealEigenvalue = "no-real-eigenvalue"

	Copositive    = "copositive"
	NotCopositive = "not-copositive"
	Boundary      = "boundary"
	Undecided     = "undecided"

	Positive    = "positive"
	Negative    = "negative"
	Nonnegative = "nonnegative"
	Nonpositive = "nonpositive"
)

// Judge is the one rule that turns checked bounds on the answer into a status and, for a
// margin, a verdict. Bounds count as met within the slack, and never if that is NaN.
func Judge(question proof.Question, lower, upper, slack float64) (status, verdict string) {
	switch {
	case proof.NoEigenvalue(lower, upper):
		status = NoRealEigenvalue
	case upper-lower <= slack && digits.HasDigit(lower, upper):
		status = Optimal
	default:
		status = Bounded
	}
	switch {
	case question != proof.Margin:
	case lower >= 0:
		verdict = Copositive
	case upper < 0:
		verdict = NotCopositive
	case max(-lower, upper) <= slack:
		verdict = Boundary
	default:
		verdict = Undecided
	}
	return status, verdict
}

// SignOf is Judge for the sign of an eigenvalue. A margin has none, and nor has an eigenvalue that does not exist.
func SignOf(question proof.Question, lower, upper, slack float64) string {
	isSmallest := question == proof.Smallest || question == proof.SmallestZ
	switch {
	case question == proof.Margin || proof.NoEigenvalue(lower, upper):
		return ""
	case isSmallest && math.IsInf(upper, 1) || !isSmallest && math.IsInf(lower, -1): // there may be no eigenvalue
		return Undecided
	case lower > 0:
		return Positive
	case upper < 0:
		return Negative
	case isSmallest && lower >= 0:
		return Nonnegative
	case !isSmallest && upper <= 0:
		return Nonpositive
	case max(-lower, upper) <= slack:
		return Boundary
	}
	return Undecided
}

// Result is the answer in the user's own terms. Its fields mean what those of wtensor.Result do.
type Result struct {
	Lower, Upper, Value, Residual float64
	Status, Verdict, Sign         string
	Vector                        []float64
	VectorOpen                    bool
	// Evidence is that for the upper bound of the standard form, and for the lower, which may be nil.
	Evidence []proof.Evidence
	// Components come in the order of proof.CheckComponents.
	Components     []ComponentResult
	Identity       *Identity
	Method, Solver string
	SDP            *Summary
	Class          model.Class
	Notes          []string
}

// Summary describes the SDP that gave the bound. Where components were solved
// apart, sizes are summed and the rest is the worst among them.
type Summary struct {
	Bound                           float64
	Status                          sdp.Status
	Constraints, Blocks, Iterations int
}

// account is what a Result says beside the bounds.
type account struct {
	method, solver string
	notes          []string
	// entries is nil unless every entry of the vector was iterated on.
	entries *entryAccuracy
	each    []ComponentResult
	// identity is the one that the user asked for, or noIdentity says why there is none.
	identity   *Identity
	noIdentity string
	// unit belongs to the vector that starts at unitOf.
	unit   func() ([]float64, float64)
	unitOf *float64
	// needsTime says that work was left out, since it would have passed the deadline.
	needsTime bool
}

func (a *account) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(a.notes, note) {
		a.notes = append(slices.Clip(a.notes), note)
	}
}

// finish returns the Result of a loop that has ended.
func (s *state) finish() (*Result, error) {
	s.Tell("checking the proof")
	r, err := s.result()
	if err != nil {
		return nil, err
	}
	if r.Status == Bounded && r.Notes == nil && s.watch.working.Err() == nil && !s.isSettled() { // no step has other advice
		r.Notes = []string{fmt.Sprintf("rounding keeps the bounds this far apart; accept them with a larger %v", option.Tolerance)}
	}
	s.watch.keep(new(*r))
	r.Class = s.watch.inputClass()
	return r, nil
}

// result states what the checker makes of the evidence so far.
func (s *state) result() (*Result, error) {
	s.check()
	if err := s.offerTrivial(); err != nil {
		return nil, fmt.Errorf("the evidence did not pass the checker, so nothing is claimed: %w", err)
	}
	if s.refusal != nil {
		s.notef("some evidence did not pass the checker, so the bounds are those proved without it: %v", s.refusal)
	}
	p, slack := s.problem, math.NaN()
	r := &Result{Value: math.NaN(), Residual: math.NaN(), Method: s.methodName(), Solver: s.solver, SDP: s.summary(), Components: s.each, Identity: s.identity}
	if s.pair.Vector != nil && !proof.NoEigenvalue(s.lower.value, s.upper.value) {
		if r.Vector, r.Residual = s.unitVectorOf(s.pair)(); p.Edges != nil && s.entries != nil {
			r.Residual = s.entries.residual
		}
		if p.Domain == proof.Orthant {
			s.takeWitness(r)
		}
		r.Value = min(max(s.pair.Value, s.lower.value), s.upper.value)
		slack = s.ownUnits.slackAround(p.Tensor, search.Pair{Value: r.Value, Vector: s.pair.Vector}, s.upper.value-s.lower.value)
	}
	r.Value, r.Evidence = p.Answer(r.Value), []proof.Evidence{s.upper.evidence, s.lower.evidence}
	r.Lower, r.Upper = p.Orient(s.lower.value, s.upper.value)
	status, verdict := Judge(p.Question, r.Lower, r.Upper, slack)
	r.Sign = SignOf(p.Question, r.Lower, r.Upper, slack)
	if r.Status, r.Verdict = status, cmp.Or(r.Verdict, verdict); status == Bounded && s.notes == nil && r.Upper-r.Lower <= slack && !s.isSettled() {
		s.notef("the value is so near zero that rounding leaves its sign and no digit")
	}
	if s.noIdentity != "" {
		s.notef("there is no identity: %s", s.noIdentity)
	}
	r.Notes, r.VectorOpen = s.notes, s.EveryEntry && (s.entries == nil || !s.entries.converged)
	return r, nil
}

// unitVectorOf returns a function that gives the pair's vector with a norm of one, and its
// residual. For the same pair as before, it is the same function, which does its work once.
func (s *state) unitVectorOf(pair search.Pair) func() ([]float64, float64) {
	if p := s.problem; s.unitOf != &pair.Vector[0] {
		s.unitOf, s.unit = &pair.Vector[0], sync.OnceValues(func() ([]float64, float64) {
			x, residual := slices.Clone(pair.Vector), math.NaN()
			if search.Normalise(p.Norm, x, p.Order); p.Edges == nil {
				residual = search.Residual(p.Norm, p.Tensor, pair)
			}
			return x, residual
		})
	}
	return s.unit
}

// methodName says which method gave the bounds.
func (s *state) methodName() string {
	if _, byFaces := s.upper.evidence.(proof.Faces); byFaces && s.Method == Auto && s.class() == model.General {
		return Faces
	}
	if s.method == Perron && s.lower.value > 0 && (s.hasVerdict() || s.isSettled() && !s.components[0].isBalanced) { // Perron iteration found no witness
		return Search
	}
	return s.method
}

// summary merges the components' SDPs, and is nil if there were none.
func (s *state) summary() (merged *Summary) {
	all := Summary{Bound: math.Inf(-1), Status: sdp.Optimal}
	for _, comp := range s.components {
		if comp.summary == nil {
			all.Bound = max(all.Bound, comp.upper)
		} else {
			all.merge(*comp.summary)
			merged = &all
		}
	}
	all.Bound = s.problem.Answer(all.Bound * s.factor)
	return merged
}

// merge adds the SDP of another component.
func (s *Summary) merge(other Summary) {
	s.Bound, s.Iterations = max(s.Bound, other.Bound), max(s.Iterations, other.Iterations)
	s.Constraints += other.Constraints
	s.Blocks += other.Blocks
	if s.Status != sdp.Failed && other.Status != sdp.Optimal {
		s.Status = other.Status
	}
}
