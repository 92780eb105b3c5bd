//go:build csdp && cgo

package csdp

// #cgo !custom_libs LDFLAGS: -lsdp -llapack -lblas -lm
// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"runtime/cgo"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine/blas"
	"github.com/wtensor/wtensor/internal/solvers/binding"
	"github.com/wtensor/wtensor/internal/solvers/presolve"
	"github.com/wtensor/wtensor/model/sdp"
)

// Version returns the release of CSDP that the binding is written for. The
// library does not tell its own.
func Version() string { return "6.2" }

// Solver is an sdp.Solver. The zero value has CSDP's defaults, whatever a
// param.csdp in the working directory says.
//
// If CSDP stalls far from an answer, it is run once more with the same settings
// from another starting point. The better point is kept, and Solution.Note says so.
//
// CSDP keeps state in static variables, so the solves of one process take
// turns. It notices an ended context between the steps of an iteration. Its
// threads are those of the BLAS, which sdp.Settings.Threads does not reach.
// It holds OpenBLAS to one thread if the Estimate is below two seconds. Otherwise
// the last digits depend on the number of threads.
type Solver struct {
	// MaxIterations is 100 by default. A second run gets what the first has left.
	MaxIterations int
	// MinStepFraction and MaxStepFraction bound the share of the way to the
	// boundary of the cone that a step goes: 0.90 and 0.97 by default.
	MinStepFraction, MaxStepFraction float64
	// NoPerturbation turns off the perturbation of the objective, which helps
	// where the set of optimal points is unbounded. It is always off at a
	// tolerance below the default, which CSDP would then miss by far.
	NoPerturbation bool
}

const defaultTolerance = 1e-8

// turn is a lock that a context can stop waiting for. It is held while CSDP runs.
var turn = make(chan struct{}, 1)

// Name implements sdp.Solver.
func (Solver) Name() string { return "csdp" }

// Solve implements sdp.Solver. The default tolerance is 1e-8.
func (s Solver) Solve(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
	err := binding.CheckCSDP(settings.Tolerance, s.MaxIterations, s.MinStepFraction, s.MaxStepFraction)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return presolve.Run(p, func(p *sdp.Problem) (*sdp.Solution, error) {
		if err := s.checkSize(p); err != nil {
			return nil, err
		}
		select {
		case turn <- struct{}{}:
			defer func() { <-turn }()
			if err := checkLibrary(); err != nil {
				return nil, err
			}
			if s.Estimate(p).Seconds < threadedSeconds {
				defer blas.Serial()()
			}
			return s.solve(ctx, newProblem(p), settings)
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	})
}

func (s Solver) solve(ctx context.Context, p *problem, settings sdp.Settings) (*sdp.Solution, error) {
	w := &watcher{Watcher: binding.Watcher{Context: ctx, Progress: settings.Progress}, unit: p.unitC * p.unitF0}
	handle := cgo.NewHandle(w)
	defer handle.Delete()
	tolerance := cmp.Or(settings.Tolerance, defaultTolerance)
	job := C.wt_csdp_job{
		blocks: C.int(len(p.sizes) - 1), constraints: C.int(len(p.a) - 1), sparse_blocks: C.int(len(p.sparseBlocks)),
		max_iterations:    C.int(cmp.Or(s.MaxIterations, 100)),
		tolerance:         C.double(tolerance),
		min_step_fraction: C.double(cmp.Or(s.MinStepFraction, binding.MinStepFraction)),
		max_step_fraction: C.double(cmp.Or(s.MaxStepFraction, binding.MaxStepFraction)),
		start_scale:       1,
		watcher:           C.uintptr_t(handle),
	}
	if !s.NoPerturbation && tolerance >= 0.99*defaultTolerance {
		job.perturbation = 1
	}
	solution, code, err := run(p, job, w)
	// Whoever has tuned the steps wants to see what those steps do.
	tuned := s.MinStepFraction != 0 || s.MaxStepFraction != 0 || s.NoPerturbation
	if err != nil || tuned || !deservesRetry(code, job, p.source, solution) {
		return solution, err
	}
	return retry(p, job, w, solution)
}

// run calls CSDP once, and returns its code too.
func run(p *problem, job C.wt_csdp_job, w *watcher) (*sdp.Solution, C.int, error) {
	w.norm = 0 // that of CSDP's first y
	x, y, z := make([]float64, len(p.c)), make([]float64, len(p.a)), make([]float64, len(p.c))
	code := C.wt_csdp_solve(job, &p.sizes[0], doubles(p.c), doubles(p.a), &p.sparseBlocks[0],
		&p.rows[0], &p.cols[0], doubles(p.values), doubles(x), doubles(y), doubles(z))
	if err := w.Context.Err(); err != nil {
		return nil, code, err
	}
	if code < 0 {
		return nil, code, fault.Mark(errors.New("csdp ran out of memory"), fault.ErrMemory)
	}
	solution := p.solution(x, y, z)
	solution.Status, solution.Iterations = status(code), w.iterations
	return solution, code, nil
}

func doubles(values []float64) *C.double { return (*C.double)(&values[0]) }

func status(code C.int) sdp.Status {
	switch code {
	case 0:
		return sdp.Optimal
	case 1:
		return sdp.DualInfeasible
	case 2:
		return sdp.PrimalInfeasible
	case 3:
		return sdp.Inaccurate
	}
	return sdp.Failed
}

// watcher counts iterations, which CSDP does not report. It may call back more
// than once at a point, so an iteration is counted when the norm of y changes.
// Trial points near the end make the count a little too high.
type watcher struct {
	binding.Watcher
	unit       float64
	norm       C.double
	iterations int
}

//export wtensorCsdpStep
func wtensorCsdpStep(handle C.uintptr_t, primal, dual, norm C.double) C.int {
	w := cgo.Handle(handle).Value().(*watcher)
	if norm != w.norm {
		w.norm = norm
		w.iterations++
		w.Step(sdp.Progress{Iteration: w.iterations, Primal: float64(primal) * w.unit, Dual: float64(dual) * w.unit})
	}
	if w.Context.Err() != nil {
		return 1
	}
	return 0
}
