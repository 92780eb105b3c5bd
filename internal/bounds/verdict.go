package bounds

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
)

const (
	// Once a verdict is proved, the margin is narrowed for as long again, or for
	// leastNarrowing. The steps get narrowingShare of that, and the rest is for stopping.
	leastNarrowing = 100 * time.Millisecond
	narrowingShare = 0.7
)

// verdict holds the best evidence about a margin, from routes that run side by
// side. The first to prove its sign starts the clock for all.
type verdict struct {
	*Config
	target proof.Problem
	start  time.Time
	// stop ends the routes, and decided is closed once the sign is proved.
	stop    context.CancelFunc
	decided chan struct{}

	mutex   sync.Mutex
	outcome Outcome
	best    Measured
	// The checker has proved lower, and upper wherever that decides the sign.
	lower, upper float64
	// awaitsSDP says that a named solver or method has yet to run.
	awaitsSDP bool
	// reporting keeps checkpoints apart.
	reporting    sync.Mutex
	triedExactly bool
}

func (c *Config) newVerdict(target proof.Problem, stop context.CancelFunc) *verdict {
	v := &verdict{
		Config: c, target: target, start: time.Now(), stop: stop, decided: make(chan struct{}),
		outcome: *Trivial(target), lower: math.Inf(-1), upper: math.Inf(1), awaitsSDP: c.Method != Auto,
	}
	v.outcome.Method = Search
	v.offerLower(context.Background(), v.outcome.Lower, v.outcome.Pair)
	return v
}

func (v *verdict) isDecided() bool {
	select {
	case <-v.decided:
		return true
	default:
		return false
	}
}

// hasSign is isDecided, whether or not a named solver has run.
func (v *verdict) hasSign() bool {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	return v.lower > 0 || v.upper <= 0
}

// state returns the best pair, the best upper bound, and whether they meet.
func (v *verdict) state() (best Measured, upper float64, closed bool) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	return v.best, v.upper, v.isClosed()
}

func (v *verdict) isClosed() bool {
	return v.upper-v.best.Value <= 1.5*v.goal(v.best, v.target.Order)
}

// offerLower keeps a pair whose evidence proves more than the last, and reports whether it did.
func (v *verdict) offerLower(ctx context.Context, evidence proof.Evidence, pair search.Pair) bool {
	lower, _, err := v.target.Check(ctx, evidence)
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if err != nil || lower <= v.lower {
		return false
	}
	pair.Vector = slices.Clone(pair.Vector)
	v.lower, v.best, v.outcome.Lower, v.outcome.Pair = lower, v.Measure(v.target.Tensor, pair), evidence, pair
	v.judge()
	return true
}

// offerUpper keeps evidence for a better bound, which must be checked if it is not positive.
func (v *verdict) offerUpper(evidence proof.Evidence, upper float64) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if upper < v.upper {
		v.upper, v.outcome.Upper = upper, evidence
		v.judge()
	}
}

// judge starts the clock once the sign is proved, and stops the routes once nothing is left to do.
func (v *verdict) judge() {
	if v.awaitsSDP || v.lower <= 0 && v.upper > 0 {
		return
	}
	if !v.isDecided() {
		close(v.decided)
		if v.Effort == 1 {
			time.AfterFunc(time.Duration(narrowingShare*float64(max(time.Since(v.start), leastNarrowing))), v.stop)
		}
	}
	if v.isClosed() {
		v.stop()
	}
}

// hear takes the general route's account of what ran, and whatever it has that is better.
func (v *verdict) hear(ctx context.Context, o *Outcome, isLast bool) {
	v.mutex.Lock()
	v.outcome.Method, v.outcome.Solver, v.outcome.SDP, v.outcome.Notes = o.Method, o.Solver, o.SDP, o.Notes
	best, known := v.best, v.upper
	v.mutex.Unlock()
	if o.Pair.Value > best.Value {
		v.offerLower(ctx, o.Lower, o.Pair)
	}
	switch {
	case o.upper >= known:
	case o.upper > 0:
		v.offerUpper(o.Upper, o.upper)
	default:
		if _, upper, err := v.target.Check(ctx, o.Upper); err == nil {
			v.offerUpper(o.Upper, upper)
		}
	}
	v.mutex.Lock()
	defer v.mutex.Unlock()
	v.awaitsSDP = v.awaitsSDP && o.SDP == nil && !isLast
	v.judge()
}

// tryExactly tries exact evidence, once, if the bounds hold zero. Only the general route calls it.
func (v *verdict) tryExactly(ctx context.Context, c *Config) {
	v.mutex.Lock()
	lower, upper := v.lower, v.upper
	v.mutex.Unlock()
	if ctx.Err() != nil || v.triedExactly || lower > 0 || upper < 0 {
		return
	}
	v.triedExactly = true
	v.report(ctx)
	e, point, nonnegative := c.atZero(ctx, v.target, v.result(), upper)
	if point != nil {
		v.offerLower(ctx, proof.Point{X: point}, e.pairOf(point))
	}
	if nonnegative != nil {
		v.offerUpper(nonnegative, 0)
	}
}

// report lets the caller check the evidence so far.
func (v *verdict) report(ctx context.Context) {
	v.reporting.Lock()
	defer v.reporting.Unlock()
	if ctx.Err() == nil && (!v.isDecided() || v.Effort > 1) { // under the clock, the last check follows at once
		v.checkpoint(v.result)
	}
}

// result returns a copy of the evidence so far.
func (v *verdict) result() *Outcome {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	o := new(v.outcome)
	o.Pair.Vector, o.Notes = slices.Clone(o.Pair.Vector), slices.Clone(o.Notes)
	if o.SDP != nil {
		o.SDP = new(*o.SDP)
	}
	if _, byFaces := o.Upper.(proof.Faces); byFaces && v.Method == Auto {
		o.Method = Faces
	} else if o.Method == Perron && v.lower > 0 { // which found no witness
		o.Method = Search
	}
	if _, byRelaxations := o.Upper.(proof.Weights); v.isClosed() && !byRelaxations {
		o.Notes = nil
	} else if v.isDecided() && v.Effort == 1 && !v.isClosed() {
		o.Notes = nil
		o.notef("the verdict is proved, and the margin was narrowed only briefly; %s narrows it further", option.Effort.With(2))
	}
	return o
}
