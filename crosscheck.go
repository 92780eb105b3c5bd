package wtensor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/internal/bounds/polyweights"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// CrossCheck gives the SDP of t to every solver, and compares their own
// unpolished objectives, as bounds on the eigenvalue. Where Perron iteration is
// exact it joins them, as "perron". Options.Solver has no part in it. The proved
// bounds are on the SDP's value, which only bounds the eigenvalue. For an
// H-eigenvalue of odd order they are on a margin; see Comparison.Level.
//
// If solution is not "", it names a result file of CSDP or SDPA that solves what
// Export writes with the same options, as do Options.Solutions. One file joins
// the runs as "file", and each of several as "file:" and its path.
func CrossCheck(ctx context.Context, t *model.Tensor, solution string, o Options) (*Comparison, error) {
	o.Solver = ""
	t, c, err := o.admit(t, false)
	if err != nil {
		return nil, err
	}
	question := o.question()
	problem, err := proof.NewProblem(t, question)
	if err != nil {
		return nil, err
	}
	if problem.Is(proof.OddH) {
		return crossCheckOdd(ctx, t, problem, o.solutionFiles(solution), o, c)
	}
	setup, err := stop.Abandon(ctx, "", func() (setup, error) { return setUp(ctx, problem, o.solutionFiles(solution), c) })
	if err != nil && !errors.Is(err, ctx.Err()) {
		return nil, err
	}
	// Perron iteration and local search go first, since they tell the answer's scale.
	perron, best := runPerron(ctx, t, problem, question, *c)
	var runs []Run
	proved := noProof()
	if err != nil {
		runs = allTimedOut(ctx, c.Solvers)
	} else {
		m := bounds.Rescale(setup.model, best)
		prover := newSDPProver(m.Problem, c)
		runs = prover.runAll(ctx, c.ModelTolerance, nil, o.Prove)
		proved = prover.proof()
		for i := range runs {
			runs[i].Objective = problem.Sign * m.Bound(runs[i].Objective)
		}
		proved.found = nil
		proved.Lower, proved.Upper = problem.Orient(m.Interval(proved.Lower, proved.Upper))
		if proved.Proved = ""; feasible.IsClosed(proved.Lower, proved.Upper, c.Tolerance, best.Unit) {
			proved.Proved = sdp.Optimal
		}
	}
	for _, run := range setup.given {
		run.Objective *= -problem.Sign
		runs = append(runs, run)
	}
	if setup.balanced {
		runs = append(runs, perron)
	}
	return compare(runs, proved, c.Tolerance, best.Unit), nil
}

// crossCheckOdd compares margins. Where there is no SDP, Perron iteration is all there is.
func crossCheckOdd(ctx context.Context, t *model.Tensor, problem proof.Problem, solutions []string, o Options, c *bounds.Settings) (*Comparison, error) {
	m, err := stop.Abandon(ctx, "", func() (*polyweights.Model, error) { return searchedOddModel(ctx, t, problem, o, c) })
	var given []Run
	if err == nil && solutions != nil {
		given, err = stop.Abandon(ctx, "", func() ([]Run, error) { return readSolutions(solutions, m.Problem, c.Tolerance) })
	}
	switch {
	case err == nil:
	case errors.Is(err, ctx.Err()):
		return compare(allTimedOut(ctx, c.Solvers), noProof(), c.Tolerance, 1), nil
	case solutions != nil:
		return nil, err
	default:
		perron, best := runPerron(ctx, t, problem, o.question(), *c)
		perron.Note = err.Error()
		return compare([]Run{perron}, noProof(), c.Tolerance, best.Unit), nil
	}
	prover := newSDPProver(m.Problem, c)
	runs := prover.runAll(ctx, c.ModelTolerance, given, o.Prove)
	proved := prover.proof()
	for i := range runs {
		runs[i].Objective *= m.Sign
	}
	proved.found = nil
	proved.Lower, proved.Upper = proof.Problem{Sign: m.Sign}.Orient(proved.Lower, proved.Upper)
	comparison := compare(runs, proved, c.Tolerance, 1) // a margin is at most one
	comparison.Level = new(problem.Answer(m.Level))
	comparison.Verdict += fmt.Sprintf("; the objectives are margins at the level %v, and not eigenvalues", *comparison.Level)
	return comparison, nil
}

func allTimedOut(ctx context.Context, solvers []sdp.Solver) (runs []Run) {
	for _, solver := range solvers {
		runs = append(runs, timedOut(ctx, solver.Name()))
	}
	return runs
}

// setup is what a cross-check of a tensor needs before any solver runs.
type setup struct {
	model    *sos.Model
	given    []Run
	balanced bool
}

func setUp(ctx context.Context, problem proof.Problem, solutions []string, c *bounds.Settings) (s setup, err error) {
	structure := model.AnalyzeContext(ctx, problem.Tensor)
	s.balanced = isExact(problem, structure)
	if s.model, err = paperModel(problem, structure, c); err == nil && solutions != nil {
		s.given, err = readSolutions(solutions, s.model.Exported(), c.Tolerance)
	}
	return s, err
}

// CrossCheckSDP is CrossCheck for any SDP, and for a solution of p itself.
func CrossCheckSDP(ctx context.Context, p *sdp.Problem, solution string, o Options) (*Comparison, error) {
	o.Solver = ""
	c, err := o.configForSDP(p)
	if err != nil {
		return nil, err
	}
	var given []Run
	if paths := o.solutionFiles(solution); paths != nil {
		given, err = stop.Abandon(ctx, "stopped before the solution was read; allow more time", func() ([]Run, error) {
			return readSolutions(paths, p, c.Tolerance)
		})
		if err != nil {
			return nil, err
		}
	}
	prover := newSDPProver(p, c)
	runs := prover.runAll(ctx, func(sdp.Solver) float64 { return c.Tolerance / solveHeadroom }, given, o.Prove)
	// CrossCheck needs no such step: the SDPs that it makes have no gap.
	prover.judge(runs)
	return compare(runs, prover.proof(), c.Tolerance, 1), nil // the unit of the DIMACS errors
}

// runAll runs the solvers side by side as far as cores and memory go. The
// fastest start first, so that a slow one uses up only its own time. The proof
// takes each point as it comes, then the given ones, and then further solves.
// It returns the solvers' runs, and then the given ones.
func (p sdpProver) runAll(ctx context.Context, tolerance func(sdp.Solver) float64, given []Run, tighten bool) []Run {
	c := p.config
	shared := *c
	lanes := min(c.Threads, len(c.Solvers))
	shared.Threads = c.Threads / lanes
	memory := machine.Memory()
	const shares = 1 << 10
	room := semaphore.NewWeighted(int64(lanes) * shares)
	runs := make([]Run, len(c.Solvers))
	var group sync.WaitGroup
	ranked := rank(ctx, p.problem, c.Solvers)
	for _, next := range ranked {
		weight := int64(shares * min(max(float64(lanes)*next.Cost.Bytes/memory, 1), float64(lanes)))
		_ = room.Acquire(context.WithoutCancel(ctx), weight) // solvers give their room back when ctx ends
		group.Go(func() {
			place := slices.IndexFunc(c.Solvers, func(s sdp.Solver) bool { return s.Name() == next.Solver.Name() })
			runs[place] = runSolver(ctx, next.Solver, p.problem, &shared, tolerance(next.Solver))
			room.Release(weight)
			p.offer(ctx, runs[place])
		})
	}
	group.Wait()
	for _, run := range given {
		p.offer(ctx, run)
	}
	if runs = append(runs, given...); len(ranked) > 1 {
		ranked = slices.DeleteFunc(ranked, func(c bounds.Candidate) bool { return solvers.IsFirstOrder(c.Solver) })
	}
	for _, next := range ranked {
		if (tighten || slices.ContainsFunc(runs, p.suspects)) && isWorthTrying(next, ranked[0]) {
			p.tighten(ctx, next.Solver)
		}
	}
	return runs
}

// runPerron gives an answer that shares no code with the SDP. It also returns the
// best pair of the problem that it found.
func runPerron(ctx context.Context, t *model.Tensor, problem proof.Problem, question proof.Question, c bounds.Settings) (Run, bounds.Measured) {
	c.Method, c.Literal = bounds.Perron, false
	start := time.Now()
	r, err := stop.Abandon(ctx, "", func() (*Result, error) {
		r, _, err := answer(ctx, t, question, &c)
		return r, err
	})
	run := unanswered(bounds.Perron, sdp.Failed, err)
	switch {
	case err == nil && r.Status == Optimal:
		run.Status, run.Objective = sdp.Optimal, r.Value
	case ctx.Err() != nil:
		run = timedOut(ctx, bounds.Perron)
	case err == nil:
		run.Status, run.Objective = sdp.Inaccurate, r.Value
	}
	run.Seconds = time.Since(start).Seconds()
	units := bounds.NewUnits(problem, c.Tolerance)
	if err != nil || r.Vector == nil {
		return run, units.Measure(problem.Tensor, search.BestUnitVector(problem.Tensor))
	}
	return run, units.Measure(problem.Tensor, search.Pair{Value: problem.Sign * r.Value, Vector: r.Vector})
}
