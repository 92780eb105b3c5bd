package perron

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/model"
)

const epsilon = 0x1p-52

// goal says when the work on one connected tensor is done.
type goal struct {
	tolerance float64
	// Work stops once the upper bound is at most cutoff, because another component
	// is then dominant.
	cutoff float64
	// everyEntry asks that all ratios meet the bounds, and not only those of large entries.
	everyEntry bool
	// With leadingOnly, a relative gap of enough will do, and only so many leading entries need converge.
	leadingOnly bool
	enough      float64
	leading     int
	// The rounding error of a ratio is relativeError times the larger of its
	// magnitude and cancellation, the magnitude of the most negative diagonal entry.
	relativeError, cancellation float64
	// While the shift is far from the eigenvalue, the core of a forest need not be
	// solved accurately. Its gap may be forcing times its distance from the shift.
	shift, forcing float64
}

func newGoal(o Options) goal {
	g := goal{tolerance: o.Tolerance, cutoff: math.Inf(-1), everyEntry: o.EveryEntry}
	if o.Enough > 0 && !o.EveryEntry {
		g.leadingOnly, g.enough, g.leading = true, o.Enough, max(o.Leading, 1)
	}
	return g
}

// finest returns the goal with all the digits that the tolerance asks for.
func (g *goal) finest() *goal {
	finest := *g
	finest.enough = 0
	return &finest
}

func (g *goal) setRounding(order int, minDiagonal float64) {
	g.relativeError, g.cancellation = float64(order+4)*epsilon, max(-minDiagonal, model.MinCoefficient)
	if g.everyEntry { // the worst of many ratios must meet it
		g.relativeError *= 4
	}
}

// rounding returns the smallest gap that can be asked of bounds near value.
func (g *goal) rounding(value float64) float64 {
	return g.relativeError * max(math.Abs(value), g.cancellation)
}

// targetGap returns the gap to reach for bounds near value.
func (g *goal) targetGap(value float64) float64 {
	targetGap := g.rounding(value)
	if g.tolerance > targetGap {
		targetGap = g.tolerance
	}
	return max(targetGap, g.enough*math.Abs(value), g.forcing*math.Abs(value-g.shift))
}

func (g *goal) closed(b bounds) bool { return b.gap() <= g.targetGap(b.lower) }

func (g *goal) belowCutoff(b bounds) bool { return b.upper <= g.cutoff }

// extent describes the sizes of a tensor's entries.
type extent struct{ minDiagonal, maxDiagonal, largestWeight, meanWeight float64 }

func extentOf(t *model.Tensor) extent {
	var e extent
	e.minDiagonal, e.maxDiagonal = extremes(t.Diagonal)
	low, high := extremes(t.Coefficients)
	e.largestWeight = max(-low, high) / float64(t.Order)
	e.meanWeight = floats.Norm(t.Coefficients, 1) / float64(len(t.Indices))
	return e
}

// extremes is several times faster than slices.Min and Max, which look for NaN.
func extremes(values []float64) (low, high float64) {
	low, high = values[0], values[0]
	for _, value := range values {
		if value < low {
			low = value
		} else if value > high {
			high = value
		}
	}
	return low, high
}
