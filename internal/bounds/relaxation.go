package bounds

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/model/sdp"
)

// relaxation is an SOS model, with the solver predicted to be fastest on it, or else a fitting.
type relaxation struct {
	fitting *fitting

	model *sos.Model
	Candidate
	// truncated says that the model leaves terms out, so its optimum is no bound.
	truncated bool
}

func newRelaxation(m *sos.Model, solvers []sdp.Solver) *relaxation {
	return &relaxation{model: m, Candidate: Rank(m.Problem, solvers)[0]}
}

func (r *relaxation) checkMemory() error {
	if r.Fits() {
		return nil
	}
	return tooLargef("the SDP has %d constraints, for which solver %s needs about %.3g GB of memory, and %.3g GB are free",
		len(r.model.Problem.C), r.Solver.Name(), r.Cost.Bytes/1e9, machine.Memory()/1e9)
}

// tooLargef refuses a model that the user asked for, and that does not fit in memory.
func tooLargef(format string, args ...any) error {
	return fault.Mark(fault.Inputf("%s; for bounds from a model that fits, %s without %v, %v and %v",
		fmt.Sprintf(format, args...), option.Either("run eig or copositive", "call Eigenvalue or Copositive"), option.Method, option.Literal, option.Solver), fault.ErrMemory)
}

// ShortOfMemory is the note by which a batch knows to run a job again with more.
const ShortOfMemory = "a solver ran short of memory, so the bounds are those proved without its SDP"

const tooWide = "its numbers span more than a float64 holds"

// solve solves a relaxation, and records in the outcome what ran. If ctx ends first or the solver
// fails, it returns no solution: the bounds so far still stand. A failure is an error only
// where the user asked for an SDP, and this is the first.
func (c *Config) solve(ctx context.Context, r *relaxation, tolerance float64, outcome *Outcome) (*sdp.Solution, Summary, error) {
	return c.solveWith(ctx, r.Solver, r.model.Problem, r.model.Bound, tolerance, outcome)
}

// solveWith is solve for any feasible SDP whose objective gives a bound.
func (c *Config) solveWith(ctx context.Context, solver sdp.Solver, problem *sdp.Problem, bound func(objective float64) float64,
	tolerance float64, outcome *Outcome,
) (*sdp.Solution, Summary, error) {
	summary := Summary{Bound: math.Inf(1), Status: sdp.Failed, Constraints: len(problem.C), Blocks: len(problem.Blocks)}
	askedFor := c.Method != Auto && outcome.Solver == NoSolver
	outcome.Method, outcome.Solver = Structured, solver.Name()
	if c.Method == Full {
		outcome.Method = Full
	}
	solution, err := solver.Solve(ctx, problem, c.Settings(solver, tolerance))
	if err != nil {
		switch {
		case ctx.Err() != nil:
			outcome.notef("solver %s was stopped before it finished", solver.Name())
		case problem.Validate() != nil:
			outcome.notef("an SDP was left out, because %s", tooWide)
		case askedFor:
			return nil, summary, err
		case errors.Is(err, fault.ErrMemory):
			outcome.notef(ShortOfMemory)
		default:
			outcome.notef("solver %s gave no solution to an SDP, so the bounds are those proved without it: %v", solver.Name(), err)
		}
		return nil, summary, nil
	}
	if solution.Note != "" {
		outcome.notef("%s", solution.Note)
	}
	assessment := sdp.Assess(problem, solution, c.Tolerance)
	summary.Iterations = solution.Iterations
	// These SDPs are feasible by construction, so any other status is a failure.
	if assessment.Status == sdp.Optimal || assessment.Status == sdp.Inaccurate {
		summary.Bound, summary.Status = bound(assessment.Objective), assessment.Status
	} else {
		outcome.notef("solver %s failed on an SDP; the bounds do not rest on its word", solver.Name())
	}
	return solution, summary, nil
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
