package bounds

import (
	"context"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const moreTime = "buys 4 times the solver time"

// adviser is a step that can say why it has left the gap open, or "".
type adviser interface{ advice() string }

func adviceOf(st step) string {
	if a, ok := st.(adviser); ok {
		return a.advice()
	}
	return ""
}

// explain tells the user what would narrow the bounds: the advice of the first step that has one.
func (s *state) explain(ctx context.Context, steps []*planned) {
	if s.isSettled() {
		return
	}
	later := s.notes // the advice comes first
	defer func() { s.notes = append(s.notes, later...) }()
	if s.notes = nil; s.problem.Is(proof.OddH) {
		s.explainEigenpair()
	}
	switch {
	case s.narrowsBriefly() && !s.reaches(s.gap.upper):
		s.notef("the verdict is proved, and the margin was narrowed only briefly; %s narrows it further", option.Effort.With(2))
	case ctx.Err() != nil || s.gap.width <= 0.99*s.gap.slack || s.gap.highest.isBalanced:
	case s.Method == Perron && s.problem.Is(proof.OddH):
		s.notef("for odd order with mixed signs, Perron iteration gives only a bound; leave out %v to narrow it by SDPs", option.Method)
	case s.Method == Perron:
		s.notef("Perron iteration is exact only for the H-eigenvalues of balanced tensors; leave out %v to narrow the bounds by SDPs", option.Method)
	default:
		for _, p := range steps {
			if advice := adviceOf(p.step); advice != "" {
				s.notef("%s", advice)
				return
			}
		}
	}
}

// moreEffort advises the next step of effort for the gain, if there is one.
func (s *Settings) moreEffort(gain string) string {
	if s.Effort >= MaxEffort {
		return option.Effort.String() + " is at its limit"
	}
	return option.Effort.With(s.Effort+1) + " " + gain
}

// SignsNote goes with the verdict that t is copositive, where that is easily taken for
// more: at an even order above 2, with a term that changes sign. Otherwise it is "".
// The test is how to ask for the smallest H-eigenvalue.
func SignsNote(t *model.Tensor, test string) string {
	for k := 0; k < t.Terms() && t.Order%2 == 0 && t.Order > 2; k++ {
		if !monomial.IsSquare(t.Term(k)) {
			return "negative values were not tested, and a variable has an odd power. " +
				"The form is positive for all signs if its smallest H-eigenvalue is positive; to find that, " + test
		}
	}
	return ""
}

// SignsTest is the test of a SignsNote for a caller in Go.
const SignsTest = "call Eigenvalue with Options.Min"
