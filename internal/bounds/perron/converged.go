package perron

import "math"

const (
	// allowance is how many widths a ratio may lie below the bounds.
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
	width := g.width(b.lower + c.maxDiagonal)
	switch gap := b.gap() / width; {
	case g.everyEntry:
		return max(gap, c.spread(b)/(allowance*width))
	case !(gap <= 1):
		return gap * closed
	case g.leadingOnly && g.forcing > 0 && width > 1e-11*(b.lower+c.maxDiagonal):
		return 0 // the shift is still far off, so the entries will change
	case g.leadingOnly:
		return min(c.leadingError(b, g.leading)/leadingAccuracy, closed)
	}
	return min(c.residual(b, allowance*width)/(allowance*width), closed)
}

// spread returns how far the lowest ratio is below the upper bound.
func (c *core) spread(b bounds) (spread float64) {
	for i, load := range c.loads {
		if below := b.upper - (c.diagonal[i] + load); below > spread {
			spread = below
		}
	}
	return spread
}

// residual returns the largest product of an entry and the error of its ratio, for x
// scaled to a largest entry of one, or the floor if that is more.
func (c *core) residual(b bounds, floor float64) float64 {
	for i, load := range c.loads {
		if below := b.lower - c.diagonal[i] - load; below > floor && c.masses[i] > power(floor/below, c.t.Order) {
			floor = below * root(c.masses[i], c.t.Order)
		}
	}
	return floor
}

// leading returns the variables with the largest entries.
func (c *core) leading(count int) (largest maxHeap) {
	for i := range c.masses {
		if len(largest) < count || -c.masses[i] < largest[0].key {
			if largest.push(keyed{int32(i), -c.masses[i]}); len(largest) > count {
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
		load, needed := c.loads[r.variable], c.diagonal[c.peak]-c.diagonal[r.variable]+c.loads[c.peak]
		if off := math.Abs(load - needed); off > 0 {
			worst = max(worst, off/max(load, needed))
		}
	}
	if c.newton != nil && c.newton.hasStepped {
		return max(worst, c.newton.change/10) // a step leaves about a tenth of the error
	}
	doubtful, scale := 0.0, 1/(nearestTie*(b.upper+c.maxDiagonal))
	for i, load := range c.loads {
		doubtful += c.masses[i] * min(1, scale*math.Abs(c.diagonal[i]+load-b.lower))
	}
	return max(worst, doubtful/c.totalMass/float64(c.t.Order))
}
