package bounds

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/bounds/polyweights"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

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

// polynomialWeights bounds a component of odd order from above. Each run solves one SDP, which
// looks for weights of some degree that prove some level.
type polynomialWeights struct {
	*state
	comp *component
	// No eigenvalue is below floor.
	floor float64
	// current is the degree of weights in use, and next the one above it, which
	// was last looked for at the effort plannedAt. Either may be nil.
	current, next *attempts
	plannedAt     int
	// stoppedAt is the effort at which the budget last had no SDP of use, and forcedAt that at
	// which one was last tried for a named solver. hasAllDigits says that no more are to be gained.
	stoppedAt, forcedAt int
	hasAllDigits        bool
	// seconds is the predicted time of the present run.
	seconds float64
}

func newPolynomialWeights(s *state, comp *component) step {
	return &polynomialWeights{state: s, comp: comp, floor: proof.Floor(comp.Tensor)}
}

func (w *polynomialWeights) cost(limit float64) float64 {
	switch {
	case !w.comp.hasFirstBounds || w.narrows() && !w.comp.isSearched: // the levels are aimed at the best pair
		return never
	case w.narrows() && w.current != nil:
		return min(w.current.cost(), max(limit, leastSeconds))
	case w.narrows():
		return leastSeconds
	case w.awaitsSDP():
		return when(w.forcedAt < w.effort, last)
	case w.comp.weighted != nil && w.current != nil && w.reaches(w.gap.upper) && !w.hasAllDigits && w.best.Vector != nil && w.gap.width > perronAccuracy*w.best.Unit:
		return w.current.cost()
	}
	return never
}

func (w *polynomialWeights) narrows() bool { return !w.reaches(w.gap.upper) && w.stoppedAt < w.effort }

func (w *polynomialWeights) run(ctx context.Context, _, limit float64) (_ float64, err error) {
	switch w.seconds = 0; {
	case w.narrows():
		err = w.lowerLevel(ctx, limit)
	case w.awaitsSDP():
		if w.forcedAt, err = w.effort, w.solveAnyway(ctx, limit); err == nil && ctx.Err() == nil && w.awaitsSDP() && w.effort == w.Effort {
			err = errNoOddSDP(w.comp.Tensor)
		}
	default: // the gap is closed, and a cheap SDP goes on for as long as it gains digits
		before := w.comp.upper
		err = w.try(ctx, w.best.Value+w.gap.width/100)
		w.hasAllDigits = w.comp.upper >= before || w.current.cost() > cheapSeconds
	}
	return w.seconds, err
}

func (w *polynomialWeights) advice() string {
	if w.current == nil {
		return fmt.Sprintf("the bound is the comparison tensor's, since no SDP on a component of %d variables fits the budget; %s",
			len(w.comp.Variables), w.moreEffort(moreTime))
	}
	return fmt.Sprintf("%v leave the gap open; %s", w.current, w.moreEffort(moreTime+" and more starts"))
}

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
func (w *polynomialWeights) plan(degree int, seconds float64) *attempts {
	shape := polyweights.NewShape(w.comp.Tensor, degree, seconds*operationsPerSecond)
	if shape == nil {
		return nil
	}
	level, unit := w.target()
	ranked := Rank(shape.At(level, shape.Scales(level, unit)).Problem, w.Solvers)
	return &attempts{Shape: shape, Candidate: ranked[max(slices.IndexFunc(ranked, isAccurate), 0)], failed: math.Inf(-1)}
}

// isAccurate is false for a first-order solver, which is slow to find the small margin near an eigenvalue.
func isAccurate(c Candidate) bool { return !solvers.IsFirstOrder(c.Solver) }

// target returns the level that would end the work on a component, and the size of the terms there.
func (w *polynomialWeights) target() (level, unit float64) {
	if w.best.Value < w.floor {
		return w.floor, largestEntry(w.comp.Tensor)
	}
	return w.best.Value + w.goal(w.best, w.problem.Order), max(w.best.Unit, model.MinCoefficient)
}

// lowerLevel solves one SDP, if the seconds have one of use. Each
// degree first tries the target. It then bisects, for as long as that costs
// little beside the next degree.
func (w *polynomialWeights) lowerLevel(ctx context.Context, seconds float64) error {
	target, _ := w.target()
	a := w.current
	solves := 0.0 // that are left at this degree
	if a != nil {
		solves = math.Floor(seconds / a.cost())
	}
	if solves > 0 && a.failed < target && (a.Degree > 0 || a.cost() <= cheapSeconds || w.isPositive()) {
		return w.try(ctx, target)
	}
	next := w.nextDegree(seconds)
	if solves > 0 && (next == nil || a.spent+a.cost() <= next.cost()/4) {
		// The distance from the target may be of any order of magnitude. With few
		// solves left, the steps are cautious, and a small gain is not worth one.
		low, high := max(a.failed-target, 0), w.comp.upper-target
		above := max(math.Sqrt(low)*math.Sqrt(high), high/min(solves+1, 32))
		if w.comp.weighted != nil && !a.proved && solves > fewSolves { // this degree may be no better than the last
			above = max(above, 0.8*high)
		}
		if high-low > high*min(max(4/solves, leastGain), 0.25) {
			return w.try(ctx, target+above)
		}
	}
	if next == nil {
		w.stoppedAt = w.effort
	} else {
		w.current, w.next, w.plannedAt = next, nil, 0
	}
	return nil
}

// isPositive reports whether the best vector is positive on the component. Only
// then are constant weights likely to reach the target: they must be that vector.
func (w *polynomialWeights) isPositive() bool {
	return w.best.Vector != nil && !slices.ContainsFunc(w.comp.Variables, func(v int32) bool { return w.best.Vector[v] <= 0 })
}

// nextDegree returns nil if that is beyond the effort or the seconds.
func (w *polynomialWeights) nextDegree(seconds float64) *attempts {
	if w.next == nil && w.plannedAt < w.effort {
		degree := 0
		if w.plannedAt = w.effort; w.current != nil {
			degree = w.current.Degree + 2
		}
		if degree < w.problem.Order+multipliersPerEffort*w.effort {
			w.next = w.plan(degree, seconds)
		}
	}
	if w.next == nil || w.next.cost() > seconds {
		return nil
	}
	return w.next
}

// try looks for weights of the current degree that prove a level. A proof lowers
// the component's bound, and a failure may show an eigenvector above the level.
//
// Bad scaling can hide a margin below the solver's accuracy. The failed solution
// then shows better scales, so a cheap SDP is solved again with those.
func (w *polynomialWeights) try(ctx context.Context, level float64) error {
	const rescalings = 2
	_, unit := w.target()
	a, scales := w.current, w.current.Scales(level, unit)
	for round := 0; scales != nil && ctx.Err() == nil; round++ {
		m, solver := a.At(level, scales), w.solver
		solution, summary, err := w.solveAt(ctx, m)
		var evidence proof.Weighted
		if scales = nil; solution != nil {
			evidence, scales = m.Evidence(solution)
		}
		proved := scales != nil && evidence.Prove(ctx, w.comp.Tensor) == nil
		if proved && level <= w.floor { // no eigenvalue is below that
			summary.Bound = math.Inf(-1)
		} else if proved {
			summary.Bound = level
		}
		if w.comp.summary == nil || summary.Bound <= w.comp.summary.Bound {
			w.comp.summary = &summary
		} else {
			w.solver = solver // the one whose bound is reported
		}
		switch {
		case solution == nil:
			a.failed = level
			return err
		case proved:
			if a.proved, evidence.Variables = true, w.comp.Variables; level < w.comp.upper {
				w.comp.upper, w.comp.weighted, w.hasNewUpper = summary.Bound, &evidence, true
			}
			return nil
		}
		w.tryNewton(ctx, w.comp, w.searchOptions(0, m.Guesses(solution)...))
		if round == rescalings || a.Degree == 0 || a.cost() > cheapSeconds || w.best.Value >= level {
			break
		}
	}
	a.failed = level
	return nil
}

// solveAt solves an SDP of the current degree. The
// summary has no bound: the objective is a margin, and only a proved level is one.
func (w *polynomialWeights) solveAt(ctx context.Context, m *polyweights.Model) (*sdp.Solution, Summary, error) {
	a := w.current
	w.Tell("SDP for " + a.String())
	// The margin is about the level's distance from an eigenvalue, or less.
	headroom := 1000.0
	if !isAccurate(a.Candidate) {
		headroom = 100
	}
	_, unit := w.target()
	tolerance := min(w.ModelTolerance(a.Solver), (m.Level-w.best.Value)/unit/headroom)
	solution, summary, err := w.solveSDP(ctx, a.Solver, m.Problem, func(float64) float64 { return math.Inf(1) }, tolerance)
	seconds := a.cost() * max(1, float64(summary.Iterations)/usualIterations)
	a.spent, w.seconds = a.spent+seconds, w.seconds+seconds
	return solution, summary, err
}

// solveAnyway serves a solver or a method that was named, where no SDP was
// needed or within the budget. It takes constant weights, and raises the level
// until they prove one. It does nothing if even those are out of reach.
func (w *polynomialWeights) solveAnyway(ctx context.Context, limit float64) error {
	const tries, growth = 4, 100
	reach := max(namedReach, budgetAt(w.effort))
	a := w.plan(0, reach)
	if a == nil || a.cost() > reach {
		return nil
	}
	w.current, w.next, w.plannedAt = a, nil, 0
	target, unit := w.target()
	above := max(w.comp.upper-target, 0) / 2
	for range tries {
		if err := w.try(ctx, target+above); err != nil || a.proved || a.cost() > limit-w.seconds {
			return err
		}
		above = growth * max(above, w.Tolerance*unit)
	}
	return nil
}
