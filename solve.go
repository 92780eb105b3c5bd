package wtensor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model/sdp"
)

// The statuses that a Run can have beside those of package sdp.
const (
	// TimedOut means that the context ended first.
	TimedOut sdp.Status = "timeout"
	// Skipped means that the solver refused the problem, as too large for memory.
	Skipped sdp.Status = "skipped"
	// Stated means that a file has too few digits to assess, so that the
	// objective is the one that it states.
	Stated sdp.Status = "stated"
)

// Run is one solver's work on one SDP. Status, Objective and DIMACS are
// computed from Solution, and never taken from what the solver claims.
type Run struct {
	Solver string
	Status sdp.Status
	// Objective is NaN unless Status is optimal, inaccurate or stated.
	Objective float64
	// DIMACS holds the six errors, or NaNs where there is no point to measure.
	DIMACS     [6]float64
	Iterations int
	Seconds    float64
	// Solution is nil if the solver gave none, and Err then says why.
	Solution *sdp.Solution
	Err      error
	// Note is what else the user should know of the run.
	Note string
	// Proof is empty unless Solve was asked to prove. It then overrules the point:
	// Status is what it proves, and Objective lies between its bounds.
	Proof `json:"-"` // JSON has no infinite bounds

	fromFile bool
	// claim is the status that a file states, and rounding the error in its objective.
	claim    sdp.Status
	rounding float64
	// growth is that of a point with an objective, as feasible.Growth has it.
	growth float64
}

const (
	// A solver stops by norms of its own, so it is asked for more than is checked.
	solveHeadroom = 10
	// Where its first choice falls short, auto tries the solvers that are
	// predicted to take at most retrySeconds, or retryFactor times as long.
	retrySeconds = 5
	retryFactor  = 10
)

// Solve solves any SDP. Of the options it uses Solver, Solvers, Tolerance,
// Prove, Threads and Progress. If no solver gave a solution, it returns the first
// one's error, which matches ctx.Err() if ctx ended first.
//
// A huge point may be optimal for a nearby SDP only. Unless a duality gap can be
// ruled out, its Status is sdp.Inaccurate, and its Note says so.
func Solve(ctx context.Context, p *sdp.Problem, o Options) (*Run, error) {
	c, err := o.configForSDP(p)
	if err != nil {
		return nil, err
	}
	ranked := []bounds.Candidate{{Solver: c.Solvers[0]}}
	if len(c.Solvers) > 1 {
		ranked = rank(ctx, p, c.Solvers)
	}
	var runs []Run
	prover := newSDPProver(p, c)
	settles := func(run Run) bool { return run.isSettled() && !prover.suspects(run) }
	for _, next := range ranked {
		if runs != nil && (ctx.Err() != nil || !isWorthTrying(next, ranked[0])) {
			break
		}
		if slices.ContainsFunc(runs, settles) && solvers.IsFirstOrder(next.Solver) {
			continue
		}
		run := runSolver(ctx, next.Solver, p, c, c.Tolerance/solveHeadroom)
		if runs = append(runs, run); !o.Prove {
			prover.examine(ctx, run, next.Solver)
		} else if run.Solution != nil {
			if prover.offer(ctx, run); len(runs) == 1 || !solvers.IsFirstOrder(next.Solver) {
				prover.tighten(ctx, next.Solver)
			}
		}
		if o.Prove && prover.search.IsDone() || !o.Prove && slices.ContainsFunc(runs, settles) {
			break
		}
	}
	prover.judge(runs)
	best := bestOf(runs)
	if best.Err != nil {
		return nil, best.Err
	}
	if o.Prove {
		best.yieldTo(prover.proof(), solveHeadroom*c.Tolerance*max(math.Abs(best.Objective), 1))
	}
	return &best, nil
}

// bestOf returns the first run that is an answer, or else the first that warns of
// an ill-posed SDP, or else the one with the least errors. Its note tells of the others.
func bestOf(runs []Run) Run {
	best := slices.MinFunc(runs, func(a, b Run) int { return cmp.Compare(a.worstError(), b.worstError()) })
	if first := slices.IndexFunc(runs, Run.isSettled); first >= 0 {
		best, runs = runs[first], runs[:first+1] // the later ones ran only for the proof
	} else if first := slices.IndexFunc(runs, Run.mayBeIllPosed); first >= 0 {
		best = runs[first]
	}
	if len(runs) > 1 {
		var tried []string
		for _, run := range runs {
			tried = append(tried, fmt.Sprintf("%s (%s)", run.Solver, run.Status))
		}
		best.addNote(fmt.Sprintf("auto tried %s, and kept the point of %s", strings.Join(tried, ", then "), best.Solver))
	}
	return best
}

func (r *Run) addNote(note string) {
	if r.Note != "" {
		r.Note += "; "
	}
	r.Note += note
}

// isWorthTrying reports whether a solver is quick enough to try after the first choice.
func isWorthTrying(next, first bounds.Candidate) bool {
	return next.Cost.Seconds <= max(retrySeconds, retryFactor*first.Cost.Seconds)
}

// yieldTo keeps the run from saying what the proof rules out.
func (r *Run) yieldTo(proof Proof, slack float64) {
	refuted := proof.refutes(r.Status, r.Objective, slack)
	switch r.Proof = proof; {
	case proof.Proved == sdp.Optimal:
		if r.Status = sdp.Optimal; !(proof.Lower <= r.Objective && r.Objective <= proof.Upper) {
			r.Objective = proof.Lower/2 + proof.Upper/2
		}
	case proof.Proved != "":
		r.Status, r.Objective = proof.Proved, math.NaN()
	case refuted && math.IsNaN(r.Objective):
		r.Status = sdp.Failed
	case refuted:
		r.Status = sdp.Inaccurate
		fallthrough
	default:
		r.Objective = min(max(r.Objective, proof.Lower), proof.Upper)
	}
}

func (o Options) configForSDP(p *sdp.Problem) (*bounds.Settings, error) {
	if p == nil {
		return nil, fault.Inputf("the problem is nil; read one with sdp.ReadProblem")
	}
	o.Method, o.Literal = "", false
	c, err := o.config()
	if err = cmp.Or(err, p.Validate()); err != nil {
		return nil, err
	}
	return c, nil
}

// rank leaves the solvers in their own order if ctx ends first.
func rank(ctx context.Context, p *sdp.Problem, solvers []sdp.Solver) []bounds.Candidate {
	ranked, err := stop.Abandon(ctx, "", func() ([]bounds.Candidate, error) { return bounds.Rank(p, solvers), nil })
	for i := 0; err != nil && i < len(solvers); i++ {
		ranked = append(ranked, bounds.Candidate{Solver: solvers[i]})
	}
	return ranked
}

// runSolver does not wait for a solver, or a measurement, that outlasts ctx.
func runSolver(ctx context.Context, solver sdp.Solver, p *sdp.Problem, c *bounds.Settings, tolerance float64) Run {
	if ctx.Err() != nil {
		return timedOut(ctx, solver.Name())
	}
	start := time.Now()
	run, _ := stop.Await(ctx, stop.Grace, func() (run Run, _ error) {
		solution, err := solver.Solve(ctx, p, c.ForSolver(solver, tolerance))
		seconds := time.Since(start).Seconds()
		switch {
		case err == nil:
			// A first-order method's rough point is too far out to clear a sound SDP by.
			if run = assess(solver.Name(), p, solution, c.Tolerance); run.Status != sdp.Optimal && solvers.IsFirstOrder(solver) {
				run.growth = 0
			}
		case ctx.Err() != nil:
			run = timedOut(ctx, solver.Name())
		case errors.Is(err, ErrInput):
			run = unanswered(solver.Name(), Skipped, err)
		default:
			run = unanswered(solver.Name(), sdp.Failed, err)
		}
		run.Seconds = seconds
		return run, nil
	}, func() (Run, error) {
		run := timedOut(ctx, solver.Name())
		run.Seconds = time.Since(start).Seconds()
		return run, nil
	})
	return run
}

func timedOut(ctx context.Context, solver string) Run {
	return unanswered(solver, TimedOut, stop.Errorf(ctx, "solver %s was stopped before it finished", solver))
}

func unanswered(solver string, status sdp.Status, err error) Run {
	nan := math.NaN()
	return Run{Solver: solver, Status: status, Objective: nan, DIMACS: [6]float64{nan, nan, nan, nan, nan, nan}, Err: err, Proof: noProof()}
}

func assess(solver string, p *sdp.Problem, s *sdp.Solution, tolerance float64) Run {
	a := sdp.Assess(p, s, tolerance)
	run := unanswered(solver, a.Status, nil)
	run.DIMACS, run.Iterations, run.Solution, run.Note = a.DIMACS, s.Iterations, s, s.Note
	if a.Status == sdp.Optimal || a.Status == sdp.Inaccurate {
		run.Objective, run.growth = a.Objective, feasible.Growth(p, s)
	}
	return run
}

// opinion is the status, or what a file states in place of one.
func (r Run) opinion() sdp.Status { return cmp.Or(r.claim, r.Status) }

// isSettled reports whether the run is an answer that needs no second try.
func (r Run) isSettled() bool {
	return r.Status == sdp.Optimal || r.Status == sdp.PrimalInfeasible || r.Status == sdp.DualInfeasible
}

func (r Run) worstError() float64 {
	worst := 0.0
	for _, e := range r.DIMACS {
		worst = max(worst, math.Abs(e))
	}
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}
