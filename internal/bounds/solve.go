package bounds

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// A step may take baseSeconds, times budgetGrowth for each further step of effort.
	baseSeconds  = 30.0
	budgetGrowth = 4.0
	// Once the question is answered, it gets answeredShare of that for more digits.
	// Only rational work goes on when all steps together have had that, or after a verdict twice that.
	answeredShare = 0.1
	// At the least effort, a margin whose verdict is proved gets less: verdictShare of the
	// most that a step had for the verdict, or leastNarrowing.
	verdictShare   = 0.7
	leastNarrowing = 0.07
	// A step's next turn is turnGrowth times all that it has had.
	turnGrowth = 0.5
)

// Solve returns the bounds that the plan's steps prove. If ctx ends first, it returns
// those proved so far, and a step that cannot be cut short ends in the background.
func Solve(ctx context.Context, p proof.Problem, settings *Settings) (*Result, error) {
	w := newWatch(ctx, p, settings)
	defer w.close()
	var s *state
	var steps []*planned
	// solve returns nil if it has left work that takes over the given seconds.
	solve := func(seconds float64) (*Result, error) {
		if s == nil {
			s = w.newState()
			steps = stepsFor(s)
		}
		if hasEnded, err := s.loop(w.working, steps, seconds); !hasEnded || err != nil {
			return nil, err
		}
		r, err := s.finish()
		if w.working.Err() != nil || err == nil && s.needsTime && r.Status == Bounded {
			<-ctx.Done() // the caller tells by ctx that more time would help
		}
		return r, err
	}
	if w.startsInPlace() {
		if r, err := solve(quickSDP); r != nil || err != nil {
			return r, err
		}
	}
	return stop.Await(ctx, stop.Grace, func() (*Result, error) { return solve(never) }, w.lastResult)
}

// state is what the steps of one run share.
type state struct {
	*Settings
	incumbent
	account
	watch *watch
	// effort rises from 1 to the Settings' Effort.
	effort int
	// mostSpent is the most seconds that a step had until the question was answered,
	// and spentOnDigits what all have had since.
	mostSpent, spentOnDigits float64
}

// planned is a step with the seconds that it has had: in all, and since the question was answered.
type planned struct {
	step
	work                 work
	spent, spentOnDigits float64
}

// turn is what a step is offered.
type turn struct {
	*planned
	cost, seconds, limit float64
	// isForDigits says that the question is answered, and had is what the step has had for the present aim.
	isForDigits bool
	had         float64
}

// loop gives turns until no step can help within its limit. Each effort first does all
// that the one below it does, so more effort cannot give a worse bound.
// It pauses before a turn that would take it past the given seconds.
func (s *state) loop(ctx context.Context, steps []*planned, seconds float64) (hasEnded bool, err error) {
	isPaused := false
	defer func() {
		for i := 0; i < len(steps) && !isPaused; i++ {
			closeStep(steps[i].step)
		}
	}()
	for {
		s.review()
		next := s.choose(steps, ctx.Err() != nil || s.isSettled())
		if next.planned == nil && s.effort == s.Effort {
			s.explain(ctx, steps)
			return true, nil
		} else if next.planned == nil {
			s.effort++
			continue
		}
		if seconds -= next.seconds; seconds < 0 {
			isPaused = true
			return false, nil
		}
		s.checkpoint(next.cost)
		took, err := next.run(ctx, next.seconds, next.limit)
		if err != nil {
			return true, err
		}
		if next.spent += took; next.isForDigits {
			next.spentOnDigits, s.spentOnDigits = next.spentOnDigits+took, s.spentOnDigits+took
		} else {
			s.mostSpent = max(s.mostSpent, next.spent)
		}
	}
}

// choose picks the step that will have had least when its next work is done. So no step gets
// far ahead of another, and one that stalls cannot hold up the one that would close the gap.
// Once time has run out, or the verdict is all that was asked for, only the last work is left.
func (s *state) choose(steps []*planned, isLate bool) (next turn) {
	least, candidates := never, 0
	for _, p := range steps {
		if isLate && p.work != finite {
			continue
		}
		t := s.turnOf(p)
		switch cost := p.cost(t.limit); {
		case cost == last && next.planned == nil:
			next = t
		case cost >= last || isLate || t.limit <= 0:
		case cost == due:
			return t
		case cost <= t.limit:
			if candidates++; t.had+cost < least {
				t.cost, t.seconds = cost, min(max(cost, turnGrowth*t.had), t.limit)
				next, least = t, t.had+cost
			}
		}
	}
	if candidates == 1 && next.work == rational { // no other waits, and an exact search cannot be resumed
		next.seconds = next.limit
	}
	return next
}

// turnOf finds the seconds that a step may still take.
func (s *state) turnOf(p *planned) turn {
	t := turn{planned: p, limit: budgetAt(s.effort) - p.spent, had: p.spent}
	if p.work == finite {
		t.limit = never
	}
	each := answeredShare * budgetAt(s.effort)
	all := each
	switch {
	case s.awaitsSDP():
		return t
	case s.narrowsBriefly():
		each = max(verdictShare*s.mostSpent, leastNarrowing)
		all = 2 * each
	case s.hasVerdict():
		all = 2 * each
	case !s.gap.isAnswered || p.work == rational && s.problem.Domain == proof.Orthant:
		return t
	}
	if t.limit, t.isForDigits, t.had = min(t.limit, each-p.spentOnDigits), true, p.spentOnDigits; p.work != rational {
		t.limit = min(t.limit, all-s.spentOnDigits)
	}
	return t
}

func budgetAt(effort int) float64 { return baseSeconds * math.Pow(budgetGrowth, float64(effort-1)) }

// review measures the gap. Where the sign is asked for, what seems to prove it goes to the checker at once.
func (s *state) review() {
	asksSign := s.problem.Domain == proof.Orthant || s.VerdictOnly
	if s.measureGap(); asksSign && !s.hasSign() && (s.best.Value > 0 || s.gap.upper <= 0) || s.VerdictOnly && !s.isSettled() && s.gap.upper < 0 {
		s.check()
		s.measureGap()
	}
}

// isSettled reports whether only the verdict was asked for, and no more work could change it.
// An eigenvalue with the bound zero may yet have a strict sign, and one of odd order may not exist.
func (s *state) isSettled() bool {
	if !s.VerdictOnly || s.awaitsSDP() {
		return false
	}
	if s.problem.Domain == proof.Orthant {
		return s.hasSign()
	}
	return s.lower.value > 0 || s.upper.value < 0 && (s.lower.evidence != nil || !s.problem.Is(proof.OddH))
}

// hasVerdict reports whether copositivity is decided, where the margin itself may take long.
func (s *state) hasVerdict() bool {
	return s.problem.Domain == proof.Orthant && s.hasSign() && s.allows(ownModels) && s.class() == model.General
}

func (s *state) narrowsBriefly() bool { return s.Effort == 1 && s.hasVerdict() }

// awaitsSDP reports whether the user asked for an SDP, and none has run yet.
func (s *state) awaitsSDP() bool {
	return s.Method != Auto && s.Method != Perron && s.solver == NoSolver
}

// atEnd is the cost of work on the final bounds.
func (s *state) atEnd(isWanted bool) float64 { return when(isWanted && s.effort == s.Effort, last) }

// closer is a step that holds goroutines or much memory.
type closer interface{ close() }

func closeStep(st step) {
	if c, ok := st.(closer); ok {
		c.close()
	}
}
