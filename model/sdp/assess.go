package sdp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	defaultTolerance = 1e-7
	// toleranceFactor is how far past the tolerance an optimal point may be,
	// since solvers stop by norms of their own, on data that they have scaled.
	toleranceFactor = 10
	// roughTolerance separates an inaccurate point from a failure.
	roughTolerance = 1e-3
)

// Assessment is what a solution shows, whatever its solver said of it.
type Assessment struct {
	Status Status
	// Primal is c'x and Dual is <F_0, Y>.
	Primal, Dual float64
	// Objective is Dual, unless the residuals of Y have carried it past Primal.
	Objective float64
	// DIMACS holds the six errors of Mittelmann (2003), in the order in which
	// CSDP prints them: the equations on Y, the cone of Y, the equation of Slack,
	// the cone of Slack, the gap between the objectives, and <Slack, Y>.
	DIMACS [6]float64
	// Doubt estimates the absolute error of the objectives: their gap, plus how
	// far the residuals can move the optimal value. It is not a bound.
	Doubt float64
}

// Assess judges a solution of the valid problem p from its numbers alone.
//
// It is Optimal if the DIMACS errors, and the amount by which they could move
// the objective, are within ten times the tolerance (1e-7 if that is 0). It is
// infeasible if it holds a ray that passes a check, and otherwise Inaccurate
// or Failed. A solution of the wrong size, or with a number that is not
// finite, is Failed, and its objectives and errors are NaN.
//
// An Optimal point solves a problem near p. If p has a duality gap, or is only
// just infeasible, its own value can be far away. No single point shows that;
// wtensor.Solve looks for it.
func Assess(p *Problem, s *Solution, tolerance float64) Assessment {
	if tolerance <= 0 {
		tolerance = defaultTolerance
	}
	a := algebra{p, p.Offsets()}
	if !s.fits(p, a.offsets) || !allFinite(s.X) || !allFinite(s.Slack) || !allFinite(s.Y) {
		nan := math.NaN()
		return Assessment{Failed, nan, nan, nan, [6]float64{nan, nan, nan, nan, nan, nan}, nan}
	}
	assessment, natural := a.measure(s), a.naturalObjective()
	// As in the DIMACS errors, the error of an objective below one is absolute. For
	// tiny data any value would then pass, so the unit shrinks with the data.
	unit := max(math.Abs(assessment.Primal), min(1, 1000*natural))
	worst, objectiveError := maxAbs(assessment.DIMACS[:]), assessment.Doubt
	switch {
	case max(worst, objectiveError/unit) <= toleranceFactor*tolerance:
		assessment.Status = Optimal
	// A problem can be infeasible on both sides; the solver then says which.
	case s.Status == DualInfeasible && a.provesDualInfeasible(s.X):
		assessment.Status = DualInfeasible
	case a.provesPrimalInfeasible(s.Y):
		assessment.Status = PrimalInfeasible
	case a.provesDualInfeasible(s.X):
		assessment.Status = DualInfeasible
	case max(worst, objectiveError/max(unit, natural)) <= max(roughTolerance, toleranceFactor*toleranceFactor*tolerance):
		assessment.Status = Inaccurate
	default:
		assessment.Status = Failed
	}
	return assessment
}

// measure returns the objectives and errors, and no status.
func (a algebra) measure(s *Solution) Assessment {
	products := a.products(s.Y)
	primal, dual := floats.Dot(a.C, s.X), products[0]
	dualResidual := products[1:]
	floats.Sub(dualResidual, a.C)
	primalResidual := a.combine(-1, s.X)
	floats.Sub(primalResidual, s.Slack)
	dualCone, primalCone := a.negativity(s.Y), a.negativity(s.Slack)

	largest, largestC := a.largest(), maxAbs(a.C)
	size := 1 + math.Abs(primal) + math.Abs(dual)
	errs := [6]float64{
		floats.Norm(dualResidual, 2) / (1 + largestC), dualCone / (1 + largestC),
		a.blockNorm(primalResidual) / (1 + largest[0]), primalCone / (1 + largest[0]),
		(primal - dual) / size, floats.Dot(s.Slack, s.Y) / size,
	}

	// The point is feasible for a problem whose data differ by the residuals. To
	// first order, that moves the optimal value by each residual times the other
	// side's variable. So with large variables, tiny residuals can hide a wrong value.
	dualError := absDot(s.X, dualResidual) + dualCone*a.meanDiagonal(s.Slack)
	primalError := absDot(s.Y, primalResidual) + primalCone*a.meanDiagonal(s.Y)
	objective := dual
	if dual > primal && dualError > primalError {
		objective = primal
	}
	return Assessment{Primal: primal, Dual: dual, Objective: objective, DIMACS: errs, Doubt: math.Abs(primal-dual) + dualError + primalError}
}

// meanDiagonal returns the largest mean diagonal element of any block.
func (a algebra) meanDiagonal(matrix []float64) float64 {
	largest := 0.0
	for b, n := range a.Blocks {
		block := matrix[a.offsets[b]:a.offsets[b+1]]
		if n < 0 {
			largest = max(largest, maxAbs(block))
			continue
		}
		trace := 0.0
		for i := range n {
			trace += block[i*n+i]
		}
		largest = max(largest, trace/float64(n))
	}
	return largest
}

// naturalObjective returns the size of objective that the data suggest, or one.
func (a algebra) naturalObjective() float64 {
	largest := a.largest()
	if natural := maxAbs(a.C) * largest[0] / maxAbs(largest[1:]); natural > 0 && finite(natural) {
		return natural
	}
	return 1
}
