package task

import (
	"context"
	"errors"
	"math"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/model/sdp"
)

func (o *Outcome) solve(ctx context.Context, s Spec, env Env, watch stopwatch) error {
	run, err := wtensor.Solve(ctx, o.Problem, s.Library(env))
	if err != nil {
		return err
	}
	o.Solution, o.Solve = run.Solution, &Solved{SolverRun: newSolverRun(*run), ReadSeconds: watch.times().ReadSeconds, Proof: o.take(run.Proof, env)}
	if run.Note != "" {
		env.Say(run.Note)
	}
	switch {
	case run.Status == sdp.Failed && !o.Solve.HasBound():
		o.Exit = ExitFailed
	case run.Status == sdp.Inaccurate:
		// A larger tolerance is no cure: it would only call the same objective optimal.
		if o.Exit = ExitBounds; !s.Prove && !o.Solve.MayBeIllPosed() {
			env.Say("the errors are above the tolerance, so the objective is not to be relied on; try " + otherSolvers(s) + option.Prove.String() + " for bounds that hold")
		}
	}
	if s.Prove && run.Proved == "" && o.Exit != ExitFailed {
		o.Exit = ExitBounds
		env.Say(whyOpen(ctx, s, run))
	}
	return nil
}

// otherSolvers starts a list of things to try, unless auto has already tried them.
func otherSolvers(s Spec) string {
	if s.Solver == "" || s.Solver == bounds.Auto {
		return ""
	}
	return option.Solver.With(bounds.Auto) + ", or "
}

// whyOpen says what a proof lacks.
func whyOpen(ctx context.Context, s Spec, run *wtensor.Run) string {
	switch noLower, noUpper := math.IsInf(run.Lower, 0), math.IsInf(run.Upper, 0); {
	case ctx.Err() != nil:
		return stoppedEarly
	case run.Obstacle != nil:
		return "the proof is incomplete; use a machine with more memory"
	case run.Status == sdp.PrimalInfeasible || run.Status == sdp.DualInfeasible:
		return "infeasibility is not proved: no ray was found that has room for rounding"
	case noLower && noUpper:
		return "no bound is proved: no strictly feasible point was found, and the SDP may have none"
	case noLower:
		return "no lower bound is proved: no strictly feasible Y was found; there may be none, or the constraints may be dependent"
	case noUpper:
		return "no upper bound is proved: no x with a definite slack was found, and there may be none"
	}
	return "the proved interval is wider than the tolerance; try " + otherSolvers(s) + "a larger " + option.Tolerance.String() + " if fewer digits will do"
}

// take keeps the proof for a certificate, and returns its report.
func (o *Outcome) take(proof wtensor.Proof, env Env) *Proof {
	report := newProof(proof)
	if o.Problem != nil && (report.HasBound() || report.IsInfeasible()) {
		o.proof = &proof
	}
	if proof.Obstacle != nil {
		env.Say(proof.Obstacle.Error())
		o.ShortOfMemory = true
	}
	return report
}

func (o *Outcome) crossCheck(ctx context.Context, s Spec, env Env, watch stopwatch) (err error) {
	var c *wtensor.Comparison
	options := s.Library(env)
	if o.Problem != nil {
		if options.Min || options.Kind == "z" || options.Literal || options.Method != "" && options.Method != bounds.Auto {
			env.Say("the options min, kind, method and reduce are for a tensor, and are ignored; this SDP is solved as it stands, by minimising c'x")
		}
		c, err = wtensor.CrossCheckSDP(ctx, o.Problem, "", options)
	} else {
		c, err = wtensor.CrossCheck(ctx, o.Tensor, "", options)
	}
	if err != nil {
		return err
	}
	o.CrossCheck = &Compared{
		Agree: c.Agree, Verdict: c.Verdict, Outliers: append([]string{}, c.Outliers...), Wrong: append([]string{}, c.Wrong...),
		Proof: o.take(c.Proof, env), Level: c.Level, Times: watch.times(), Input: o.input,
	}
	for _, run := range c.Runs {
		o.CrossCheck.Runs = append(o.CrossCheck.Runs, newSolverRun(run))
		if run.Note != "" {
			env.Say(run.Note)
		}
		if run.Err != nil {
			env.Say(run.Err.Error())
			o.ShortOfMemory = o.ShortOfMemory || errors.Is(run.Err, fault.ErrMemory)
		}
	}
	switch {
	case len(c.Outliers) > 0:
		o.Exit = ExitFailed
	case !c.Agree:
		o.Exit = ExitBounds
	}
	return nil
}
