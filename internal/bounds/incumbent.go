package bounds

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model/sdp"
)

// incumbent holds the best bounds so far on the largest eigenvalue of the standard form.
// Evidence about the whole problem is offered, and checked at once. Steps on a component
// improve that component's numbers, and check passes them on, so that a tensor with many
// components is not checked again after each.
type incumbent struct {
	problem  proof.Problem
	checking context.Context
	// The Units are those of problem.Even(), as are all numbers that steer the steps.
	// Those times factor are the problem's own, which have ownUnits.
	Units
	ownUnits Units
	factor   float64

	// lower and upper are what the checker has proved, and pair belongs to lower.
	lower, upper bound
	pair         search.Pair
	// isPairUnproved says that pair, of odd order, is instead one above lower that could not be enclosed.
	isPairUnproved bool
	// zero is a point at which the form vanishes, if one is known. The last search for one was at the revision roundedAt.
	zero      []*big.Int
	roundedAt int
	// refusal is the checker's reason, if a component's evidence has failed.
	refusal error

	components []*component
	// best is the best pair known, and revision counts its changes.
	best     Measured
	revision int
	// leader is the component whose vector is best and not checked yet, if there is one.
	// hasNewUpper says that some component's upper bound is not.
	leader      *component
	hasNewUpper bool
	gap         gap
}

// bound is a proved one. Its evidence is nil while it is infinite.
type bound struct {
	value    float64
	evidence proof.Evidence
}

// gap describes the distance between the best pair and the best upper bound.
type gap struct {
	// highest is the component with the highest upper bound.
	highest *component
	// The user's tolerance allows a width of slack. The steps aim for goal.
	upper, width, slack, goal float64
	// isTight says that an SDP's optimum meets the lower bound. What is left of the
	// gap is then the solver's error, which no stronger relaxation removes.
	isTight bool
	// isAnswered says that more work can only add digits that were not asked for.
	isAnswered bool
}

func (g gap) isOpen() bool { return g.width > g.goal }

func newIncumbent(checking context.Context, p proof.Problem, tolerance float64) incumbent {
	b := incumbent{problem: p, checking: checking, ownUnits: NewUnits(p, tolerance), factor: zFactor(p)}
	if b.Units = b.ownUnits; p.Even() != p.Tensor {
		b.Units = newUnits(p.Norm, p.Even(), tolerance)
	}
	b.lower.value, b.upper.value, b.best.Value = math.Inf(-1), math.Inf(1), math.Inf(-1)
	b.components = []*component{newComponent(whole(p.Even()))}
	return b
}

func (b *incumbent) measureGap() {
	g := gap{highest: slices.MaxFunc(b.components, byUpper), slack: b.Slack(b.best), goal: b.goal(b.best, b.problem.Even().Order)}
	g.upper = min(g.highest.upper, b.upper.value/b.factor)
	if g.width = g.upper - b.best.Value; math.IsInf(g.upper, -1) { // there is no real eigenvalue
		g.width = 0
	}
	summary := g.highest.summary
	g.isTight = summary != nil && summary.Status == sdp.Optimal && summary.Bound-b.best.Value <= g.slack/2
	g.isAnswered = g.isTight || g.width <= 0.75*g.slack
	b.gap = g
}

// reaches reports whether an upper bound that was aimed at the goal has met it, give or take rounding.
func (b *incumbent) reaches(upper float64) bool {
	return math.IsInf(upper, -1) || upper-b.best.Value <= 1.5*b.goal(b.best, b.problem.Order)
}

// hasSign reports whether the bounds prove the standard form positive somewhere, or nowhere.
func (b *incumbent) hasSign() bool { return b.lower.value > 0 || b.upper.value <= 0 }

func (b *incumbent) hasEvidence() bool {
	return b.revision > 0 || b.hasNewUpper || b.upper.evidence != nil
}

// offer has the checker look at evidence for the lower bound, with its pair, and for the
// upper one. Either may be nil. It keeps each that proves more, or returns the checker's refusal.
func (b *incumbent) offer(lower proof.Evidence, pair search.Pair, upper proof.Evidence) error {
	from, to, err := b.problem.Check(b.checking, lower, upper)
	if err != nil {
		return err
	}
	if from > b.lower.value {
		if b.lower, b.pair = (bound{from, lower}), pair; pair.Value/b.factor > b.best.Value {
			b.takeBest(pair)
		}
	}
	if to < b.upper.value {
		b.upper = bound{to, upper}
	}
	return nil
}

func (b *incumbent) takeBest(pair search.Pair) {
	b.best, b.leader, b.revision = b.ownUnits.Measure(b.problem.Tensor, pair), nil, b.revision+1
	b.best.Value /= b.factor
}

// replace is offer for a vector that has more digits, and so is taken even if rounding makes
// its bound a little worse. It does not replace an exact point, or give up the sign or the first digit of a positive bound.
func (b *incumbent) replace(lower proof.Evidence, pair search.Pair, upper proof.Evidence) error {
	old, oldPair := b.lower, b.pair
	b.lower.value = math.Inf(-1)
	err := b.offer(lower, pair, upper)
	_, isExact := old.evidence.(proof.Point)
	if err != nil || isExact && b.lower.value <= old.value || old.value > 0 && b.lower.value < (1-digits.FirstDigit/4)*old.value {
		b.lower, b.pair = old, oldPair
	}
	if err == nil {
		b.leader = nil
	}
	return err
}

// keep gives a component a pair that is no worse than its best.
func (b *incumbent) keep(comp *component, pair search.Pair) {
	if pair.Value >= comp.best.Value {
		b.setBest(comp, b.Measure(comp.Tensor, pair))
	}
}

func (b *incumbent) setBest(comp *component, m Measured) {
	if comp.best = m; m.Value >= b.best.Value || comp == b.leader {
		b.best, b.leader, b.revision = m, comp, b.revision+1
	}
}

// propose gives each component its part of a vector.
func (b *incumbent) propose(x []float64) {
	for _, comp := range b.components {
		if part := restrict(x, comp.Variables); part != nil {
			b.proposeTo(comp, part)
		}
	}
}

// proposeTo gives a component a vector, to ascend from if it is better.
func (b *incumbent) proposeTo(comp *component, x []float64) {
	if pair := search.At(b.norm, comp.Tensor, x); pair.Value > comp.best.Value {
		b.keep(comp, pair)
		comp.isRough = true
	}
}

// setUpper gives a component an upper bound, if that is lower than its own.
func (b *incumbent) setUpper(comp *component, upper float64, weights wide.Vector, parts []proof.Part) {
	if upper < comp.upper {
		comp.upper, comp.weights, comp.parts, b.hasNewUpper = upper, weights, parts, true
	}
}

// check passes the components' evidence to the checker. What that refuses is lost,
// and the bounds from before stand.
func (b *incumbent) check() {
	var upper proof.Evidence
	if b.hasNewUpper {
		upper, b.hasNewUpper = b.assembleUpper(), false
	}
	if b.leader != nil {
		best, revision := b.best, b.revision
		pair := search.Pair{Value: best.Value, Vector: spread(best.Vector, b.leader.Variables, b.problem.Even().Dimension())}
		if b.leader = nil; b.problem.Is(proof.OddZ) {
			pair = withoutLast(b.problem.Tensor, pair.Vector)
		}
		lower := proof.Vector{X: wide.FromFloats(pair.Vector)}
		if b.replace(lower, pair, upper) == nil {
			upper = nil
		} else {
			b.refusal = cmp.Or(b.replace(lower, pair, nil), b.refusal)
		}
		b.best, b.revision = best, revision
	}
	if upper != nil {
		b.refusal = cmp.Or(b.offer(nil, search.Pair{}, upper), b.refusal)
	}
}

// assembleUpper takes the components' evidence to the numbering of the whole tensor.
func (b *incumbent) assembleUpper() proof.Evidence {
	t := b.problem.Even()
	weights, weighted := proof.Weights{W: equalWeights(t.Dimension())}, []proof.Weighted(nil)
	for _, comp := range b.components {
		for i := range comp.weights.Len() {
			weights.W.Set(int(comp.Variables[i]), comp.weights.Mantissa[i], comp.weights.Exponent[i])
		}
		for _, part := range comp.parts {
			if comp.Tensor != t {
				part = lift(comp.Subtensor, part)
			}
			weights.Parts = append(weights.Parts, part)
		}
		if comp.weighted != nil {
			weighted = append(weighted, *comp.weighted)
		}
	}
	if weighted != nil {
		return proof.PolynomialWeights{W: weights.W, Components: weighted}
	}
	return weights
}

// offerTrivial gives each side that has no evidence that which takes no work: equal weights and,
// where any vector proves a bound, the best unit vector, or for Edges the vector of ones.
func (b *incumbent) offerTrivial() error {
	var lower, upper proof.Evidence
	var pair search.Pair
	t := b.problem.Tensor
	if b.upper.evidence == nil {
		upper = proof.Weights{W: equalWeights(b.problem.Even().Dimension())}
	}
	switch {
	case b.lower.evidence != nil || b.problem.Is(proof.OddH):
	case b.problem.Is(proof.MixedEdges):
		x := equalWeights(t.Dimension())
		lower, pair = proof.Vector{X: x}, search.Pair{Value: meanRowSum(t), Vector: x.Floats()}
	default:
		pair = search.BestUnitVector(t)
		lower = proof.Vector{X: wide.FromFloats(pair.Vector)}
	}
	from, to, err := b.problem.Check(b.checking, lower, upper)
	if lower != nil {
		b.lower, b.pair = bound{from, lower}, pair
	}
	if upper != nil {
		b.upper = bound{to, upper}
	}
	return err
}

func equalWeights(n int) wide.Vector {
	return wide.Vector{Mantissa: slices.Repeat([]float64{0.5}, n), Exponent: make([]int32, n)}
}
