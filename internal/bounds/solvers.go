package bounds

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model/sdp"
)

// Candidate is a solver with its predicted cost on one problem.
type Candidate struct {
	Solver sdp.Solver
	Cost   sdp.Cost
}

// Fits reports whether the memory at hand suffices.
func (c Candidate) Fits() bool { return c.Cost.Bytes <= machine.Memory() }

// seconds counts a solve that does not fit as endless.
func (c Candidate) seconds() float64 {
	if !c.Fits() {
		return math.Inf(1)
	}
	return c.Cost.Seconds
}

// Rank returns the solvers fastest first, and last those that do not fit.
func Rank(p *sdp.Problem, available []sdp.Solver) []Candidate {
	ranked := make([]Candidate, len(available))
	for i, solver := range available {
		ranked[i] = Candidate{solver, solver.Estimate(p)}
	}
	slices.SortStableFunc(ranked, func(a, b Candidate) int { return cmp.Compare(a.seconds(), b.seconds()) })
	return ranked
}

// ForSolver returns the settings for a solve to the given tolerance.
func (s *Settings) ForSolver(solver sdp.Solver, tolerance float64) sdp.Settings {
	return sdp.Settings{
		Tolerance: min(max(tolerance, 1e-13), 1e-5),
		Threads:   s.Threads,
		Progress: func(p sdp.Progress) {
			s.Tell(fmt.Sprintf("%s: iteration %d, relative gap %.1e", solver.Name(), p.Iteration,
				math.Abs(p.Primal-p.Dual)/(1+math.Abs(p.Primal)+math.Abs(p.Dual))))
		},
	}
}

// repeatably is ForSolver, but keeps a solver that the user did not name to one thread,
// if more could change its last digits.
func (s *Settings) repeatably(solver sdp.Solver, tolerance float64) sdp.Settings {
	settings := s.ForSolver(solver, tolerance)
	if len(s.Solvers) > 1 && !solvers.TraitsOf(solver).Repeats {
		settings.Threads = 1
	}
	return settings
}

// ModelTolerance returns the tolerance to give a solver, so that its objective
// on an SOS model meets the eigenvalue's tolerance.
func (s *Settings) ModelTolerance(solver sdp.Solver) float64 {
	return s.Tolerance / solvers.TraitsOf(solver).Headroom
}

// proofTolerance returns the tolerance to give a solver, so that its Gram
// matrices prove a bound to within the goal.
func (s *Settings) proofTolerance(r *relaxation, goal float64) float64 {
	const headroom = 100 // the checker adds up the residuals of all constraints
	if solvers.TraitsOf(r.Solver).KeepsBestPoint {
		return min(s.Tolerance, goal/r.model.Scale()) / headroom
	}
	return s.Tolerance / headroom
}
