package perron

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/wide"
)

// newtonIteration takes Newton-Noda steps (Liu, Guo and Lin 2017), here in the
// variables w = x^(m-1). The map from w to A x^(m-1) is concave, so its Jacobian J
// bounds it from above, and a step of inverse iteration on J, shifted by the upper
// bound, keeps w positive and lowers that bound. No line search is needed.
//
// These steps find the largest entry and close the gap. Those of logsteps.go find the
// small entries.
type newtonIteration struct {
	jacobian
	best wide.Vector
	// factors is the solution of a step: by how much each entry of w changes.
	factors []float64
	// change is how far the last step moved the leading entries, if x is the result of one.
	change     float64
	hasStepped bool
	// fineSteps counts those that began with nearly all digits of the eigenvalue.
	fineSteps int
}

func (c *core) newtonIteration() *newtonIteration {
	if n := c.t.Dimension(); c.newton == nil {
		c.newton = &newtonIteration{jacobian: newJacobian(c), best: wide.New(n), factors: make([]float64, n)}
	}
	return c.newton
}

// run iterates until it is done or gains no more, and leaves its best vector in x.
func (n *newtonIteration) run(g *goal) bounds {
	const maxStalls, maxPolish = 30, 16
	bestGap, lowestUpper := math.Inf(1), math.Inf(1)
	n.hasStepped, n.fineSteps = false, 0
	// polish counts the steps since the gap closed.
	for stalls, polish, entriesLeft := 0, 0, true; ; {
		b := n.measure()
		if n.converged(b, g) {
			return b
		}
		targetGap, rounding := g.targetGap(b.lower+n.maxDiagonal), g.rounding(b.lower+n.maxDiagonal)
		stalled := false
		switch {
		case b.gap() <= targetGap:
			polish++
		case b.gap() < 0.99*bestGap || b.upper < lowestUpper-max(rounding, b.gap()/1e4):
			stalls = 0
		case bestGap < 16*rounding:
			stalls += maxStalls / 3
		default:
			stalls, stalled = stalls+1, true
		}
		lowestUpper = min(lowestUpper, b.upper)
		if b.gap() < max(bestGap, targetGap) {
			bestGap = b.gap()
			copyVector(n.best, n.x)
		}
		if entriesLeft && n.entriesAreDue(b, g, polish, stalls >= maxStalls) {
			n.hasStepped = false
			if b, done := n.convergeEntries(b, g); done {
				return b
			}
			copyVector(n.x, n.best)
			entriesLeft, stalls, polish, bestGap, lowestUpper = false, 0, 0, math.Inf(1), math.Inf(1)
			if !n.isWhole() { // more steps would be dear, and mend no entry
				polish = maxPolish
			}
			continue
		}
		if g.leadingOnly { // a tie between hubs shows in the leading entries long after the gap has closed
			targetGap = min(targetGap, max(b.gap()/100, g.relativeError*b.upper))
		}
		if stalls >= maxStalls || polish > maxPolish || !n.step(b, targetGap, stalled) {
			copyVector(n.x, n.best)
			return n.measure()
		}
		if g.leadingOnly {
			n.change, n.hasStepped = n.leadingChange(b, g.leading), true
		}
	}
}

// entriesAreDue reports whether to turn to convergeEntries. That pays as soon as the
// largest entry is known if every entry is wanted, and otherwise only once Noda's steps
// prove slow.
func (n *newtonIteration) entriesAreDue(b bounds, g *goal, polish int, stuck bool) bool {
	switch {
	case !(b.lower > 0):
		return false
	case g.everyEntry:
		return polish > 0 || stuck || b.gap() < max(1e-3*b.lower, 1e-4*(b.lower+n.maxDiagonal))
	case g.leadingOnly:
		return polish > 12
	case n.isWhole():
		return polish > 8
	}
	return polish > 1
}

// leadingChange returns the largest relative change that the factors make in a leading entry
// of the unit vector. What still moves after a few fine steps is rounding, and does not count.
func (n *newtonIteration) leadingChange(b bounds, count int) (change float64) {
	if b.gap() <= 1e-12*(b.upper+n.maxDiagonal) {
		if n.fineSteps++; n.fineSteps > 4 {
			return 0
		}
	}
	mean := floats.Dot(n.purePowers, n.factors) / n.norm
	for _, r := range n.leading(count) {
		change = max(change, math.Abs(n.factors[r.variable]/mean-1))
	}
	return change / float64(n.t.Order-1)
}

func copyVector(to, from wide.Vector) {
	copy(to.Mantissa, from.Mantissa)
	copy(to.Exponent, from.Exponent)
}

// step reports whether it changed x; it does not once the context has ended.
func (n *newtonIteration) step(b bounds, targetGap float64, stalled bool) bool {
	n.iterations++
	// In this unit the system is the same for every scale of the tensor.
	unit := max(b.upper, targetGap)
	if n.exact() {
		n.poseExactly(b, targetGap, unit, stalled)
	} else {
		n.poseRoughly(b, targetGap, unit)
	}
	if !n.solve(n.factors, unit, b.gap() > 1000*targetGap) {
		return false
	}
	n.inParallel(len(n.factors), 8*len(n.factors), func(from, to int) {
		for i := from; i < to; i++ {
			// No factor of the exact solution is below the second, which is positive.
			if factor := max(n.factors[i], n.source[i]/(n.surpluses[i]+n.coupling*n.offDiagonals[i])); factor > 0 && factor <= math.MaxFloat64 {
				change := normalized(factor, 0).root(n.t.Order - 1)
				entry(n.x, int32(i)).times(change).store(n.x, int32(i))
			}
		}
	})
	return true
}

// poseExactly sets up Noda's system. After the step, ratio i is below the shift by at least
// its source over its factor.
//
// Once the upper bound has converged, entries whose ratios are low are too large, perhaps by
// thousands of digits. A source of almost zero in their rows lets them fall that far.
func (n *newtonIteration) poseExactly(b bounds, targetGap, unit float64, stalled bool) {
	low := math.Inf(-1)
	if b.gap() <= targetGap {
		low = b.lower - 4*targetGap
	} else if stalled {
		low = b.upper - b.gap()/2
	}
	for i, offDiagonal := range n.offDiagonals {
		ratio := n.diagonal[i] + offDiagonal
		n.surpluses[i], n.source[i] = max((b.upper+targetGap/64-ratio)/unit, epsilon/4), 1
		if ratio < low {
			n.source[i] = 1e-200
		}
	}
}

// poseRoughly sets it up for a Krylov method, where each digit costs passes over the tensor.
// A row's residual becomes an error in its next ratio, so it must be small beside its source.
// Light rows therefore get large sources: their ratios end well below the shift, which hardly
// lowers the Rayleigh quotient, and they need few digits.
func (n *newtonIteration) poseRoughly(b bounds, targetGap, unit float64) {
	// A step leaves about the share forcing of the gap, and at least leastFactor of an entry
	// of w. A light row's ratio may end low by lightShare of its off-diagonal part.
	forcing, leastFactor, lightShare := 0.15, 1e-3, 0.1
	if n.isWhole() { // factors are dear and digits cheap, so fewer steps pay
		forcing, leastFactor, lightShare = 0.02, 1e-6, 0
	}
	shift := b.upper + targetGap/64 + leastFactor*b.gap()
	slack := max(shift-b.lower, targetGap/64) / unit
	perRow := forcing / 2 * slack * n.norm / float64(len(n.offDiagonals))
	for i, offDiagonal := range n.offDiagonals {
		n.surpluses[i] = max((shift-(n.diagonal[i]+offDiagonal))/unit, epsilon/4)
		n.source[i] = max(slack, leastFactor*n.surpluses[i], min(perRow/n.purePowers[i], lightShare*offDiagonal/unit))
		n.factors[i], n.accuracy[i] = 1, forcing*n.source[i]+max(targetGap/16, 8*epsilon*offDiagonal)/unit
	}
}
