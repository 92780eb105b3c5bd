package wtensor

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model/sdp"
)

// Proof is what the checker has proved about an SDP, rounding included.
type Proof struct {
	// Lower and Upper bound the optimal values of the primal and the dual alike.
	// Each is infinite where there is no bound.
	Lower, Upper float64
	// Proved is sdp.Optimal if the bounds are within the tolerance of each other,
	// sdp.PrimalInfeasible or sdp.DualInfeasible, or else "".
	Proved sdp.Status
	// Obstacle, if it is not nil, is a lack of memory that cut the proof short.
	Obstacle error

	problem *sdp.Problem
	found   *feasible.Proof
}

func noProof() Proof { return Proof{Lower: math.Inf(-1), Upper: math.Inf(1)} }

// Certificate returns the evidence, or nil if nothing is proved. It is nil too
// for the cross-check of a tensor, whose eigenvalue has a certificate of its own.
func (p Proof) Certificate() *Certificate {
	if p.found == nil || p.Proved == "" && math.IsInf(p.Lower, 0) && math.IsInf(p.Upper, 0) {
		return nil
	}
	return &Certificate{stored: certificate.NewSDP(p.problem, p.found.Question, p.found.Lower, p.found.Upper, p.found.Evidence)}
}

// refutes reports whether the proof contradicts a status, or puts the optimal
// value further than slack from the objective.
func (p Proof) refutes(status sdp.Status, objective, slack float64) bool {
	switch {
	case status == sdp.PrimalInfeasible:
		return !math.IsInf(p.Upper, 0)
	case status == sdp.DualInfeasible:
		return !math.IsInf(p.Lower, 0)
	case p.Proved == sdp.PrimalInfeasible || p.Proved == sdp.DualInfeasible:
		return !math.IsNaN(objective)
	}
	return objective < p.Lower-slack || objective > p.Upper+slack
}

// sdpProver stops waiting for a feasible.Prover when the context ends.
type sdpProver struct {
	search  *feasible.Prover
	problem *sdp.Problem
	config  *bounds.Settings
}

func newSDPProver(p *sdp.Problem, c *bounds.Settings) sdpProver {
	return sdpProver{feasible.New(p, c.Tolerance, c.Threads), p, c}
}

func abandon(ctx context.Context, work func()) {
	_, _ = stop.Abandon(ctx, "", func() (struct{}, error) { // the proof so far stands
		work()
		return struct{}{}, nil
	})
}

func (p sdpProver) offer(ctx context.Context, run Run) {
	if run.Solution != nil {
		p.config.Tell("proving bounds from the point of " + run.Solver)
		abandon(ctx, func() { p.search.Offer(ctx, run.Solution, run.opinion()) })
	}
}

// tighten spends further solves of one solver on the proof.
func (p sdpProver) tighten(ctx context.Context, solver sdp.Solver) {
	givenUp := false
	solve := func(shifted *sdp.Problem, headroom float64) *sdp.Solution {
		if givenUp {
			return nil
		}
		if solvers.IsFirstOrder(solver) {
			headroom = solveHeadroom
		}
		solution, err := solver.Solve(ctx, shifted, p.config.ForSolver(solver, p.config.Tolerance/headroom))
		// A first-order method that falls short has used all its iterations, and would again.
		givenUp = solvers.IsFirstOrder(solver) && (err != nil || solution.Status != sdp.Optimal)
		return solution
	}
	abandon(ctx, func() { p.search.Tighten(ctx, solve) })
}

func (p sdpProver) proof() Proof {
	found := p.search.Proof()
	result := Proof{Lower: found.Lower, Upper: found.Upper, problem: p.problem, found: &found}
	switch found.Question {
	case duality.PrimalInfeasible:
		result.Proved = sdp.PrimalInfeasible
	case duality.DualInfeasible:
		result.Proved = sdp.DualInfeasible
	case duality.Optimum:
		if found.Closed {
			result.Proved = sdp.Optimal
		} else {
			result.Obstacle = found.Err
		}
	}
	return result
}

// suspects reports whether the run's objective may be that of a nearby SDP only.
func (p sdpProver) suspects(run Run) bool {
	found := p.search.Proof()
	return feasible.IsHuge(run.growth, p.config.Tolerance) && !found.NoGap && found.Question == duality.Optimum
}

// examine spends no more on a proof than it takes to clear a suspect run.
func (p sdpProver) examine(ctx context.Context, run Run, solver sdp.Solver) {
	if p.suspects(run) { // x alone costs least, and as a rule will do
		abandon(ctx, func() { p.search.Offer(ctx, &sdp.Solution{X: run.Solution.X}, run.Status) })
	}
	if p.suspects(run) {
		p.offer(ctx, run)
	}
	if p.suspects(run) {
		p.tighten(ctx, solver)
	}
}

// judge takes the status optimal from the runs that are still suspect, and says why.
func (p sdpProver) judge(runs []Run) {
	for i, run := range runs {
		if p.suspects(run) {
			runs[i].Status = sdp.Inaccurate
			runs[i].addNote(fmt.Sprintf("%s: the point of %s is %.0e times as large as the data suggest, and neither side was found strictly feasible; "+
				"its objective is that of a nearby SDP, and this one may have another value, or no feasible point", feasible.IllPosed, run.Solver, run.growth))
		}
	}
}

func (r Run) mayBeIllPosed() bool { return strings.Contains(r.Note, feasible.IllPosed) }
