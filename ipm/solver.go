// Package ipm solves block-diagonal semidefinite programs in pure Go, by an
// infeasible primal-dual interior-point method with the predictor and corrector
// of Mehrotra (1992). It is made both for very many small blocks with a sparse
// Schur complement and for a few dense blocks.
//
// It calls a point optimal only if the residuals and the gap, computed afresh
// from that point, are within the tolerance, and a problem infeasible only if
// sdp.Assess accepts the ray. Otherwise it returns the best point that it saw,
// as inaccurate. docs/methods/go-solver.md describes the method.
//
// In the comments, s and y are the Slack and Y of package sdp, A(y) is the
// vector of all <F_i, y>, and H is the scaling that package cone defines.
package ipm

import (
	"cmp"
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/solvers/binding"
	"github.com/wtensor/wtensor/internal/solvers/presolve"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	defaultTolerance  = 1e-8
	defaultIterations = 200
)

// Solver is the pure-Go solver. Its zero value is ready for use.
type Solver struct {
	// MaxIterations limits the iterations; 0 stands for 200.
	MaxIterations int
}

// Name returns "go".
func (Solver) Name() string { return "go" }

// Estimate predicts the cost of solving p, from the fill of its Schur complement. The seconds
// are for two cores on every machine, so that a choice that rests on them is the same on all.
func (Solver) Estimate(p *sdp.Problem) sdp.Cost {
	if cost := blockCost(p); machine.Fits(cost.Bytes) != nil {
		return cost
	}
	o, _ := newOutline(context.Background(), p) // it fails only when its context ends
	const twoCoreSpeedup = 1.5
	cost, _ := o.cost()
	cost.Seconds /= twoCoreSpeedup
	return cost
}

// Solve implements sdp.Solver. The default tolerance is 1e-8. On one machine
// the result is the same in every run, whatever the number of threads.
func (s Solver) Solve(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
	if err := cmp.Or(binding.Check(s.Name(), settings.Tolerance, s.MaxIterations), ctx.Err()); err != nil {
		return nil, err
	}
	settings.Tolerance = cmp.Or(settings.Tolerance, defaultTolerance)
	threads := min(cmp.Or(max(settings.Threads, 0), math.MaxInt), machine.Cores())
	return presolve.Run(p, func(p *sdp.Problem) (*sdp.Solution, error) {
		o, err := admit(ctx, p)
		if err != nil {
			return nil, err
		}
		crew := team.New(ctx, o.usefulThreads(threads))
		defer crew.Close()
		m, err := newMethod(crew, o, settings)
		if err != nil {
			return nil, err
		}
		return m.run(cmp.Or(s.MaxIterations, defaultIterations))
	})
}
