package wtensor

import (
	"cmp"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	defaultTolerance = 1e-7
	// Below finestTolerance, the rounding in a proof could keep the gap open.
	finestTolerance = 1e-14
)

// Options steer a computation. The zero value gives the defaults, and a named
// method or solver is never replaced by another.
type Options struct {
	// Min asks for the smallest eigenvalue in place of the largest.
	Min bool
	// Kind is "h" for H-eigenvalues, the default, or "z" for Z-eigenvalues,
	// whose extremes are those of the form on the unit sphere.
	Kind string
	// Method is "auto", "structured" (Algorithm 3.2), "full" (Algorithm 3.1)
	// or "perron".
	Method string
	// Literal asks for the paper's own model, with one dense Gram matrix for
	// each subtensor. On the command line it is --reduce=false.
	Literal bool
	// Solver is "auto", or the name of the solver that is to run an SDP.
	Solver string
	// Solvers are those to choose among, with their own settings. Nil stands
	// for all in this build.
	Solvers []sdp.Solver
	// Tolerance is relative to the size of the form's terms at the eigenvector,
	// as docs/reference/results.md defines it. The default is 1e-7.
	Tolerance float64
	// Effort, from 1 to 10, is spent where no exact method applies. Each step
	// buys four times the solver time.
	Effort int
	// VerdictOnly stops the work once Result.Sign, or the verdict on copositivity, is proved.
	// The status is then Bounded, unless the bounds happen to meet.
	VerdictOnly bool
	// Threads limits the cores in use. The default is all that the process has.
	Threads int
	// Seed fixes the starts of the local search.
	Seed uint64
	// Top is the length of Result.Leading: 5 if it is zero, and none if negative.
	Top int
	// Identity asks, where the form is proved never to be negative, or never to be
	// positive, for that proof as an identity between polynomials.
	Identity bool
	// EveryEntry asks that the vector of the largest eigenvalue converge in its small
	// entries too, where no term is negative. The H-eigenvector of a tensor with Edges gets that unasked.
	EveryEntry bool
	// LeadingOnly says that no more of the vector will be read than Result.Leading. On a large
	// tensor it overrides EveryEntry, and the bounds may stop at the Tolerance.
	LeadingOnly bool
	// Components asks for every entry, and for the eigenvalue and vector of each connected
	// component. It is an error with any other question or tensor.
	Components bool
	// Prove makes Solve prove bounds on the optimal value, or infeasibility, and
	// lets it and the cross-checks spend further solves on that.
	Prove bool
	// Solutions names further files for the cross-checks to judge.
	Solutions []string
	// Progress, if set, is told what is under way and the bounds so far, from
	// any goroutine.
	Progress func(string)
}

// Validate reports the first option that is out of range or contradicts another.
func (o Options) Validate() error {
	_, err := o.config()
	return err
}

// config checks the options and fills in their defaults.
func (o Options) config() (*bounds.Settings, error) {
	c := &bounds.Settings{
		Method: cmp.Or(o.Method, bounds.Auto), Literal: o.Literal, Solvers: o.Solvers,
		Tolerance: cmp.Or(o.Tolerance, defaultTolerance), Effort: cmp.Or(o.Effort, 1),
		Threads: min(cmp.Or(o.Threads, math.MaxInt), machine.Cores()), Seed: o.Seed, Identity: o.Identity, Progress: o.Progress,
		Leading: cmp.Or(o.Top, defaultTop), VerdictOnly: o.VerdictOnly, IgnoresVector: o.LeadingOnly && o.Top < 0,
	}
	named := o.Solver != "" && o.Solver != bounds.Auto
	switch {
	case o.Kind != "" && o.Kind != "h" && o.Kind != "z":
		return nil, fault.Optionf(option.Kind, "%q is unknown; choose h or z", o.Kind)
	case !slices.Contains([]string{bounds.Auto, bounds.Structured, bounds.Full, bounds.Perron}, c.Method):
		return nil, fault.Optionf(option.Method, "%q is unknown; choose auto, structured, full or perron", c.Method)
	case !(finestTolerance <= c.Tolerance && c.Tolerance < 1):
		return nil, fault.Optionf(option.Tolerance, "is %v; it must be at least %g and below 1", c.Tolerance, finestTolerance)
	case c.Effort < 1 || c.Effort > bounds.MaxEffort:
		return nil, fault.Optionf(option.Effort, "is %d; it must lie between 1 and %d", c.Effort, bounds.MaxEffort)
	case c.Threads < 1:
		return nil, fault.Optionf(option.Threads, "is %d; give a positive number, or 0 for all cores", c.Threads)
	case c.Method == bounds.Perron && (named || o.Literal):
		return nil, &fault.OptionError{Option: option.Method, Err: fault.Inputf("%s solves no SDP, so it takes neither %v nor %s; drop one of them",
			option.Method.With(c.Method), option.Solver, option.Literal.With(true))}
	case c.Method == bounds.Auto && (named || o.Literal):
		c.Method = bounds.Structured
	}
	if len(c.Solvers) == 0 {
		c.Solvers = solvers.InProcess(solvers.Config{})
	}
	if named {
		solver, err := solvers.Pick(c.Solvers, o.Solver)
		if err != nil {
			return nil, &fault.OptionError{Option: option.Solver, Err: fault.Inputf("%v: %w", option.Solver, err)}
		}
		c.Solvers = []sdp.Solver{solver}
	}
	return c, nil
}

// admit is the gate of every question about a tensor. It checks the options and the
// tensor. The tensor that it returns has no Edges,
// which most code would overlook, unless Perron iteration suffices for the question and
// the options allow it.
func (o Options) admit(t *model.Tensor, perronSuffices bool) (*model.Tensor, *bounds.Settings, error) {
	if t == nil {
		return nil, nil, fault.Inputf("the tensor is nil; read one with ReadFile, or make one with package model")
	}
	c, err := o.config()
	if err = cmp.Or(err, t.Validate()); err != nil {
		return nil, nil, err
	}
	if !perronSuffices || c.Method != bounds.Auto && c.Method != bounds.Perron {
		if t, err = t.Expand(); err != nil {
			return nil, nil, err
		}
	}
	return t, c, nil
}

// Solvers returns the names of the SDP solvers in this build.
func Solvers() []string {
	var names []string
	for _, solver := range solvers.InProcess(solvers.Config{}) {
		names = append(names, solver.Name())
	}
	return names
}
