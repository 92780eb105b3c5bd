package bounds

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// component is one connected component, or several that are bounded together, and
// the best that is known of it.
type component struct {
	subtensor.Subtensor
	best Measured
	// upper is about what the weights prove with the parts, or what weighted does. No weights stand for equal ones.
	upper    float64
	weights  wide.Vector
	parts    []proof.Part
	weighted *proof.Weighted
	summary  *Summary

	// hasFirstBounds says that the comparison tensor, or the like, has been looked at. It set the
	// structure, which is nil for a Z-eigenvalue, and isBalanced if its bounds are exact.
	hasFirstBounds, isBalanced bool
	structure                  *model.Structure
	// magnitudes is the comparison tensor's vector, for all variables.
	magnitudes wide.Vector
	// guesses are starts from which no ascent has been made yet. Random starts take their
	// magnitudes from the hint, and hints counts how often that was set.
	guesses [][]float64
	hint    []float64
	hints   int
	// isRough says that none has been made from the best pair either, and isSearched that
	// there has been a search from many starts.
	isRough, isSearched bool
	// densePowers counts the dense relaxations that are solved: the first has no multiplier, and each further one a higher power.
	densePowers int
	// isUnfolded says that upper is no more than the bound of a dense tensor's unfolding.
	isUnfolded bool
	spectrum   *spectrum

	largestEntry func() float64
}

func newComponent(sub subtensor.Subtensor) *component {
	comp := &component{Subtensor: sub, upper: math.Inf(1), largestEntry: sync.OnceValue(func() float64 { return largestEntry(sub.Tensor) })}
	comp.best.Value = math.Inf(-1)
	return comp
}

func byUpper(a, b *component) int { return cmp.Compare(a.upper, b.upper) }

func (comp *component) setHint(x []float64) {
	comp.hint, comp.hints, comp.guesses = x, comp.hints+1, append(comp.guesses, x)
}

// byComponent is a step for each component, of which that with the highest bound gets the turn.
type byComponent struct {
	*state
	newStep func(*state, *component) step
	steps   map[*component]step
	current *component
}

func perComponent(newStep func(*state, *component) step) func(*state) step {
	return func(s *state) step { return &byComponent{state: s, newStep: newStep, steps: map[*component]step{}} }
}

func (b *byComponent) cost(limit float64) float64 {
	comp := b.gap.highest
	if b.awaitsSDP() && comp.isBalanced && len(b.components) > 1 { // the SDP is for one of the others
		comp = slices.MaxFunc(slices.DeleteFunc(slices.Clone(b.components), func(c *component) bool { return c.isBalanced }), byUpper)
	}
	// The lower bound only rises, so a component that has met it needs its memory no more.
	if old := b.current; old != nil && old != comp && (old.upper-b.best.Value <= b.gap.goal || !slices.Contains(b.components, old)) {
		b.drop(old)
	}
	if b.current = comp; comp.isBalanced {
		return never
	}
	if b.steps[comp] == nil {
		b.steps[comp] = b.newStep(b.state, comp)
	}
	return b.steps[comp].cost(limit)
}

func (b *byComponent) run(ctx context.Context, turn, limit float64) (float64, error) {
	return b.steps[b.current].run(ctx, turn, limit)
}

func (b *byComponent) advice() string { return adviceOf(b.steps[b.gap.highest]) }

func (b *byComponent) drop(comp *component) {
	closeStep(b.steps[comp])
	delete(b.steps, comp)
}

func (b *byComponent) close() {
	for comp := range b.steps {
		b.drop(comp)
	}
}

// offerSquares keeps squares that lower a component's upper bound. Those that the
// checker refuses are a solver's failure, and prove nothing.
func (s *state) offerSquares(ctx context.Context, comp *component, parts []proof.Part, start []float64) {
	if s.norm == proof.Z { // the one part leaves no term for weights
		_ = s.offerOnSphere(ctx, comp, comp.weights, parts)
	} else if result, err := s.compare(ctx, comp.Tensor, parts, start); err == nil {
		s.setUpper(comp, result.Upper, result.Weights, parts)
	}
}

// restrict returns the given entries of x, or nil if all are zero.
func restrict(x []float64, variables []int32) []float64 {
	part := make([]float64, len(variables))
	for j, i := range variables {
		part[j] = x[i]
	}
	if !slices.ContainsFunc(part, func(entry float64) bool { return entry != 0 }) {
		return nil
	}
	return part
}

// spread places the entries of a subtensor's vector in a vector of zeros.
func spread(x []float64, variables []int32, dimension int) []float64 {
	whole := make([]float64, dimension)
	for i, v := range variables {
		whole[v] = x[i]
	}
	return whole
}

// lift renumbers a Part from a subtensor to the tensor that it was cut from.
func lift(sub subtensor.Subtensor, part proof.Part) proof.Part {
	liftBasis := func(basis [][]int32) [][]int32 {
		lifted := make([][]int32, len(basis))
		for j, u := range basis {
			lifted[j] = subtensor.Lookup(sub.Variables, u)
		}
		return lifted
	}
	if part.Terms == nil && part.NeedsFactor() {
		part.Terms = append([]int32{}, sub.Terms...)
	} else {
		part.Terms = subtensor.Lookup(sub.Terms, part.Terms)
	}
	part.Variables, part.Squares = subtensor.Lookup(sub.Variables, part.Variables), slices.Clone(part.Squares)
	for s, squares := range part.Squares {
		part.Squares[s].Basis = liftBasis(squares.Basis)
	}
	if part.Gram != nil {
		gram := proof.Gram{Steps: part.Gram.Steps, Entries: part.Gram.Entries}
		for _, basis := range part.Gram.Bases {
			gram.Bases = append(gram.Bases, liftBasis(basis))
		}
		part.Gram = &gram
	}
	return part
}
