package binding

import (
	"cmp"
	"math"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
)

// CSDP's own defaults for the share of the way to the boundary that a step goes.
const (
	MinStepFraction = 0.90
	MaxStepFraction = 0.97
)

// Check tests the settings that every solver has. Here and below, zero stands
// for the default, and NaN is refused.
func Check(solver string, tolerance float64, maxIterations int) error {
	if !within(tolerance, 1) {
		o := option.OfSolver(solver, "tolerance", "Tolerance")
		return refuse(o, "the %v of solver %s is %v; give a number between 0 and 1", o, solver, tolerance)
	}
	if maxIterations < 0 || maxIterations > math.MaxInt32 {
		o := option.OfSolver(solver, "max-iterations", "MaxIterations")
		return refuse(o, "%v of solver %s is %d; give a positive number below 2^31", o, solver, maxIterations)
	}
	return nil
}

// CheckCSDP tests the settings of CSDP.
func CheckCSDP(tolerance float64, maxIterations int, minStep, maxStep float64) error {
	minStep, maxStep = cmp.Or(minStep, MinStepFraction), cmp.Or(maxStep, MaxStepFraction)
	if !within(minStep, 1) || !within(maxStep, 1) || minStep > maxStep {
		least, most := option.OfSolver("csdp", "min-step-fraction", "MinStepFraction"), option.OfSolver("csdp", "max-step-fraction", "MaxStepFraction")
		return fault.Mark(refuse(least, "%v and %v of solver csdp are %v and %v; give numbers between 0 and 1, the smaller first",
			least, most, minStep, maxStep), fault.ErrConflict)
	}
	return Check("csdp", tolerance, maxIterations)
}

// CheckSCS tests the settings of SCS.
func CheckSCS(tolerance float64, maxIterations int, scale, alpha float64) error {
	if !within(scale, math.Inf(1)) {
		o := option.OfSolver("scs", "scale", "Scale")
		return refuse(o, "the %v of solver scs is %v; give a positive number", o, scale)
	}
	if !within(alpha, 2) {
		o := option.OfSolver("scs", "alpha", "Alpha")
		return refuse(o, "%v of solver scs is %v; give a number between 0 and 2", o, alpha)
	}
	return Check("scs", tolerance, maxIterations)
}

func refuse(o *option.Option, format string, args ...any) error {
	return &fault.OptionError{Option: o, Err: fault.Inputf(format, args...)}
}

func within(v, limit float64) bool { return v >= 0 && v < limit }
