package perron

import (
	"math"
	"slices"
)

const (
	// stride is about the most that a step takes from the logarithm of a heavy entry.
	stride = 3
	// A linear solve cuts the residual by a factor between these.
	roughForcing, finestForcing = 0.03, 1e-4
	// The ratio of a kept entry is within keptSlack gaps of the upper bound.
	keptSlack = 100
)

// convergeEntries takes Newton steps on the logarithms, for an x whose largest entry is
// known. A Noda step lowers an entry by a few digits at most. So the light entries start
// again from below: the logarithm of an off-diagonal part is convex in those of the
// entries, and these steps then rise to the solution, at any depth. It reports whether x
// meets the goal, and otherwise leaves in best the x with the least residual, if that
// has a smaller gap.
func (n *newtonIteration) convergeEntries(b bounds, g *goal) (bounds, bool) {
	const maxSteps, tieBelow = 60, 1e-9
	level, bestGap, slack := b.lower, b.gap(), keptSlack*max(b.gap(), 1e-12*b.upper)
	kept, b := n.startBelow(b, func(i int) bool { return b.upper-n.diagonal[i]-n.offDiagonals[i] <= slack })
	sinks := func(i int32) bool {
		return n.purePowers[i] < trustedPower*trustedPower && n.diagonal[i]+n.offDiagonals[i] < level
	}
	previous, least := math.Inf(1), math.Inf(1)
	for range maxSteps {
		if n.converged(b, g) {
			return b, true
		}
		if level = max(level, b.lower); slices.ContainsFunc(kept, sinks) { // a near tie, which has now been lost
			kept, b = n.startBelow(bounds{level, level}, func(int) bool { return true })
		}
		b = n.levelFronts(b, level)
		worst := n.findExcesses(level)
		if worst < least && b.gap() < bestGap {
			copyVector(n.best, n.x)
		}
		// What is left then is a tie too close for float64 to give the entries.
		if least < tieBelow && !(worst < least/2) {
			break
		}
		forcing := roughForcing
		if worst < previous/3 {
			forcing = min(forcing, max(worst, finestForcing))
		}
		previous, least = worst, min(least, worst)
		precision := g.targetGap(level+n.maxDiagonal) / max(math.Abs(level+n.maxDiagonal), g.cancellation, level)
		if !n.logStep(level, max(forcing*min(worst, 1), precision/8), worst > tieBelow) {
			break
		}
		b = n.measure()
	}
	return b, false
}

// findExcesses sets the source to the logarithm of each off-diagonal part over the one
// that would give the level as its ratio, and returns the largest magnitude. It first
// corrects the level so that the system has a solution.
func (n *newtonIteration) findExcesses(level float64) (worst float64) {
	n.inParallel(len(n.offDiagonals), 8*len(n.offDiagonals), func(from, to int) {
		for i := from; i < to; i++ {
			n.source[i] = math.Log(max(n.offDiagonals[i]/(level-n.diagonal[i]), 1e-100))
		}
	})
	var sum, slope float64
	for i, offDiagonal := range n.offDiagonals {
		sum += n.purePowers[i] * offDiagonal * n.source[i]
		slope += n.purePowers[i] * offDiagonal / (level - n.diagonal[i])
	}
	correction := clamp(sum/slope, level/2)
	for i := range n.source {
		if n.source[i] -= correction / (level - n.diagonal[i]); !(math.Abs(n.source[i]) <= worst) {
			worst = math.Abs(n.source[i])
		}
	}
	return worst
}

// logStep removes the excesses, to first order and up to the tolerance. Surpluses keep the
// step within reason: a part that is nearly cut off would otherwise fall without end.
// It reports whether it changed x; it does not once the context has ended.
func (n *newtonIteration) logStep(level, tolerance float64, insist bool) bool {
	n.iterations++
	power, top := float64(n.t.Order-1), n.x.Exponent[n.argmax]
	unit := level + n.maxDiagonal - slices.Min(n.t.Diagonal)
	for i, excess := range n.source {
		scale := max(n.offDiagonals[i], 1e-100*(level-n.diagonal[i])) / unit
		surplus := max(-excess, 0) / (power * (stride + math.Ln2*float64(top-n.x.Exponent[i])))
		if n.purePowers[i] >= trustedPower {
			surplus = math.Abs(excess)/(power*stride) + tolerance/10
		}
		n.surpluses[i], n.source[i], n.accuracy[i] = (surplus+1e-18)*scale, excess*scale, tolerance*scale
	}
	clear(n.factors)
	if !n.solve(n.factors, unit, insist) {
		return false
	}
	n.inParallel(len(n.offDiagonals), 8*len(n.offDiagonals), func(from, to int) {
		for i := from; i < to; i++ {
			// An entry may pass the largest, but by little at a time.
			bits := min(n.factors[i]/(power*math.Ln2), float64(top-n.x.Exponent[i])+4)
			entry(n.x, int32(i)).scaled(bits).store(n.x, int32(i))
		}
	})
	return true
}
