// Package perron finds the largest H-eigenvalue of a tensor whose mixed terms
// are taken in absolute value, with vectors that prove a bound on each side.
//
// For such a tensor and any x > 0, the eigenvalue lies between the Rayleigh
// quotient A x^m / sum x_i^m and the largest ratio (A x^{m-1})_i / x_i^{m-1}
// (Collatz 1942 and Wielandt 1950; for tensors, Chang, Pearson and Zhang 2008).
// Both bounds are computed from the vectors returned, so a poor iterate widens
// them and never makes them wrong. A ratio is the diagonal entry plus an
// off-diagonal part, and the norm is the sum of the pure powers x_i^m.
//
// Connected components are solved one by one. Trees are eliminated exactly, for
// a trial eigenvalue called the shift. What has cycles, the core, gets an
// accelerated power iteration, and Newton steps if that is slow. On a large graph
// the Lanczos method comes first.
// docs/methods/perron.md derives the formulas and lists the sources.
package perron

import (
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/unionfind"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/model"
)

// Options tune Solve. The zero value asks for all that rounding allows.
type Options struct {
	// Tolerance is the absolute goal for Upper - Lower.
	Tolerance float64
	// Start is nil or a nonnegative guess at the Perron vector, however poor.
	Start []float64
	// Threads limits the goroutines at work; zero means one for each core.
	// It does not change the result.
	Threads int
	// EveryEntry asks for a Vector whose small entries have converged too, and
	// EveryComponent for Weights that are the Perron vector of each component.
	EveryEntry, EveryComponent bool
	// Enough, if it is positive, is a relative gap at which to stop where further digits are
	// dear. Only so many Leading entries of the Vector then converge. EveryEntry overrides it.
	Enough  float64
	Leading int
}

// Result holds two bounds on the eigenvalue, each true up to rounding, and the
// vectors that give them. The vectors have no set scale and may share storage.
type Result struct {
	Lower, Upper float64
	// Weights is positive everywhere, and its largest ratio is Upper.
	Weights wide.Vector
	// Vector is the Perron vector of one dominant component: positive there and
	// zero elsewhere. Its Rayleigh quotient is Lower.
	Vector wide.Vector
	// Accuracy is that of the Vector. With EveryComponent, all but the Residual is the worst of any.
	Accuracy
	// Iterations counts eliminations, power steps and Newton steps, and KrylovSteps
	// the passes over the tensor within the last, and those of the Lanczos method.
	Iterations, KrylovSteps int
}

// Solve bounds the largest H-eigenvalue of t with |c_a| in place of each c_a.
// If ctx ends first, the bounds are wider.
func Solve(ctx context.Context, t *model.Tensor, o Options) Result {
	s := &solver{ctx: ctx, threads: o.Threads}
	if s.threads <= 0 {
		s.threads = runtime.GOMAXPROCS(0)
	}
	if len(o.Start) != t.Dimension() {
		o.Start = nil
	}
	result := s.solve(t, o)
	if result.Iterations, result.KrylovSteps = s.iterations, s.krylovSteps; s.loop.Team != nil {
		s.loop.Team.Close()
	}
	return result
}

func (s *solver) solve(t *model.Tensor, o Options) Result {
	g := newGoal(o)
	// A tensor with as many variables as a hypertree would have is probably one.
	// Peeling then proves it connected, which saves the search for components.
	if t.Terms()*(t.Order-1) == t.Dimension()-1 && t.Edges == nil {
		if p := s.peel(t); p.isTree() {
			return s.solvePeeled(p, o.Start, g).result()
		}
	}
	groups, _ := subtensor.Groups(t)
	if sets := unionfind.Components(t.Dimension(), groups); sets.Count > 1 {
		return s.solveComponents(t, sets, o)
	}
	return s.solveConnected(t, o.Start, g).result()
}

// solver holds the state of one call of Solve.
type solver struct {
	ctx                     context.Context
	threads                 int
	iterations, krylovSteps int
	// loop has no team until there is work for one.
	loop team.Loop[solver]
}

// bounds are the Rayleigh quotient and the largest ratio of one vector.
type bounds struct{ lower, upper float64 }

func (b bounds) gap() float64 { return b.upper - b.lower }

// estimate is a positive vector on a connected tensor, with its bounds.
type estimate struct {
	bounds
	x wide.Vector
	Accuracy
}

func (e estimate) result() Result {
	return Result{Lower: e.lower, Upper: e.upper, Weights: e.x, Vector: e.x, Accuracy: e.Accuracy}
}

func (s *solver) solveConnected(t *model.Tensor, start []float64, g goal) estimate {
	if t.Edges == nil {
		return s.solvePeeled(s.peel(t), start, g)
	}
	// An edge is many terms on the same variables, so there is no tree to eliminate.
	if len(t.Edges.Weights) == 0 || s.stopped() {
		return uniformEstimate(t)
	}
	g.setRounding(t.Order, slices.Min(t.Diagonal))
	return newCore(s, t, start).solve(g)
}

func (s *solver) solvePeeled(p *peeling, start []float64, g goal) estimate {
	t := p.t
	if t.Terms() == 0 || s.stopped() {
		return uniformEstimate(t)
	}
	e := extentOf(t)
	g.setRounding(t.Order, e.minDiagonal)
	// Elimination solves the core again for each shift, so it pays only if most
	// terms are in trees.
	if 2*len(p.order) <= t.Terms() {
		c := newCore(s, t, start)
		if t.Order == 2 && start == nil && !g.everyEntry && !c.isSmall() && c.cycles() >= fewCycles {
			c.startByLanczos(e)
		}
		return c.solve(g)
	}
	found := s.solveForest(newForest(s, p, e), *g.finest())
	// A core keeps more digits of an eigenvalue that is close to a diagonal entry.
	nearDiagonal := found.upper-e.maxDiagonal < math.Abs(found.upper)/100
	if !g.everyEntry || found.Settled && (found.Error < 1e-10 || !nearDiagonal) {
		return found
	}
	c := newCore(s, t, nil)
	c.x, c.power = found.x, nil
	return c.solve(g)
}

func (s *solver) stopped() bool { return s.ctx.Err() != nil }

func allocate[T any](s *solver, length int) []T { return prefetch.Make[T](length, s.threads > 1) }

// parallelWork is the least number of array entries worth a goroutine.
const parallelWork = 1 << 16

func (s *solver) team() *team.Team {
	if s.loop.Team == nil { // a vector must be finished even after the context has ended
		s.loop = team.Loop[solver]{Team: team.New(context.WithoutCancel(s.ctx), s.threads), Owner: s}
	}
	return s.loop.Team
}

// inParallel calls job on ranges that together make up [0, count). Work is the
// number of array entries that all the calls touch.
func (s *solver) inParallel(count, work int, job func(from, to int)) {
	if s.threads == 1 || work < 2*parallelWork {
		job(0, count)
		return
	}
	s.team()
	// Several ranges for each thread even out the hubs.
	ranges := min(work/parallelWork*4, 8*s.threads)
	s.loop.Run(ranges, func(_ *solver, r, _ int) { job(count*r/ranges, count*(r+1)/ranges) })
}
