package bounds

import (
	"context"
	"fmt"
	"math"

	"github.com/wtensor/wtensor/internal/algebra/gf2"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/gram"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// The reserve is the part of its diagonal that a large row holds back to pay for
// the solver's error. It starts well within the goal, but no lower than a
// solver's accuracy.
const minReserve, maxReserve = 1e-12, 1e-6

// relaxations gives a solver the SOS relaxations of a component's hierarchy. One run builds
// the next of them, and only that tells its cost. The run after solves it.
type relaxations struct {
	*state
	comp      *component
	hierarchy *hierarchy
	next      *relaxation
	// gaveUpAt is the effort at which an SDP that the user asked for was last out of reach.
	gaveUpAt int
}

func newRelaxations(s *state, comp *component) step { return &relaxations{state: s, comp: comp} }

// isWanted leaves a matrix to its factors, unless it is small and they have fallen short.
// Where a tensor is badly scaled, the SDP is scaled for the best value, which must be known.
func (r *relaxations) isWanted() bool {
	comp := r.comp
	switch {
	case !comp.hasFirstBounds || r.awaitsAscent(comp):
		return false
	case r.searchHelps() && !comp.isSearched && !r.narrowsBriefly() && badlyScaled(comp.largestEntry(), r.best.Unit):
		return false
	case r.problem.Order == 2 && r.Method == Auto:
		return r.gap.isOpen() && comp.Tensor.Dimension() <= smallMatrix && comp.spectrum != nil && comp.spectrum.iteration == nil
	}
	return r.gap.isOpen() || r.awaitsSDP()
}

func (r *relaxations) cost(limit float64) float64 {
	if !r.isWanted() {
		return never
	}
	if r.hierarchy == nil {
		r.hierarchy = newHierarchy(r.Settings, r.comp)
	}
	h := r.hierarchy
	if h.resume(r.effort); r.comp.densePowers > h.densePowers() { // a fit has got there first
		h.solvedDensely(r.comp.densePowers - 1)
		r.next = nil
	}
	switch {
	case r.next != nil && r.next.seconds() <= limit:
		return max(r.next.seconds(), leastTurn)
	case r.next == nil && h.stage != exhausted && limit > 0:
		return min(h.buildingSeconds(r.comp.isUnfolded), limit)
	}
	return when(r.awaitsSDP() && r.gaveUpAt < r.effort, last)
}

func (r *relaxations) run(ctx context.Context, _, limit float64) (seconds float64, err error) {
	h := r.hierarchy
	if r.next == nil && h.stage != exhausted && limit > 0 {
		seconds = h.buildingSeconds(r.comp.isUnfolded)
		r.next, err = h.next(ctx, r.best.Value+r.gap.goal, r.gap.upper, r.comp.isUnfolded, limit)
		return seconds, err
	}
	next := r.next
	if r.next = nil; next == nil {
		if next, err = h.overBudget(r.effort == r.Effort); next == nil || err != nil {
			r.gaveUpAt = r.effort
			return 0, err
		}
	}
	seconds, err = r.solve(ctx, next)
	r.comp.densePowers = max(r.comp.densePowers, h.densePowers())
	return seconds, err
}

// solve solves a relaxation, in scaled variables if the component is badly
// scaled. If the solver's error then exceeds the reserve, the proved bound is
// worse than the SDP's, and it solves again with a larger reserve, and at last with no scaling.
func (r *relaxations) solve(ctx context.Context, next *relaxation) (seconds float64, err error) {
	comp, best, goal := r.comp, r.best, r.gap.goal
	scales := scaling.New(comp.Tensor, best.Value, best.Unit)
	if !badlyScaled(comp.largestEntry(), scales.Unit) {
		_, err := r.tighten(ctx, next, r.accuracy(best, comp.Tensor.Order))
		return next.Cost.Seconds, err
	}
	plain, least := next.model, max(min(goal/best.size, maxReserve)/8, minReserve)
	for try, reserve := range []float64{least, 4 * least, 256 * least} {
		next.model, seconds = plain.Scaled(scales, reserve, try > 0), seconds+next.Cost.Seconds
		bound, err := r.tighten(ctx, next, reserve*scales.Unit)
		// Huge negative squares, which the first try keeps, can also spoil the SDP's own bound.
		fellShort := comp.upper-bound > goal/2 || try == 0 && bound-comp.upper > goal/2
		if err != nil || ctx.Err() != nil || !fellShort || comp.upper-r.best.Value <= goal {
			return seconds, err
		}
	}
	next.model = plain
	_, err = r.tighten(ctx, next, goal)
	return seconds + next.Cost.Seconds, err
}

// tighten solves one SDP to the accuracy, and takes from it squares and a
// guess at the vector. It returns the SDP's own bound.
func (r *relaxations) tighten(ctx context.Context, next *relaxation, accuracy float64) (float64, error) {
	comp, solver := r.comp, r.solver
	solution, summary, err := r.solveSDP(ctx, next.Solver, next.model.Problem, next.model.Bound, r.proofTolerance(next, accuracy))
	if solution != nil {
		magnitudes, terms := next.model.Moments(solution)
		// The moments show where the bound is now decided, which may be outside the region.
		r.hierarchy.ranking.update(wide.FromFloats(magnitudes))
		r.offerSquares(ctx, comp, next.model.Parts(solution, func(claim proof.Part, matrices []float64) (proof.Part, bool) {
			return gram.FromSolution(ctx, comp.Tensor, claim, matrices, accuracy/8, next.model.Scale(), r.Threads)
		}), magnitudes)
		if next.model.HasCovers() && comp.upper-comp.best.Value > r.gap.goal {
			comp.setHint(signedByMoments(ctx, comp.Tensor, magnitudes, terms))
		}
	}
	if next.truncated {
		summary.Bound = max(summary.Bound, comp.upper)
	}
	if comp.summary == nil || summary.Bound < comp.summary.Bound {
		comp.summary = &summary
	} else {
		r.solver = solver // the one whose bound is reported
	}
	return summary.Bound, err
}

func (r *relaxations) advice() string {
	switch t := r.comp.Tensor; {
	case r.gap.isTight:
		return fmt.Sprintf("the SDP's bound meets the value, but its solution is too inexact to prove that; try another %v, or accept these bounds with a larger %v",
			option.Solver, option.Tolerance)
	case r.norm == proof.Z && monomial.Count(t.Dimension(), t.Order/2) > maxFitRows:
		return "the tensor has too many variables for an SOS bound on a Z-eigenvalue; " + r.moreEffort("only tries more starts")
	case r.Literal:
		return fmt.Sprintf("the paper's literal model gives only a bound here; leave out %s to try multipliers", option.Literal.With(true))
	}
	return fmt.Sprintf("the gap is open at %s; %s", option.Effort.With(r.Effort), r.moreEffort(moreTime+" and more starts"))
}

// signedByMoments guesses the maximiser from an SDP's moments. It chooses signs
// for the magnitudes so that each term has the sign of its moment, leaving out
// the terms whose moment is too small to tell.
func signedByMoments(ctx context.Context, t *model.Tensor, magnitudes, terms []float64) []float64 {
	var indices []int32
	var negative []uint8
	for k, moment := range terms {
		size := 1.0
		for _, i := range t.Term(k) {
			size *= magnitudes[i]
		}
		if size > 0 && math.Abs(moment) > size/2 {
			indices, negative = append(indices, t.Term(k)...), append(negative, uint8(math.Float64bits(moment)>>63))
		}
	}
	flip := make([]uint8, len(magnitudes))
	gf2.Solve(ctx, indices, t.Order, negative, flip)
	return withFlips(wide.FromFloats(magnitudes), flip).Floats()
}
