package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// generalRoute serves a tensor of even order that has unbalanced pieces, and
// every Z-eigenvalue.
type generalRoute struct {
	// Config is the route's own, with the effort that it has reached so far.
	*Config
	tensor     *model.Tensor
	components []*component
	budget     budget
	outcome    *Outcome
	// fullEffort is the effort that was asked for.
	fullEffort int
	// finish, if set, has the last word on an outcome.
	finish func(*Outcome)
}

func newGeneralRoute(c *Config, t *model.Tensor) *generalRoute {
	g := &generalRoute{Config: new(*c), tensor: t, outcome: newOutcome(), fullEffort: c.Effort}
	g.Effort = 1
	return g
}

// general starts each component from its comparison tensor's bound.
func (c *Config) general(ctx context.Context, t *model.Tensor, s *model.Structure, iterated *perron.Result) (*Outcome, error) {
	g := newGeneralRoute(c, t)
	subs := c.splitGeneral(t, s)
	for _, sub := range subs {
		if len(subs) > 1 {
			s, iterated = model.AnalyzeContext(ctx, sub.Tensor), nil
		}
		if iterated == nil {
			result, err := c.compare(ctx, sub.Tensor, nil, nil)
			if err != nil {
				return nil, err
			}
			iterated = &result
		}
		g.components = append(g.components, g.newComponent(sub, s, *iterated))
	}
	return g.run(ctx)
}

// run takes step after step until the gap closes, the budget is spent or ctx
// ends. Each effort first does all that the one below it does, and bounds are
// only ever replaced by better ones. So more effort cannot give a worse bound.
func (g *generalRoute) run(ctx context.Context) (*Outcome, error) {
	defer func() {
		for _, comp := range g.components {
			comp.hierarchy.close()
		}
	}()
	for ; g.Effort <= g.fullEffort; g.Effort++ {
		g.budget.total = newBudget(g.Effort).total
		for _, comp := range g.components {
			comp.hierarchy.resume()
		}
		for more := true; more && ctx.Err() == nil; {
			var err error
			if more, err = g.step(ctx); err != nil {
				return nil, err
			}
		}
	}
	return g.assemble(), nil
}

// step does the cheapest thing that is left for the component with the highest
// upper bound: a Cholesky factorisation, the unfolding, a climb, a search from
// many starts, or the next relaxation of its hierarchy. It reports whether
// there was one.
func (g *generalRoute) step(ctx context.Context) (bool, error) {
	g.trade(ctx)
	gap := g.gap()
	comp := g.choose(gap)
	if comp == nil || ctx.Err() != nil {
		return false, nil
	}
	g.checkpoint(g.assemble)
	defer func() { // the lower bound only rises, so a component that has met it needs its memory no more
		if comp.upper-max(gap.best.Value, comp.best.Value) <= gap.goal {
			comp.hierarchy.close()
		}
	}()
	seconds := g.budget.left(gap.answered && !g.mustSolveSDP())
	switch {
	case g.Method != Perron && g.choleskyHelps(comp, gap) && choleskySeconds(comp.Tensor) <= seconds:
		g.cholesky(ctx, comp)
	case g.Method != Perron && g.unfoldsFirst(comp, seconds):
		g.unfold(ctx, comp, comp.hierarchy.plainFitting())
	case !comp.climbed:
		g.Tell("local search")
		comp.climbed = true
		comp.search(ctx, g.Config, g.searchOptions(0, comp.guesses...))
	case comp.searchedAt < g.Effort && comp.upper-gap.best.Value > gap.goal:
		g.Tell("search from many starts")
		options := g.searchOptions(g.Effort, comp.guesses[0])
		comp.searchedAt, options.Seed = g.Effort, g.Seed+uint64(g.Effort-1)<<32
		comp.search(ctx, g.Config, options)
	case g.Method == Perron:
		if !gap.closed {
			g.outcome.notef("Perron iteration is exact only for the H-eigenvalues of balanced tensors; leave out %v to narrow the bounds by SDPs", option.Method)
		}
		return false, nil
	default:
		return g.nextRelaxation(ctx, comp, gap, seconds)
	}
	return true, nil
}

// trade exchanges evidence with the other routes of a margin.
func (g *generalRoute) trade(ctx context.Context) {
	if g.verdict == nil {
		return
	}
	gap := g.gap()
	best, upper, _ := g.verdict.state()
	if gap.highest.upper < upper || gap.best.Value > best.Value || g.outcome.Solver != NoSolver {
		g.verdict.hear(ctx, g.assemble(), false)
		g.verdict.report(ctx)
	}
	// Where the value is zero to rounding, no further relaxation can prove the sign.
	if math.Abs(gap.best.Value) <= rounding(g.tensor.Order)*gap.best.size && gap.width <= nearSlacks*gap.slack && gap.highest.upper > 0 &&
		gap.highest.searchedAt > 0 && !g.mustSolveSDP() {
		g.verdict.tryExactly(ctx, g.Config)
	}
	for _, comp := range g.components {
		if x := restrict(best.Vector, comp.Variables); x != nil && best.Value > gap.best.Value+gap.goal {
			comp.keep(g.Config, search.At(proof.H, comp.Tensor, x))
			comp.guesses, comp.climbed = append(comp.guesses[:1:1], x), false
		}
	}
}

// gap describes the distance between the best bounds over all components.
type gap struct {
	// best gives the lower bound, and highest the upper one.
	best    Measured
	highest *component
	// The user's tolerance allows a width of slack. The route aims for goal.
	width, slack, goal float64
	// closed says that the width is well within the slack.
	closed bool
	// tight says that an SDP's optimum meets the lower bound. What is left of the
	// gap is then the solver's error, which no stronger relaxation removes.
	tight bool
	// answered says that more work can only add digits that were not asked for.
	answered bool
}

func (g *generalRoute) gap() gap {
	highest, best := slices.MaxFunc(g.components, byUpper), slices.MaxFunc(g.components, byValue).best
	p := gap{best: best, highest: highest, width: highest.upper - best.Value, slack: g.Slack(best), goal: g.goal(best, g.tensor.Order)}
	p.closed = p.width <= p.slack/2
	p.tight = highest.summary != nil && highest.summary.Status == sdp.Optimal && highest.summary.Bound-best.Value <= p.slack/2
	p.answered = p.closed || p.tight || g.verdict != nil && g.verdict.isDecided()
	return p
}

// mustSolveSDP reports whether the user asked for an SDP, and none has run yet.
func (g *generalRoute) mustSolveSDP() bool {
	return g.Method != Auto && g.Method != Perron && g.outcome.Solver == NoSolver
}

// choose returns the component to work on, or nil if no work is needed.
func (g *generalRoute) choose(gap gap) *component {
	switch {
	case gap.width > gap.goal && !gap.highest.isBalanced():
		return gap.highest
	case g.mustSolveSDP():
		return slices.MaxFunc(slices.DeleteFunc(slices.Clone(g.components), (*component).isBalanced), byUpper)
	}
	return nil
}

// choleskyHelps holds for a matrix, which needs nothing else. It also holds
// for a matrix's margin of open sign: at once if it is large, and else after an SDP.
func (g *generalRoute) choleskyHelps(comp *component, gap gap) bool {
	signIsOpen := (comp.summary != nil || comp.hierarchy.running != nil || comp.Tensor.Dimension() > smallMatrix && g.Method == Auto) &&
		g.Norm == proof.H && gap.best.Value <= 0 && 0 <= comp.upper
	return !comp.factored && (g.tensor.Order == 2 && comp.climbed && !g.mustSolveSDP() || signIsOpen)
}

func (g *generalRoute) cholesky(ctx context.Context, comp *component) {
	comp.factored = true
	matrix := asMatrix(comp.Tensor)
	if matrix == nil {
		return
	}
	g.Tell("Cholesky factorisation")
	g.budget.spent += choleskySeconds(matrix)
	if g.Method == Auto {
		g.outcome.Method = Structured
	}
	comp.factor(ctx, g.Config, matrix)
}

// nextRelaxation solves one, and reports whether there was one.
func (g *generalRoute) nextRelaxation(ctx context.Context, comp *component, gap gap, seconds float64) (bool, error) {
	r, err := comp.hierarchy.next(ctx, gap.best.Value+gap.goal, comp.upper, seconds)
	if r == nil && err == nil && g.mustSolveSDP() && ctx.Err() == nil {
		r, err = comp.hierarchy.overBudget(g.Effort == g.fullEffort)
	}
	switch {
	case err != nil:
		return false, err
	case r != nil && r.fitting != nil:
		g.fit(ctx, comp, r.fitting)
		return true, nil
	case r != nil:
		return true, g.relax(ctx, comp, r, gap.best)
	case gap.width > 0.99*gap.slack && ctx.Err() == nil && g.Effort == g.fullEffort:
		g.explain(gap)
	}
	return false, nil
}

// explain tells the user what would narrow the bounds.
func (g *generalRoute) explain(gap gap) {
	switch {
	case gap.tight:
		g.outcome.notef("the SDP's bound meets the value, but its solution is too inexact to prove that; try another %v, or accept these bounds with a larger %v",
			option.Solver, option.Tolerance)
	case g.Norm == proof.Z && monomial.Count(g.tensor.Dimension(), g.tensor.Order/2) > maxFitRows:
		g.outcome.notef("the tensor has too many variables for an SOS bound on a Z-eigenvalue; %s", g.MoreEffort("only tries more starts"))
	case g.Literal:
		g.outcome.notef("the paper's literal model gives only a bound here; leave out %s to try multipliers", option.Literal.With(true))
	default:
		g.outcome.notef("the gap is open at %s; %s", option.Effort.With(g.Effort), g.MoreEffort(moreTime+" and more starts"))
	}
}

// assemble takes the components' evidence to the numbering of the whole tensor.
func (g *generalRoute) assemble() *Outcome {
	outcome, dimension := new(*g.outcome), g.tensor.Dimension()
	outcome.Notes = slices.Clone(outcome.Notes)
	leader := slices.MaxFunc(g.components, byValue)
	outcome.Pair = search.Pair{Value: leader.best.Value, Vector: spread(leader.best.Vector, leader.Variables, dimension)}
	upper := proof.Weights{W: wide.New(dimension)}
	summary := Summary{Bound: math.Inf(-1), Status: sdp.Optimal}
	for _, comp := range g.components {
		for i, v := range comp.Variables {
			upper.W.Set(int(v), comp.weights.Mantissa[i], comp.weights.Exponent[i])
		}
		for _, part := range comp.parts {
			if comp.Tensor != g.tensor {
				part = lift(comp.Subtensor, part)
			}
			upper.Parts = append(upper.Parts, part)
		}
		if comp.summary == nil {
			summary.Bound = max(summary.Bound, comp.upper)
		} else {
			summary.merge(*comp.summary)
			outcome.SDP = &summary
		}
	}
	outcome.upper = slices.MaxFunc(g.components, byUpper).upper
	outcome.Lower, outcome.Upper = proof.Vector{X: wide.FromFloats(outcome.Pair.Vector)}, upper
	if g.finish != nil {
		g.finish(outcome)
	}
	return outcome
}
