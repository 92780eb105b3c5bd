package wtensor

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// CrossCheck gives the SDP of t to every solver, and compares their own
// unpolished objectives, as bounds on the eigenvalue. Where Perron iteration is
// exact it joins them, as "perron". Options.Solver has no part in it. The proved
// bounds are on the SDP's value, which only bounds the eigenvalue.
//
// If solution is not "", it names a result file of CSDP or SDPA that solves what
// Export writes with the same options, as do Options.Solutions. One file joins
// the runs as "file", and each of several as "file:" and its path.
func CrossCheck(ctx context.Context, t *model.Tensor, solution string, o Options) (*Comparison, error) {
	o.Solver = ""
	c, err := o.configFor(t)
	if err != nil {
		return nil, err
	}
	question := o.question()
	target, err := proof.NewTarget(t, question)
	if err != nil {
		return nil, err
	}
	setup, err := stop.Abandon(ctx, "", func() (setup, error) { return setUp(ctx, target, o.solutionFiles(solution), c) })
	if err != nil && !errors.Is(err, ctx.Err()) {
		return nil, err
	}
	// Perron iteration and local search go first, since they tell the answer's scale.
	perron, best := runPerron(ctx, t, target, question, *c)
	var runs []Run
	proved := noProof()
	switch {
	case err != nil && hasSDP(target):
		for _, solver := range c.Solvers {
			runs = append(runs, timedOut(ctx, solver.Name()))
		}
	case setup.model != nil:
		m := bounds.Rescale(setup.model, best)
		runs, proved = runAll(ctx, m.Problem, c, c.ModelTolerance, nil, o.Prove)
		for i := range runs {
			runs[i].Objective = target.Sign * m.Bound(runs[i].Objective)
		}
		proved.found = nil
		proved.Lower, proved.Upper = target.Orient(m.Interval(proved.Lower, proved.Upper))
		if proved.Proved = ""; feasible.IsClosed(proved.Lower, proved.Upper, c.Tolerance, best.Unit) {
			proved.Proved = sdp.Optimal
		}
	}
	for _, run := range setup.given {
		run.Objective *= -target.Sign
		runs = append(runs, run)
	}
	if !hasSDP(target) || setup.balanced {
		runs = append(runs, perron)
	}
	return compare(runs, proved, c.Tolerance, best.Unit), nil
}

// setup is what a cross-check of a tensor needs before any solver runs.
type setup struct {
	model    *sos.Model
	given    []Run
	balanced bool
}

func setUp(ctx context.Context, target proof.Target, solutions []string, c *bounds.Config) (s setup, err error) {
	// Without an SDP Perron iteration is all there is, and Export refuses.
	if !hasSDP(target) && solutions == nil {
		return s, nil
	}
	structure := model.AnalyzeContext(ctx, target.Tensor)
	s.balanced = isExact(target, structure)
	if s.model, err = paperModel(target, structure, c); err == nil && solutions != nil {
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
	runs, proved := runAll(ctx, p, c, func(sdp.Solver) float64 { return c.Tolerance / solveHeadroom }, given, o.Prove)
	return compare(append(runs, given...), proved, c.Tolerance, 1), nil // the unit of the DIMACS errors
}

// runAll runs the solvers side by side as far as cores and memory go. The
// fastest start first, so that a slow one uses up only its own time. The proof
// takes each point as it comes, then the given ones, and then further solves.
func runAll(ctx context.Context, p *sdp.Problem, c *bounds.Config, tolerance func(sdp.Solver) float64, given []Run, tighten bool) ([]Run, Proof) {
	shared := *c
	lanes := min(c.Threads, len(c.Solvers))
	shared.Threads = c.Threads / lanes
	memory := machine.Memory()
	const shares = 1 << 10
	room := semaphore.NewWeighted(int64(lanes) * shares)
	runs := make([]Run, len(c.Solvers))
	var group sync.WaitGroup
	prover, ranked := newSDPProver(p, c), rank(ctx, p, c.Solvers)
	for _, next := range ranked {
		weight := int64(shares * min(max(float64(lanes)*next.Cost.Bytes/memory, 1), float64(lanes)))
		_ = room.Acquire(context.WithoutCancel(ctx), weight) // solvers give their room back when ctx ends
		group.Go(func() {
			place := slices.IndexFunc(c.Solvers, func(s sdp.Solver) bool { return s.Name() == next.Solver.Name() })
			runs[place] = runSolver(ctx, next.Solver, p, &shared, tolerance(next.Solver))
			room.Release(weight)
			prover.offer(ctx, runs[place])
		})
	}
	group.Wait()
	for _, run := range given {
		prover.offer(ctx, run)
	}
	if len(ranked) > 1 {
		ranked = slices.DeleteFunc(ranked, func(c bounds.Candidate) bool { return isFirstOrder(c.Solver) })
	}
	for _, next := range ranked {
		if tighten && isWorthTrying(next, ranked[0]) {
			prover.tighten(ctx, next.Solver)
		}
	}
	return runs, prover.proof()
}

// runPerron gives an answer that shares no code with the SDP. It also returns the
// best pair of the target that it found.
func runPerron(ctx context.Context, t *model.Tensor, target proof.Target, question proof.Question, c bounds.Config) (Run, bounds.Measured) {
	c.Method, c.Literal = bounds.Perron, false
	start := time.Now()
	r, err := stop.Abandon(ctx, "", func() (*Result, error) { return answer(ctx, t, question, &c) })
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
	if err != nil || r.Vector == nil {
		return run, c.Measure(target.Tensor, search.BestUnitVector(target.Tensor))
	}
	return run, c.Measure(target.Tensor, search.Pair{Value: target.Sign * r.Value, Vector: r.Vector})
}
