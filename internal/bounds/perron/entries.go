package perron

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Accuracy says how good a vector is, where Options.EveryEntry asks.
type Accuracy struct {
	// Residual is the largest magnitude in A x^(m-1) - Lower x^[m-1], for x scaled to a
	// largest entry of one. It is always measured for a tensor with Edges.
	Residual float64
	// Settled says that every ratio meets the bounds, or in a tree the shift.
	Settled bool
	// Error estimates the largest relative error of an entry. It is infinite unless Settled.
	Error float64
}

var (
	exact      = Accuracy{Settled: true}
	unmeasured = Accuracy{Residual: math.NaN(), Error: math.Inf(1)}
)

// The surpluses of a row that is free, and of one whose entry may not move.
const noSurplus, heldFixed = 1e-100, 1e100

// accuracy judges x, which must be the iterate last measured.
func (c *core) accuracy(b bounds, g *goal) Accuracy {
	a := Accuracy{Residual: c.equationResidual(b), Error: math.Inf(1)}
	if a.Settled = !g.belowCutoff(c.absolute(b)) && c.converged(b, g); a.Settled {
		a.Error = c.newtonIteration().sensitivity(b)
	}
	return a
}

func (c *core) equationResidual(b bounds) (residual float64) {
	largest := entry(c.x, int32(c.argmax))
	for i, offDiagonal := range c.offDiagonals {
		weight := entry(c.x, int32(i)).over(largest).power(c.t.Order - 1).float()
		residual = max(residual, weight*math.Abs(c.diagonal[i]+offDiagonal-b.lower))
	}
	return residual
}

// sensitivity returns the relative change in an entry that the residuals and a
// rounding in each ratio can hide, to first order and with the largest entry held fixed. It
// is large where a second eigenvalue is near, as when two like clusters barely touch.
func (n *newtonIteration) sensitivity(b bounds) float64 {
	if n.t.Edges == nil { // power steps on terms leave no rates
		n.measure()
	}
	unit := max(b.upper, math.SmallestNonzeroFloat64)
	for i, offDiagonal := range n.offDiagonals {
		n.surpluses[i], n.source[i] = noSurplus, (math.Abs(n.diagonal[i]+offDiagonal-b.lower)+epsilon*offDiagonal)/unit
	}
	n.setUnit(unit, 0)
	// Power steps may have converged without ever meeting a bottleneck, if its two sides are alike.
	if n.surpluses[n.argmax] = heldFixed; !n.factor() || !n.isWhole() && !n.findAggregates() {
		return math.Inf(1)
	}
	n.precondition(n.factors, n.source)
	return floats.Norm(n.factors, math.Inf(1)) / float64(n.t.Order-1)
}

// accuracy judges the vector of a tree's last elimination, by the most that the logarithm
// of an entry changes with the shift. It leaves the Residual unmeasured.
func (f *forest) accuracy(p elimination) Accuracy {
	slopes, order, steepest := f.twistedPivots, float64(f.t.Order), 0.0
	slopes[f.root] = 0
	for i := len(f.treeTerms) - 1; i >= 0; i-- {
		l := &f.treeTerms[i]
		_, normPerValue, _ := f.wideValue(l)
		above := slopes[f.parents[i]] + normPerValue/float64(l.power)/order
		for j, to := l.span(); j < to; j++ {
			inner := f.members[j]
			slopes[inner] = above + (1+f.subtrees[inner].norm)/f.pivot(inner)/order
			steepest = max(steepest, slopes[inner])
		}
		if l.leaves > 0 {
			steepest = max(steepest, above+1/(f.shift-l.leafDiagonal)/order)
		}
	}
	doubt := math.Abs(p.shift-p.lower) + p.gap() + epsilon*max(math.Abs(p.shift), -f.minDiagonal)
	return Accuracy{Residual: math.NaN(), Settled: true, Error: steepest * doubt}
}
