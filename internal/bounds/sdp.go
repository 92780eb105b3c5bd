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

// relaxation is an SOS model, with the solver predicted to be fastest on it.
type relaxation struct {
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

// solveSDP solves a feasible SDP whose objective gives a bound, and records what ran. If ctx ends
// first or the solver fails, it returns no solution: the bounds so far still stand. A failure is
// an error only where the user asked for an SDP, and this is the first.
func (s *state) solveSDP(ctx context.Context, solver sdp.Solver, problem *sdp.Problem, bound func(objective float64) float64,
	tolerance float64,
) (*sdp.Solution, Summary, error) {
	summary := Summary{Bound: math.Inf(1), Status: sdp.Failed, Constraints: len(problem.C), Blocks: len(problem.Blocks)}
	askedFor := s.awaitsSDP()
	s.method, s.solver = Structured, solver.Name()
	if s.Method == Full {
		s.method = Full
	}
	solution, err := solver.Solve(ctx, problem, s.repeatably(solver, tolerance))
	if err != nil {
		switch {
		case ctx.Err() != nil:
			s.notef("solver %s was stopped before it finished", solver.Name())
		case problem.Validate() != nil:
			s.notef("an SDP was left out, because %s", tooWide)
		case askedFor:
			return nil, summary, err
		case errors.Is(err, fault.ErrMemory):
			s.notef(ShortOfMemory)
		default:
			s.notef("solver %s gave no solution to an SDP, so the bounds are those proved without it: %v", solver.Name(), err)
		}
		return nil, summary, nil
	}
	if solution.Note != "" {
		s.notef("%s", solution.Note)
	}
	assessment := sdp.Assess(problem, solution, s.Tolerance)
	summary.Iterations = solution.Iterations
	// These SDPs are feasible by construction, so any other status is a failure.
	if assessment.Status == sdp.Optimal || assessment.Status == sdp.Inaccurate {
		summary.Bound, summary.Status = bound(assessment.Objective), assessment.Status
	} else {
		s.notef("solver %s failed on an SDP; the bounds do not rest on its word", solver.Name())
	}
	return solution, summary, nil
}

// usedSquares records that squares which no solver found have given a bound.
func (s *state) usedSquares() {
	if s.Method == Auto {
		s.method = Structured
	}
}
