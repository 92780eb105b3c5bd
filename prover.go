package wtensor

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/apply"
	"github.com/wtensor/wtensor/model"
)

const (
	// A checkpoint is skipped until the work since the last, with the step ahead,
	// takes checkpointSpacing times as long as that one did.
	checkpointSpacing = 4
	// trivialPerIndex is ample time to check the evidence that takes no search.
	trivialPerIndex = 300 * time.Nanosecond
	// Edges are applied in the cache, where work is edgesDiscount times as fast.
	edgesDiscount = 16
	// classGrace is how long checked bounds wait for the class, once time has run out.
	classGrace = 250 * time.Millisecond
)

// prover answers one question, and keeps the last Result that was checked.
type prover struct {
	tensor   *model.Tensor
	target   proof.Problem
	question proof.Question
	config   bounds.Config
	// checking outlasts the caller's context, and ends when the answer is given.
	checking       context.Context
	nextCheckpoint time.Time
	// class is that of the tensor, and trivial the Result that takes no search.
	class   func() model.Class
	trivial func() (*Result, error)

	mutex sync.Mutex
	last  *Result
}

// answer gathers evidence by the route that suits the question's target, and
// states only what the checker makes of it.
func answer(ctx context.Context, t *model.Tensor, question proof.Question, c *bounds.Config) (*Result, error) {
	target, err := proof.NewProblem(t, question)
	if err != nil {
		return nil, err
	}
	if isOddH(target) && c.Literal {
		return nil, errOddOrder(t)
	}
	checking, cancel := context.WithCancel(context.WithoutCancel(ctx))
	p := &prover{tensor: t, target: target, question: question, config: *c, checking: checking}
	defer func() {
		p.mutex.Lock() // so that Progress is never called after the return
		defer p.mutex.Unlock()
		cancel()
	}()
	if question == proof.Margin {
		p.config.Margin = &p.target
	}
	if c.Progress != nil {
		p.config.Progress = func(step string) { p.tell(c.Progress, step) }
	}
	if c.Progress != nil || ctx.Done() != nil {
		p.config.Checkpoint = p.checkpoint
	}
	p.class = sync.OnceValue(func() model.Class { return classOf(ctx, t) })
	p.trivial = sync.OnceValues(func() (*Result, error) {
		go p.class()
		return p.check(bounds.Trivial(p.target))
	})
	// On a large tensor a check takes longer than the grace after a deadline. So
	// the trivial bounds are checked before the deadline, and the route stops
	// early enough for its own evidence to be checked too.
	routing := ctx
	if lead := time.Duration(max(len(p.target.Indices), apply.Work(p.target.Tensor)/edgesDiscount)) * trivialPerIndex; lead > stop.Grace {
		prepare := func() { _, _ = p.trivial() } // sync.OnceValues keeps the result
		defer context.AfterFunc(ctx, prepare)()
		if t.Edges != nil && ctx.Done() != nil { // after Ctrl-C it may be too late
			go prepare()
		}
		if deadline, ok := ctx.Deadline(); ok {
			defer time.AfterFunc(time.Until(deadline)-lead, prepare).Stop()
			var release context.CancelFunc
			routing, release = context.WithDeadline(ctx, deadline.Add(-min(lead, time.Until(deadline)/4)))
			defer release()
		}
	}
	return stop.Await(ctx, stop.Grace, func() (*Result, error) {
		r, err := p.prove(routing)
		if routing.Err() != nil {
			<-ctx.Done() // the caller tells by ctx that time ran out
		}
		return r, err
	}, func() (*Result, error) { return p.fallBack(ctx) })
}

// classOf skips the search for pieces where no term is negative, and on most matrices.
func classOf(ctx context.Context, t *model.Tensor) model.Class {
	if bounds.HasNoNegativeTerm(t) {
		return model.EssentiallyNonnegative
	}
	if t.Order == 2 && bounds.IsFrustrated(t) {
		return model.General
	}
	return model.AnalyzeContext(ctx, t).Class
}

func (p *prover) prove(ctx context.Context) (r *Result, err error) {
	var outcome *bounds.Outcome
	if p.target.Norm == proof.Z {
		outcome, err = bounds.LargestZ(ctx, p.target, &p.config)
	} else {
		outcome, err = bounds.Largest(ctx, p.target.Tensor, &p.config)
	}
	if err != nil {
		return nil, err
	}
	p.config.Tell("checking the proof")
	if r, err = p.check(outcome); err != nil {
		return nil, err
	}
	if p.config.Components && outcome.Centrality != nil {
		p.keep(new(*r))
		if err := p.addComponents(r, outcome.Centrality.Each); err != nil {
			return nil, err
		}
	}
	if p.keep(new(*r)); digits.HoldsZero(r.Lower, r.Upper) && ctx.Err() == nil {
		_, upper := p.target.Orient(r.Lower, r.Upper)
		if better := bounds.AtZero(ctx, p.target, outcome, upper, &p.config); better != nil {
			if r, err = p.check(better); err != nil {
				return nil, err
			}
			p.keep(new(*r))
		}
	}
	if p.config.Identity {
		p.addIdentity(ctx, r)
	}
	if p.target.Tensor != p.tensor || r.Class == "" { // an outcome has the class of the target, if any
		r.Class = p.class()
	}
	if outcome.OutOfTime && r.Status == Bounded {
		<-ctx.Done() // the caller tells by ctx that more time would help
	}
	return r, nil
}

// fallBack returns the last Result that was checked, or one that takes no search.
func (p *prover) fallBack(ctx context.Context) (r *Result, err error) {
	p.mutex.Lock()
	r = p.last
	p.mutex.Unlock()
	if r == nil {
		if r, err = p.trivial(); err != nil {
			return nil, err
		}
	}
	r = new(*r)
	// General is true of every tensor, so the bounds need not wait for a narrower class.
	r.Class, err = stop.Await(ctx, classGrace,
		func() (model.Class, error) { return p.class(), nil }, func() (model.Class, error) { return model.General, nil })
	return r, err
}

func (p *prover) checkpoint(seconds float64, soFar func() *bounds.Outcome) {
	start := time.Now()
	if p.nextCheckpoint.Sub(start).Seconds() > seconds {
		return
	}
	outcome := soFar()
	outcome.Pair.Vector = slices.Clone(outcome.Pair.Vector) // the route goes on using its own
	if r, err := p.check(outcome); err == nil {
		p.keep(r)
	}
	p.nextCheckpoint = time.Now().Add(checkpointSpacing * time.Since(start))
}

func (p *prover) keep(r *Result) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.last = r
}

func (p *prover) tell(progress func(string), step string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.last != nil && p.last.Status != NoRealEigenvalue {
		step += "; proved so far " + digits.Interval(p.last.Lower, p.last.Upper)
	}
	if p.checking.Err() == nil {
		progress(step)
	}
}

// check turns an outcome into a Result, which takes over its vector.
func (p *prover) check(outcome *bounds.Outcome) (*Result, error) {
	c, pair := &p.config, outcome.Pair
	residual := math.NaN()
	finishVector := sync.OnceFunc(func() {
		if pair.Vector == nil {
			return
		}
		if p.target.Edges == nil {
			residual = search.Residual(c.Norm, p.target.Tensor, pair)
		} else if outcome.Centrality != nil {
			residual = outcome.Centrality.Residual
		}
		search.Normalise(c.Norm, pair.Vector, p.target.Order)
	})
	c.InBackground(p.target.Tensor, finishVector)
	lower, upper, err := p.target.Check(p.checking, outcome.Upper, outcome.Lower)
	if finishVector(); err != nil {
		return nil, fmt.Errorf("the evidence did not pass the checker, so nothing is claimed: %w", err)
	}
	r := &Result{
		Status: Bounded, Value: math.NaN(), Residual: residual, Vector: pair.Vector,
		Method: outcome.Method, Solver: outcome.Solver, SDP: (*SDPSummary)(outcome.SDP), Class: outcome.Class,
		Notes: outcome.Notes, tensor: p.tensor, question: p.question, evidence: []proof.Evidence{outcome.Upper, outcome.Lower},
		VectorOpen: c.EveryEntry && (outcome.Centrality == nil || !outcome.Centrality.Converged),
	}
	if proof.NoEigenvalue(lower, upper) {
		r.Status, r.Vector, r.Residual = NoRealEigenvalue, nil, math.NaN()
	}
	if r.Vector != nil {
		r.Value = min(max(pair.Value, lower), upper)
		if c.Closed(p.target.Tensor, search.Pair{Value: r.Value, Vector: r.Vector}, lower, upper) {
			r.Status = Optimal
		} else if r.Notes == nil && !digits.HasDigit(lower, upper) && upper-lower <= c.Slack(c.Measure(p.target.Tensor, pair)) {
			r.Notes = []string{"the value is so near zero that rounding leaves its sign and no digit"}
		}
	}
	r.Lower, r.Upper = p.target.Orient(lower, upper)
	if r.Value = p.target.Answer(r.Value); r.SDP != nil {
		r.SDP.Bound = p.target.Answer(r.SDP.Bound)
	}
	return r, nil
}
