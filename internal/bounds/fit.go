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
)

const (
	// Below largeConstraints a solver is quick, and gives more digits than a fit. From
	// briefConstraints on, it is too slow for the brief narrowing of a margin.
	largeConstraints, briefConstraints = 1500, 500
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

// fit solves the dense relaxations of a whole component that are too large for a solver, by
// package gram. Its first bound, which takes no round, is that of the unfolding.
type fit struct {
	*state
	comp *component
	// These are about one relaxation. Its cover has no bases if it has fewer than the least constraints, or is too large.
	cover    *sos.Cover
	least    float64
	seconds  gram.Cost
	squares  *gram.Fit
	rounds   int
	unproved float64
	// stoppedAt is the effort at which its rounds last ran out.
	stoppedAt int
}

func newFit(s *state, comp *component) step { return &fit{state: s, comp: comp} }

// leastConstraints returns the size from which a relaxation is one for a fit.
func (f *fit) leastConstraints(order int) float64 {
	if f.norm == proof.Z && math.Pow(float64(f.comp.Tensor.Dimension()), float64(order/2)) > unevenNorm {
		return 0
	}
	if f.narrowsBriefly() {
		return briefConstraints
	}
	return largeConstraints
}

func (f *fit) cost(limit float64) float64 {
	t, power := f.comp.Tensor, f.comp.densePowers
	if f.cover != nil && (f.cover.Multiplier < power || f.cover.Bases == nil && f.leastConstraints(t.Order+2*power) < f.least) {
		f.close()
		*f = fit{state: f.state, comp: f.comp}
	}
	order := t.Order + 2*power
	rows := monomial.Count(t.Dimension(), order/2)
	switch {
	case !f.gap.isOpen() || !f.comp.hasFirstBounds || t.Order == 2 || power > multipliersPerEffort*f.effort:
		return never
	case rows > maxFitRows || monomial.Count(t.Dimension(), order) < f.leastConstraints(order):
		return never
	case f.cover == nil:
		return leastTurn + 2e-6*rows
	case f.cover.Bases == nil:
		return never
	case f.unfoldsFirst():
		return f.seconds.Unfolding
	case f.Method != Auto || f.stoppedAt == f.effort:
		return never
	case !f.comp.isSearched && f.problem.Domain != proof.Orthant: // the rounds aim at the best value, which a margin has from the simplex
		return never
	case f.squares != nil:
		return when(f.roundSeconds(1) <= limit && (f.rounds > 0 || f.seconds.Bytes <= machine.Memory()), f.seconds.Round)
	}
	needed := f.roundSeconds(usualRounds)
	if power == 0 && f.roundSeconds(fewestRounds) <= limit {
		needed = min(needed, limit)
	}
	return when(f.seconds.Bytes <= machine.Memory(), needed)
}

// roundSeconds returns the time of so many rounds, with their proof and any setting up.
func (f *fit) roundSeconds(rounds float64) float64 {
	if f.squares == nil {
		return rounds*f.seconds.Round + f.seconds.Proof + f.seconds.Unfolding
	}
	return rounds*f.seconds.Round + f.seconds.Proof
}

// unfoldsFirst reports whether the unfolding's bound is worth having by itself. It is
// where the tensor has so many of the monomials that sparsity cannot help.
func (f *fit) unfoldsFirst() bool {
	return f.squares == nil && f.cover.Multiplier == 0 && 20*float64(f.comp.Tensor.Terms()) >= f.seconds.Constraints
}

func (f *fit) run(ctx context.Context, turn, limit float64) (float64, error) {
	switch {
	case f.cover == nil:
		f.listBases()
		return turn, nil
	case f.squares == nil:
		f.Tell("bound by the unfolding")
		f.comp.isUnfolded = f.comp.isUnfolded || f.unfoldsFirst()
		f.squares = gram.New(ctx, f.comp.Tensor, f.cover.Bases, f.cover.Multiplier, f.norm, f.Seed, f.Threads)
		if f.squares != nil && f.cover.Multiplier == 0 {
			f.take(ctx, f.squares.Unfold)
		}
		return f.seconds.Unfolding, nil
	}
	return f.takeRounds(ctx, turn, limit), nil
}

func (f *fit) listBases() {
	t, power, variables := f.comp.Tensor, f.comp.densePowers, 0
	f.cover = &sos.Cover{Multiplier: power}
	f.least = f.leastConstraints(t.Order + 2*power)
	for _, piece := range f.comp.unbalancedPieces() {
		variables = max(variables, len(piece.Variables))
	}
	if monomial.Count(variables, t.Order+2*power) < f.least {
		return
	}
	if cover, ok := sos.Dense(whole(t), power, math.MaxInt32/2); ok {
		if f.seconds = gram.Estimate(t.Dimension(), cover.Bases); f.seconds.Constraints >= f.least && f.seconds.UnfoldingBytes <= machine.Memory() {
			f.cover = &cover
		}
	}
}

// takeRounds proves a bound now and then, so that one stands whenever the run is stopped.
func (f *fit) takeRounds(ctx context.Context, turn, limit float64) (spent float64) {
	for spent < turn && f.gap.isOpen() && ctx.Err() == nil {
		f.Tell(fmt.Sprintf("fitting squares: step %d", f.rounds*gram.RoundSteps))
		before, status := f.best.Value, f.squares.Round(f.aim())
		f.rounds, f.unproved, spent = f.rounds+1, f.unproved+f.seconds.Round, spent+f.seconds.Round
		if guesses := f.squares.Guesses(status); guesses != nil {
			spent += f.search(ctx, f.comp, f.searchOptions(0, guesses...))
			if f.measureGap(); f.best.Value > before+f.gap.goal {
				status = gram.Going
			}
		}
		if status != gram.Going || f.rounds >= roundsPerEffort*f.effort*f.effort || spent+f.roundSeconds(1) > limit {
			f.stoppedAt = f.effort
		}
		if f.stoppedAt == f.effort || f.unproved >= max(proofSpacing, f.seconds.Proof/proofShare) {
			if f.take(ctx, f.squares.Prove); status == gram.Solved {
				f.comp.densePowers = f.cover.Multiplier + 1
			}
			f.unproved = 0
			return spent + f.seconds.Proof
		}
	}
	return spent
}

func (f *fit) aim() gram.Goal {
	accuracy := f.gap.goal
	if math.Abs(f.best.Value) > f.gap.slack { // a value of zero has no digits to gain
		accuracy = f.accuracy(f.best, f.comp.Tensor.Order)
	}
	return gram.Goal{
		Best: f.comp.best.Pair, Lower: f.best.Value, Upper: min(f.comp.upper, f.gap.upper), Unit: f.best.Unit, Accuracy: accuracy,
		Looseness: firstLooseness / math.Pow(budgetGrowth, float64(f.effort-1)),
	}
}

func (f *fit) take(ctx context.Context, prove func(context.Context, gram.Goal) (proof.Part, bool)) {
	if part, ok := prove(ctx, f.aim()); ok {
		f.offerSquares(ctx, f.comp, []proof.Part{part}, nil)
		f.usedSquares()
	}
}

func (f *fit) close() {
	if f.squares != nil {
		f.squares.Close()
	}
}
