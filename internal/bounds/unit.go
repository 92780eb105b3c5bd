package bounds

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// rounding is about what the checker adds to a bound, relative to the terms that it sums.
func rounding(order int) float64 { return float64(25+2*order) * 0x1p-52 }

// Units say what the tolerance is relative to. docs/reference/results.md gives the reasons.
type Units struct {
	norm      proof.Norm
	tolerance float64
	// The entries of tensor, and above all the largest, limit the Unit.
	tensor  *model.Tensor
	largest float64
}

// NewUnits returns those of a problem.
func NewUnits(p proof.Problem, tolerance float64) Units { return newUnits(p.Norm, p.Input, tolerance) }

func newUnits(norm proof.Norm, t *model.Tensor, tolerance float64) Units {
	return Units{norm, tolerance, t, largestEntry(t)}
}

func largestEntry(t *model.Tensor) float64 {
	top := max(slices.Max(t.Diagonal), -slices.Min(t.Diagonal))
	for k, c := range t.Coefficients {
		// A term has at least Order permutations, so most need no count.
		if math.Abs(c) > top*float64(t.Order) {
			top = max(top, math.Abs(c)/monomial.Permutations(t.Term(k)))
		}
	}
	return top
}

// atLeastAnEntry raises size to the smallest entry of t that is not zero.
func atLeastAnEntry(t *model.Tensor, size float64) float64 {
	smallest := math.Inf(1)
	for i := 0; i < t.Dimension() && smallest > size; i++ {
		if d := t.Diagonal[i]; d != 0 {
			smallest = min(smallest, math.Abs(d))
		}
	}
	for k := 0; k < t.Terms() && smallest > size; k++ {
		smallest = min(smallest, math.Abs(t.Coefficients[k])/monomial.Permutations(t.Term(k)))
	}
	return max(size, smallest)
}

// Measured is a pair with the sizes that its accuracy is judged by.
type Measured struct {
	search.Pair
	// Unit is what the tolerance is relative to.
	Unit float64
	// size is that of the terms that add up to the value, or Unit if all vanish.
	size float64
}

// Measure finds the sizes of a pair of t, which is the standard form or a part of it.
func (u Units) Measure(t *model.Tensor, p search.Pair) Measured {
	value := math.Abs(p.Value)
	if value >= u.largest {
		return Measured{p, value, value}
	}
	size := max(value, search.Magnitude(u.norm, t, p.Vector))
	unit := min(u.largest, atLeastAnEntry(u.tensor, size))
	if size == 0 {
		size = unit
	}
	return Measured{p, unit, size}
}

// Slack returns how far apart bounds near the pair may be and still count as met.
func (u Units) Slack(m Measured) float64 { return u.tolerance * m.Unit }

// slackAround is Slack, but spares a pass over t where the value's own size allows the width.
func (u Units) slackAround(t *model.Tensor, p search.Pair, width float64) float64 {
	if least := u.tolerance * math.Abs(p.Value); width <= least {
		return least
	}
	return u.Slack(u.Measure(t, p))
}

// goal returns the gap to aim for: within the slack, and small enough to show
// the sign unless rounding hides it. The checker's bounds are a little wider
// than a step's, hence the half.
func (u Units) goal(m Measured, order int) float64 {
	if value := math.Abs(m.Value); value > rounding(order)*m.size {
		return min(u.Slack(m), digits.FirstDigit*value) / 2
	}
	return u.Slack(m) / 2
}

// accuracy is the goal, with up to two more digits for a value that is small
// against its terms. Those cost a solver a step or two.
func (u Units) accuracy(m Measured, order int) float64 {
	return min(u.goal(m, order), u.tolerance*max(math.Abs(m.Value), m.Unit/100)/2)
}

// badlyScaled reports whether the largest entry is so much larger than the terms
// of the answer that scaling the variables is worth its cost.
func badlyScaled(largestEntry, size float64) bool { return largestEntry > 32*size }
