//go:build scs && cgo

package scs

// #cgo !custom_libs CFLAGS: -I${SRCDIR}/../third_party/build/scs/include
// #cgo !custom_libs LDFLAGS: -L${SRCDIR}/../third_party/build/scs/lib -lscsdir -llapack -lblas -lm
// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime/cgo"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine/blas"
	"github.com/wtensor/wtensor/internal/solvers/binding"
	"github.com/wtensor/wtensor/internal/solvers/presolve"
	"github.com/wtensor/wtensor/model/sdp"
)

// Version returns the release of the SCS library that is linked.
func Version() string { return C.GoString(C.scs_version()) }

// Solver is an sdp.Solver. The zero value gives the defaults.
//
// Every 25 iterations it notices an ended context and reports progress, with
// NaN for the objectives, which SCS keeps to itself. Its threads are those of
// the BLAS, which sdp.Settings.Threads does not reach. It holds OpenBLAS to one
// thread unless a block has 500 rows or more. With more threads, the last digits
// depend on their number. A library built without CTRLC never calls back, and so
// runs each round of iterations to its end.
type Solver struct {
	// MaxIterations is by default between 20,000 and 200,000, fewer where an
	// iteration costs more, and the solve also ends once it stalls.
	MaxIterations int
	// Scale is the first value of the dual scale factor, 0.1 by default.
	Scale float64
	// Alpha is the relaxation of the Douglas-Rachford step, 1.5 by default.
	Alpha float64
	// NoAcceleration turns off Anderson acceleration.
	NoAcceleration bool
}

// Name implements sdp.Solver.
func (Solver) Name() string { return "scs" }

// Solve implements sdp.Solver. The default tolerance is 1e-7.
func (s Solver) Solve(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
	if err := cmp.Or(binding.CheckSCS(settings.Tolerance, s.MaxIterations, s.Scale, s.Alpha), ctx.Err()); err != nil {
		return nil, err
	}
	return presolve.Run(p, func(p *sdp.Problem) (*sdp.Solution, error) {
		if err := s.checkSize(p); err != nil {
			return nil, err
		}
		if slices.Max(p.Blocks) < threadedRows {
			defer blas.Serial()()
		}
		return s.solve(ctx, newProblem(p), settings)
	})
}

func (s Solver) settings(tolerance float64) *C.ScsSettings {
	c := C.wt_scs_defaults()
	c.verbose = 0
	c.eps_abs = C.scs_float(cmp.Or(tolerance, 1e-7))
	c.eps_rel = c.eps_abs
	c.eps_infeas = 1e-9 // A looser ray seldom passes sdp.Assess.
	c.scale, c.alpha = cmp.Or(C.scs_float(s.Scale), c.scale), cmp.Or(C.scs_float(s.Alpha), c.alpha)
	if s.NoAcceleration {
		c.acceleration_lookback = 0
	}
	return &c
}

const (
	// firstRound is the most iterations before the point is first assessed. Each
	// later round may be as long as all before it. Rounds are long because a restart
	// resets the acceleration: 4,000 here doubles the iterations on long hyperpaths.
	firstRound = 20_000
	// tightening divides the tolerance when SCS reports success and sdp.Assess disagrees.
	tightening = 20
)

// solve runs SCS in rounds, each from where the last one stopped, until
// sdp.Assess accepts the point, and otherwise returns the best one. SCS's own
// stopping test is not enough: it measures residuals against the iterates and
// not the data, so it can stop too soon. On a degenerate problem it never stops,
// and its last point can be far worse than its best.
func (s Solver) solve(ctx context.Context, p *problem, settings sdp.Settings) (*sdp.Solution, error) {
	w := &watcher{Watcher: binding.Watcher{Context: ctx, Progress: settings.Progress}}
	handle := cgo.NewHandle(w)
	defer handle.Delete()
	p.job.watcher = C.uintptr_t(handle)
	options := s.settings(settings.Tolerance)
	atLeast, limit := s.iterations(p.source)
	x, y, slack := make([]float64, len(p.c)), make([]float64, len(p.b)), make([]float64, len(p.b))
	var best *sdp.Solution
	least, done := math.Inf(1), 0
	for stalled := false; done < limit && (!stalled || done < atLeast); {
		var info C.ScsInfo
		options.max_iters, w.iteration = C.scs_int(min(max(done, firstRound), limit-done)), done
		code := C.wt_scs_solve(p.job, options, &p.cones[0], &p.starts[0], &p.rows[0],
			doubles(p.values), doubles(p.b), doubles(p.c), doubles(x), doubles(y), doubles(slack), &info)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		done += max(1, int(info.iter))
		next, err := p.solution(code, x, y, slack)
		if err != nil && best == nil {
			return nil, err
		} else if err != nil {
			break
		}
		assessment := sdp.Assess(p.source, next, settings.Tolerance)
		if assessment.Status != sdp.Inaccurate && assessment.Status != sdp.Failed {
			best = next
			break
		}
		worst := max(floats.Norm(assessment.DIMACS[:], math.Inf(1)), assessment.Doubt/(1+math.Abs(assessment.Primal)))
		// If SCS reported success it has not stalled: it needs a tighter tolerance.
		stalled = !(worst < least/2) && code != C.SCS_SOLVED
		if best == nil || worst < least || math.IsNaN(least) {
			best, least = next, worst
		}
		if code == C.SCS_SOLVED {
			options.eps_abs, options.eps_rel = options.eps_abs/tightening, options.eps_rel/tightening
			if assessment.Status == sdp.Inaccurate {
				limit = min(limit, done+extraIterations(p.source, done))
			}
		}
		options.warm_start, options.scale = 1, info.scale
	}
	best.Iterations = done
	return best, nil
}

// solution turns SCS's answer into the blocks and units of the source.
func (p *problem) solution(code C.scs_int, x, y, slack []float64) (*sdp.Solution, error) {
	solution := &sdp.Solution{Status: sdp.Failed}
	// With a ray, SCS fills the other vectors with NaN. A ray that it calls
	// inaccurate is only a guess, so its status stays Failed.
	switch code {
	case C.SCS_SOLVED:
		solution.Status = sdp.Optimal
	case C.SCS_SOLVED_INACCURATE:
		solution.Status = sdp.Inaccurate
	case C.SCS_INFEASIBLE:
		solution.Status = sdp.PrimalInfeasible
		fallthrough
	case C.SCS_INFEASIBLE_INACCURATE:
		clear(x)
		clear(slack)
	case C.SCS_UNBOUNDED:
		solution.Status = sdp.DualInfeasible
		fallthrough
	case C.SCS_UNBOUNDED_INACCURATE:
		clear(y)
	case C.SCS_INDETERMINATE: // The limit was reached, and all vectors are NaN.
	case C.WT_SCS_NO_WORKSPACE:
		return nil, fault.Mark(breakdown(C.SCS_FAILED), fault.ErrMemory)
	default:
		return nil, breakdown(code)
	}
	solution.X = floats.ScaleTo(make([]float64, len(x)), p.unitF0, x)
	solution.Slack, solution.Y = p.matrix(slack, p.unitF0), p.matrix(y, p.unitC)
	return solution, nil
}

func breakdown(code C.scs_int) error {
	return fmt.Errorf("scs broke down with status %d; try another solver", code)
}

func doubles(values []float64) *C.double { return (*C.double)(&values[0]) }

// checkInterval is the number of iterations between SCS's callbacks.
const checkInterval = 25

type watcher struct {
	binding.Watcher
	iteration int
}

//export wtensorScsStep
func wtensorScsStep(handle C.uintptr_t) C.int {
	w := cgo.Handle(handle).Value().(*watcher)
	w.Step(sdp.Progress{Iteration: w.iteration, Primal: math.NaN(), Dual: math.NaN()})
	w.iteration += checkInterval
	if w.Context.Err() != nil {
		return 1
	}
	return 0
}
