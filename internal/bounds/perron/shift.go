package perron

import "math"

// elimination is the outcome of one that reached the roots.
type elimination struct {
	// bounds belong to the elimination's vector.
	bounds
	shift float64
	// newtonLower is a lower bound on the eigenvalue, better than bounds.lower. It
	// comes from a Newton step on the shift, or from subtree.correction.
	newtonLower float64
	// tooLow says that the shift is below the eigenvalue, and that the norm has
	// overflowed, so that no Newton step tells how far. High powers do that.
	tooLow bool
}

// maxGapsBelow is how far below the eigenvalue the final shift may lie, in units
// of goal.targetGap.
const maxGapsBelow = 1000

// solveForest searches for a shift just above the eigenvalue, with the root at
// the largest entry of the Perron vector. Together they close the gap.
func (s *solver) solveForest(f *forest, g goal) estimate {
	search := newBracket(f, &g)
	for shift := search.first(); !s.stopped(); shift = search.next() {
		p, reached := s.tryShift(f, shift, g)
		switch {
		case !reached:
			search.fail(shift, 2*f.failedTerm > len(f.treeTerms))
		// Trees with small entries hardly affect the bounds. Their entries can thus be
		// wrong when the gap has closed, unless the shift is near the eigenvalue
		// too.
		case g.closed(p.bounds) && p.lower-shift <= maxGapsBelow*g.targetGap(shift) || g.belowCutoff(p.bounds):
			return s.finish(f, p, g)
		case p.tooLow:
			search.fail(shift, true)
		default:
			search.record(p)
			if p.upper <= shift && search.rerootDue() && f.reroot() {
				search.forgetEliminations()
			}
		}
		if search.exhausted() {
			break
		}
	}
	if math.IsInf(search.high, 1) {
		return uniformEstimate(f.t)
	}
	return s.finishAt(f, search.high, g)
}

// finishAt returns the best vector for a shift that is an upper bound. It serves
// when the bracket cannot be narrowed further, or the context has ended.
func (s *solver) finishAt(f *forest, shift float64, g goal) estimate {
	const maxMoves = 2
	for step, moves := g.rounding(shift)/4, 0; ; {
		p, reached := s.tryShift(f, shift, g)
		switch {
		case g.closed(p.bounds) && reached, reached && s.stopped():
			return s.finish(f, p, g)
		case !reached || p.upper > shift+4*step: // rounding differs from root to root
			shift, step = shift+step, 2*step
		case moves == maxMoves || !f.reroot():
			return s.finish(f, p, g)
		default:
			moves++
		}
	}
}

func (s *solver) tryShift(f *forest, shift float64, g goal) (p elimination, reached bool) {
	s.iterations++
	if !f.eliminate(shift) {
		return elimination{}, false
	}
	var ratio bounds
	var below subtree
	if f.coreRoot == nil {
		below = f.subtrees[f.root]
		ratio.lower = f.diagonal[f.root] + below.offDiagonal
		ratio.upper = ratio.lower
	} else {
		ratio, below = f.coreRoot.solve(s, f, g)
	}
	residual := shift - ratio.lower
	p = elimination{shift: shift, bounds: bounds{shift - residual/(1+below.norm), max(shift, ratio.upper)}}
	if len(f.treeTerms) == 0 { // the core has absorbed them all
		p.upper = ratio.upper
	}
	// Allow for rounding, so that the Newton bound stays below the eigenvalue. The
	// norms are uncompensated sums, and with a distant shift the step cancels most
	// of the shift's digits.
	residual += math.Abs(residual) * float64(len(f.treeTerms)+4*f.t.Order) * epsilon
	p.newtonLower = shift + max(-residual/(1+below.norm), below.correction(residual, f.t.Order))
	if below.norm >= largeFactor {
		p.newtonLower, p.tooLow = min(p.newtonLower, shift), residual < 0
	}
	return p, true
}

// correction returns the change of the shift that would remove the residual at
// the root if the subtree were a star, whose off-diagonal part falls like a power m - 1 of
// the shift. No subtree's off-diagonal part falls faster, so the result is never too high.
func (b subtree) correction(residual float64, order int) float64 {
	degree := float64(order - 1)
	toPole := degree * b.offDiagonal / b.norm // from the shift down to the star's pole
	if !(toPole > 0 && toPole < math.MaxFloat64) || b.norm >= largeFactor {
		return math.Inf(-1)
	}
	residualAfter := func(change float64) float64 {
		return residual + change - b.offDiagonal*math.Expm1(-degree*math.Log1p(change/toPole))
	}
	low, high := max(-residual/(1+b.norm), -toPole), max(0, -residual)
	if residual > 0 && low > -toPole {
		high = min(high, low+math.Abs(residualAfter(low)))
	}
	// residualAfter is concave, so Newton's steps stay below its zero. They are
	// short near the pole, so each is paired with a bisection.
	for range 60 {
		if middle := (low + high) / 2; residualAfter(middle) <= 0 {
			low = middle
		} else {
			high = middle
		}
		step := -residualAfter(low) / (1 + b.norm/power(1+low/toPole, order))
		if step > 0 && low+step <= high {
			low += step
		}
		if math.Abs(step) <= 1e-12*math.Abs(low) {
			break
		}
	}
	return low
}

// finish returns the vector of the last elimination.
func (s *solver) finish(f *forest, p elimination, g goal) estimate {
	x, accuracy := f.x, Accuracy{}
	if f.coreRoot == nil {
		if g.everyEntry && g.closed(p.bounds) {
			accuracy = f.accuracy(p)
		}
		normalized(1, 0).store(x, f.variables[f.root])
	} else {
		f.coreRoot.scatter(f.coreRoot.core.x, x)
	}
	if s.expand(f) {
		return estimate{p.bounds, x, accuracy}
	}
	c := newCore(s, f.t, nil)
	c.x = x
	c.readDiagonal()
	return estimate{bounds: c.absolute(c.measure()), x: x}
}
