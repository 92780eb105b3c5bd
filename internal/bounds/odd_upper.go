package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/bounds/polyweights"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// This file has the upper side of the odd route: which level to try with
// weights of which degree.

const (
	// For each second that is left, an iteration may take operationsPerSecond. An
	// SDP far beyond that is not even built, to ask the solvers for their predictions.
	operationsPerSecond = 2e9
	// A solve costs leastSeconds beside what the solver predicts.
	leastSeconds = 1e-3
	// A first-order solver's prediction is for usualIterations, and these SDPs can take it far more.
	usualIterations = 3000
	// Bisection ends once it could take no more than this part off the gap.
	leastGain = 0.02
	// An SDP of cheapSeconds is worth a try that is likely to fail.
	cheapSeconds = 0.04
	// With fewSolves left, none goes to a level that can gain little.
	fewSolves = 8
)

// attempts are the SDPs of one degree on one component.
type attempts struct {
	*polyweights.Shape
	Candidate
	// failed is the highest level that was not proved, and spent the predicted time of all.
	failed, spent float64
	// proved says that one has proved its level.
	proved bool
}

// cost returns the predicted seconds of a solve. Polynomial weights take a solver about twice its usual iterations.
func (a *attempts) cost() float64 {
	if a.Degree > 0 {
		return 2*a.seconds() + leastSeconds
	}
	return a.seconds() + leastSeconds
}

// plan returns nil if an SDP of the degree is far beyond the given seconds.
func (o *oddRoute) plan(comp *oddComponent, degree int, seconds float64) *attempts {
	shape := polyweights.NewShape(comp.Tensor, degree, seconds*operationsPerSecond)
	if shape == nil {
		return nil
	}
	level, unit := o.target(comp)
	ranked := Rank(shape.At(level, shape.Scales(level, unit)).Problem, o.Solvers)
	return &attempts{Shape: shape, Candidate: ranked[max(slices.IndexFunc(ranked, isAccurate), 0)], failed: math.Inf(-1)}
}

// isAccurate is false for a first-order solver, which is slow to find the small margin near an eigenvalue.
func isAccurate(c Candidate) bool { return !solvers.IsFirstOrder(c.Solver) }

// target returns the level that would end the work on a component, and the size of the terms there.
func (o *oddRoute) target(comp *oddComponent) (level, unit float64) {
	if o.best.Value < comp.floor {
		return comp.floor, largestEntry(comp.Tensor)
	}
	return o.best.Value + o.goal(o.best, o.tensor.Order), max(o.best.Unit, model.MinCoefficient)
}

// lowerLevel solves one SDP, and reports whether the budget had one of use. Each
// degree first tries the target. It then bisects, for as long as that costs
// little beside the next degree.
func (o *oddRoute) lowerLevel(ctx context.Context, comp *oddComponent) (bool, error) {
	target, _ := o.target(comp)
	seconds, a := o.budget.left(false), comp.current
	solves := 0.0 // that are left at this degree
	if a != nil {
		solves = math.Floor(seconds / a.cost())
	}
	if solves > 0 && a.failed < target && (a.Degree > 0 || a.cost() <= cheapSeconds || o.isPositive(comp)) {
		return true, o.try(ctx, comp, target)
	}
	next := o.nextDegree(comp, seconds)
	if solves > 0 && (next == nil || a.spent+a.cost() <= next.cost()/4) {
		// The distance from the target may be of any order of magnitude. With few
		// solves left, the steps are cautious, and a small gain is not worth one.
		low, high := max(a.failed-target, 0), comp.upper-target
		above := max(math.Sqrt(low)*math.Sqrt(high), high/min(solves+1, 32))
		if comp.weighted != nil && !a.proved && solves > fewSolves { // this degree may be no better than the last
			above = max(above, 0.8*high)
		}
		if high-low > high*min(max(4/solves, leastGain), 0.25) {
			return true, o.try(ctx, comp, target+above)
		}
	}
	if next != nil {
		comp.current, comp.next, comp.plannedAt = next, nil, 0
	}
	return next != nil, nil
}

// isPositive reports whether the best vector is positive on the component. Only
// then are constant weights likely to reach the target: they must be that vector.
func (o *oddRoute) isPositive(comp *oddComponent) bool {
	return o.best.Vector != nil && !slices.ContainsFunc(comp.Variables, func(v int32) bool { return o.best.Vector[v] <= 0 })
}

// nextDegree returns nil if that is beyond the effort or the seconds.
func (o *oddRoute) nextDegree(comp *oddComponent, seconds float64) *attempts {
	if comp.next == nil && comp.plannedAt < o.Effort {
		degree := 0
		if comp.plannedAt = o.Effort; comp.current != nil {
			degree = comp.current.Degree + 2
		}
		if degree < o.tensor.Order+multipliersPerEffort*o.Effort {
			comp.next = o.plan(comp, degree, seconds)
		}
	}
	if comp.next == nil || comp.next.cost() > seconds {
		return nil
	}
	return comp.next
}

// try looks for weights of the current degree that prove a level. A proof lowers
// the component's bound, and a failure may show an eigenvector above the level.
//
// Bad scaling can hide a margin below the solver's accuracy. The failed solution
// then shows better scales, so a cheap SDP is solved again with those.
func (o *oddRoute) try(ctx context.Context, comp *oddComponent, level float64) error {
	const rescalings = 2
	_, unit := o.target(comp)
	a, scales := comp.current, comp.current.Scales(level, unit)
	for round := 0; scales != nil && ctx.Err() == nil; round++ {
		m, solver := a.At(level, scales), o.outcome.Solver
		solution, summary, err := o.solveAt(ctx, comp, m)
		var evidence proof.Weighted
		if scales = nil; solution != nil {
			evidence, scales = m.Evidence(solution)
		}
		proved := scales != nil && evidence.Prove(ctx, comp.Tensor) == nil
		if proved {
			summary.Bound = comp.bound(level)
		}
		if comp.summary == nil || summary.Bound <= comp.summary.Bound {
			comp.summary = &summary
		} else {
			o.outcome.Solver = solver // the one whose bound is reported
		}
		switch {
		case solution == nil:
			a.failed = level
			return err
		case proved:
			if a.proved, evidence.Variables = true, comp.Variables; level < comp.upper {
				comp.upper, comp.weighted = summary.Bound, &evidence
			}
			return nil
		}
		o.tryNewton(ctx, comp, o.searchOptions(0, m.Guesses(solution)...))
		if round == rescalings || a.Degree == 0 || a.cost() > cheapSeconds || o.best.Value >= level {
			break
		}
	}
	a.failed = level
	return nil
}

// solveAt solves an SDP of the current degree, and charges it to the budget. The
// summary has no bound: the objective is a margin, and only a proved level is one.
func (o *oddRoute) solveAt(ctx context.Context, comp *oddComponent, m *polyweights.Model) (*sdp.Solution, Summary, error) {
	a := comp.current
	o.Tell("SDP for " + a.String())
	// The margin is about the level's distance from an eigenvalue, or less.
	headroom := 1000.0
	if !isAccurate(a.Candidate) {
		headroom = 100
	}
	_, unit := o.target(comp)
	tolerance := min(o.ModelTolerance(a.Solver), (m.Level-o.best.Value)/unit/headroom)
	solution, summary, err := o.solveWith(ctx, a.Solver, m.Problem, func(float64) float64 { return math.Inf(1) }, tolerance, o.outcome)
	seconds := a.cost() * max(1, float64(summary.Iterations)/usualIterations)
	a.spent, o.budget.spent = a.spent+seconds, o.budget.spent+seconds
	return solution, summary, err
}

// addDigits tries a level nearer to the value, if weights have closed the gap and
// the budget has room. A cheap SDP goes on for as long as it gains digits.
func (o *oddRoute) addDigits(ctx context.Context) error {
	comp := o.highest()
	for comp.weighted != nil && o.reaches(comp.upper) && comp.current.cost() <= o.budget.left(true) {
		gap := comp.upper - o.best.Value
		if o.best.Vector == nil || gap <= perronAccuracy*o.best.Unit {
			break
		}
		o.checkpoint(o.assemble)
		if err := o.try(ctx, comp, o.best.Value+gap/100); err != nil || comp.upper-o.best.Value >= gap || comp.current.cost() > cheapSeconds {
			return err
		}
	}
	return nil
}

// bound returns what a proof at the level shows. No eigenvalue is below the floor.
func (comp *oddComponent) bound(level float64) float64 {
	if level <= comp.floor {
		return math.Inf(-1)
	}
	return level
}

// solveAnyway serves a solver or a method that was named, where no SDP was
// needed or within the budget. It takes constant weights, and raises the level
// until they prove one. It does nothing if even those are out of reach.
func (o *oddRoute) solveAnyway(ctx context.Context) error {
	const tries, growth = 4, 100
	comp, reach := o.highest(), max(namedReach, o.budget.total)
	a := o.plan(comp, 0, reach)
	if a == nil || a.cost() > reach {
		return nil
	}
	comp.current, comp.next, comp.plannedAt = a, nil, 0
	target, unit := o.target(comp)
	above := max(comp.upper-target, 0) / 2
	for range tries {
		if err := o.try(ctx, comp, target+above); err != nil || a.proved || a.cost() > o.budget.left(false) {
			return err
		}
		above = growth * max(above, o.Tolerance*unit)
	}
	return nil
}
