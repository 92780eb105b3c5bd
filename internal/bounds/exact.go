package bounds

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

// The steps in exact_points.go and exact_squares.go look for evidence in the input's exact
// numbers, where rounded bounds hold zero. docs/methods/exact-proofs.md describes them.

// These predict all the passes over a tensor in whole numbers.
const secondsPerNumber, secondsPerProduct = 5e-6, 2e-8

func (s *state) exactSeconds() float64 {
	t := s.problem.Tensor
	return secondsPerNumber*float64(t.Terms()+t.Dimension()) + secondsPerProduct*float64(t.Order*len(t.Indices))
}

// roundingSeconds predicts one such pass.
func (s *state) roundingSeconds() float64 { return s.exactSeconds() / 10 }

// isNearZero reports whether the best value is within the tolerance of zero, and the bounds may hold that.
// The weights of a certificate about components must stay.
func (s *state) isNearZero() bool {
	return s.best.Vector != nil && math.Abs(s.best.Value) <= s.gap.slack && s.gap.upper >= -s.gap.slack &&
		s.lower.value <= 0 && s.upper.value >= 0 && !s.Components && (!s.awaitsAscent(s.gap.highest) || s.narrowsBriefly())
}

// exactSearch is one run of such a step.
type exactSearch struct {
	*state
	form         *exact.Form
	limit, spent float64
	// needsMore says that more seconds might have helped, and isStopped that they have run out.
	needsMore, isStopped bool
	// onlyMatrices leaves out the identities that need an SDP.
	onlyMatrices bool
}

// newExactSearch returns nil if the checked bounds do not hold zero, or the exact numbers were not kept.
func (s *state) newExactSearch(seconds float64) *exactSearch {
	if s.check(); !digits.HoldsZero(s.lower.value, s.upper.value) || s.pair.Vector == nil {
		return nil
	}
	form, err := s.problem.Form()
	if err != nil {
		return nil
	}
	s.Tell("exact arithmetic")
	return &exactSearch{state: s, form: form, limit: seconds}
}

// spend reports whether there are so many seconds left, and if so takes them.
func (e *exactSearch) spend(seconds float64) bool {
	if e.isStopped || e.spent+seconds > e.limit {
		e.needsMore, e.isStopped = true, true
		return false
	}
	e.spent += seconds
	return true
}

// spendUntil is spend, and also stops the work when ctx ends.
func (e *exactSearch) spendUntil(ctx context.Context) func(float64) bool {
	return func(seconds float64) bool { return e.spend(seconds) && ctx.Err() == nil }
}
