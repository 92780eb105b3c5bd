package perron

import "math"

const (
	// allowance is how many target gaps a ratio may lie below the bounds.
	allowance = 16
	// leadingAccuracy is the relative error that a leading entry may have.
	leadingAccuracy = 3e-7
)

// converged reports whether the iterate last measured meets the goal.
func (c *core) converged(b bounds, g *goal) bool {
	return g.belowCutoff(c.absolute(b)) || c.distance(b, g) <= 1
}

// distance returns what the iterations try to bring down: the factor by which the iterate
// last measured misses the goal. Small entries hardly affect the bounds, so they may
// miss it when the gap has closed. Any such iterate is nearer than one whose gap is open.
func (c *core) distance(b bounds, g *goal) float64 {
	const closed = 1e16
	targetGap := g.targetGap(b.lower + c.maxDiagonal)
	switch gap := b.gap() / targetGap; {
	case g.everyEntry:
		return max(gap, c.ratioRange(b)/(allowance*targetGap))
	case !(gap <= 1):
		return gap * closed
	case g.leadingOnly && g.forcing > 0 && targetGap > 1e-11*(b.lower+c.maxDiagonal):
		return 0 // the shift is still far off, so the entries will change
	case g.leadingOnly:
		return min(c.leadingError(b, g.leading)/leadingAccuracy, closed)
	}
	return min(c.residual(b, allowance*targetGap)/(allowance*targetGap), closed)
}

// ratioRange returns how far the lowest ratio is below the upper bound.
func (c *core) ratioRange(b bounds) (ratioRange float64) {
	for i, offDiagonal := range c.offDiagonals {
		if below := b.upper - (c.diagonal[i] + offDiagonal); below > ratioRange {
			ratioRange = below
		}
	}
	return ratioRange
}

// residual returns the largest product of an entry and the error of its ratio, for x
// scaled to a largest entry of one, or the floor if that is more.
func (c *core) residual(b bounds, floor float64) float64 {
	for i, offDiagonal := range c.offDiagonals {
		if below := b.lower - c.diagonal[i] - offDiagonal; below > floor && c.purePowers[i] > power(floor/below, c.t.Order) {
			floor = below * root(c.purePowers[i], c.t.Order)
		}
	}
	return floor
}

// leading returns the variables with the largest entries.
func (c *core) leading(count int) (largest maxHeap) {
	for i := range c.purePowers {
		if len(largest) < count || -c.purePowers[i] < largest[0].key {
			if largest.push(keyed{int32(i), -c.purePowers[i]}); len(largest) > count {
				largest.pop()
			}
		}
	}
	return largest
}

// leadingError estimates the largest relative error of the leading entries. Their own
// equations do not show how the vector is shared between parts that nearly tie. The last
// Newton step does, and without one all heavy ratios must agree closely.
func (c *core) leadingError(b bounds, count int) (worst float64) {
	const nearestTie = 1e-5
	for _, r := range c.leading(count) {
		offDiagonal, needed := c.offDiagonals[r.variable], c.diagonal[c.argmax]-c.diagonal[r.variable]+c.offDiagonals[c.argmax]
		if off := math.Abs(offDiagonal - needed); off > 0 {
			worst = max(worst, off/max(offDiagonal, needed))
		}
	}
	if c.newton != nil && c.newton.hasStepped {
		return max(worst, c.newton.change/10) // a step leaves about a tenth of the error
	}
	doubtful, scale := 0.0, 1/(nearestTie*(b.upper+c.maxDiagonal))
	for i, offDiagonal := range c.offDiagonals {
		doubtful += c.purePowers[i] * min(1, scale*math.Abs(c.diagonal[i]+offDiagonal-b.lower))
	}
	return max(worst, doubtful/c.norm/float64(c.t.Order))
}
