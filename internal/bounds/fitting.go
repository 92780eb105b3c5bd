package bounds

import (
	"context"
	"fmt"
	"math"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/bounds/gram"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// Below largeConstraints a solver is quick, and gives more digits than a fit.
	largeConstraints = 1500
	// Once the Z-norm's coefficients add up to unevenNorm, as at high order, they cost
	// a solver digits. A fit scales them away.
	unevenNorm = 5000
	// maxFitRows keeps the bases of a large sparse tensor from being listed in vain.
	maxFitRows = 200_000
	// A fit needs about fewestRounds to beat the unfolding by much, and as a rule
	// ends within usualRounds. The cap is roundsPerEffort times the square of the effort.
	fewestRounds    = 4
	usualRounds     = 15
	roundsPerEffort = 100
	// firstLooseness is gram.Goal.Looseness at the first step of effort.
	firstLooseness = 0.004
	// A bound is proved each proofSpacing seconds, or less often if proofs would take over proofShare of the time.
	proofSpacing = 0.5
	proofShare   = 0.1
)

// fitting is a dense relaxation of a whole component that package gram solves.
type fitting struct {
	*gram.Fit // nil until it is needed
	cover     sos.Cover
	cost      gram.Cost
	rounds    int
	unfolded  bool
	// offeredAt is the effort at which it was last offered.
	offeredAt int
}

// newFitting returns nil if the relaxation is one for a solver, or is too large.
func (h *hierarchy) newFitting(multiplier int) *fitting {
	n, order := h.tensor.Dimension(), h.tensor.Order+2*multiplier
	least := float64(largeConstraints)
	if h.Norm == proof.Z && math.Pow(float64(n), float64(order/2)) > unevenNorm {
		least = 0
	}
	if h.Literal || h.tensor.Order == 2 || monomial.Count(n, order/2) > maxFitRows || monomial.Count(h.largestPiece(), order) < least {
		return nil
	}
	cover, ok := sos.Dense(whole(h.tensor), multiplier, math.MaxInt32/2)
	if !ok {
		return nil
	}
	f := &fitting{cover: cover, cost: gram.Estimate(n, cover.Bases)}
	if f.cost.Constraints < least || f.cost.UnfoldingBytes > machine.Memory() {
		return nil
	}
	return f
}

// canRun reports whether so many rounds and their proof fit in the seconds and in memory.
func (f *fitting) canRun(rounds int, seconds float64) bool {
	needed := float64(rounds)*f.cost.Round + f.cost.Proof
	if f.Fit == nil {
		needed += f.cost.Unfolding
	}
	return needed <= seconds && (f.rounds > 0 || f.cost.Bytes <= machine.Memory())
}

// isDense reports whether t has so many of the monomials that sparsity cannot help.
func (f *fitting) isDense(t *model.Tensor) bool { return 20*float64(t.Terms()) >= f.cost.Constraints }

func (f *fitting) close() {
	if f != nil && f.Fit != nil {
		f.Close()
		f.Fit = nil
	}
}

func (g *generalRoute) goalFor(comp *component) gram.Goal {
	gap := g.gap()
	best, accuracy := gap.best, gap.goal
	if math.Abs(best.Value) > gap.slack { // a value of zero has no digits to gain
		accuracy = g.accuracy(best, g.tensor.Order)
	}
	return gram.Goal{
		Best: comp.best.Pair, Lower: best.Value, Upper: comp.upper, Unit: best.Unit, Accuracy: accuracy,
		Looseness: firstLooseness / math.Pow(budgetGrowth, float64(g.Effort-1)),
	}
}

// unfoldsFirst reports whether the unfolding's bound is due before all
// else. On a sparse tensor it is poor, and waits for the fit.
func (g *generalRoute) unfoldsFirst(comp *component, seconds float64) bool {
	f := comp.hierarchy.plainFitting()
	return f != nil && !f.unfolded && f.cost.Unfolding <= seconds && f.isDense(comp.Tensor)
}

// unfold sets the fit up, and takes the bound that it has before any round.
func (g *generalRoute) unfold(ctx context.Context, comp *component, f *fitting) {
	g.Tell("bound by the unfolding")
	f.unfolded, g.budget.spent = true, g.budget.spent+f.cost.Unfolding
	if f.Fit = gram.New(ctx, comp.Tensor, f.cover.Bases, f.cover.Multiplier, g.Norm, g.Seed, g.Threads); f.Fit != nil && f.cover.Multiplier == 0 {
		g.takeFitted(ctx, comp, f.Unfold)
	}
}

func (g *generalRoute) takeFitted(ctx context.Context, comp *component, prove func(context.Context, gram.Goal) (proof.Part, bool)) {
	if part, ok := prove(ctx, g.goalFor(comp)); ok {
		comp.offer(ctx, g.Config, []proof.Part{part}, nil)
		if g.Method == Auto {
			g.outcome.Method = Structured
		}
		if g.trade(ctx); g.choose(g.gap()) != nil { // otherwise the outcome follows at once
			g.checkpoint(g.assemble)
		}
	}
}

// fit takes rounds until the relaxation is solved or the budget is spent, and
// proves a bound now and then, so that one stands whenever it is stopped.
func (g *generalRoute) fit(ctx context.Context, comp *component, f *fitting) {
	if f.Fit == nil {
		g.unfold(ctx, comp, f)
	}
	for unproved, more := 0.0, true; more && ctx.Err() == nil; {
		gap := g.gap()
		if comp.upper-gap.best.Value <= gap.goal {
			return
		}
		g.Tell(fmt.Sprintf("fitting squares: step %d", f.rounds*gram.RoundSteps))
		state := f.Round(g.goalFor(comp))
		f.rounds, unproved, g.budget.spent = f.rounds+1, unproved+f.cost.Round, g.budget.spent+f.cost.Round
		if guesses := f.Guesses(state); guesses != nil {
			comp.search(ctx, g.Config, g.searchOptions(0, guesses...))
			if g.gap().best.Value > gap.best.Value+gap.goal {
				state = gram.Going
			}
		}
		more = state == gram.Going && f.rounds < roundsPerEffort*g.Effort*g.Effort && f.canRun(1, g.budget.left(gap.answered))
		if !more || unproved >= max(proofSpacing, f.cost.Proof/proofShare) {
			unproved, g.budget.spent = 0, g.budget.spent+f.cost.Proof
			g.takeFitted(ctx, comp, f.Prove)
		}
		if state == gram.Solved {
			comp.hierarchy.solvedDensely(f.cover.Multiplier)
		}
	}
}
