package bounds

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/small"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	// Up to quickSDP seconds, the relaxation comes before any search, which it makes needless.
	quickSDP = 3e-4
	// Rounding stops it at a gap of about finestSDP times the largest entry. Within stallFactor of its aim it counts as solved.
	finestSDP, stallFactor = 1e-13, 20
	// Moments below momentNoise times the relative gap are taken for zero.
	momentNoise = 1e3
)

// smallSDP solves the dense relaxation of a component with few variables, in the go solver's
// place. Its moments give the vector. Where it leaves a gap, the other steps go on.
type smallSDP struct {
	*state
	comp *component
	// shape is looked up at most once, and is nil if there is no more to do.
	shape      *small.Shape
	isLookedUp bool
	// entrySize is the size of the entries, in the variables of the present try.
	entrySize float64
}

func newSmallSDP(s *state, comp *component) step { return &smallSDP{state: s, comp: comp} }

func (x *smallSDP) cost(float64) float64 {
	if !x.comp.hasFirstBounds || !x.gap.isOpen() {
		return never
	}
	if !x.isLookedUp && x.Method == Auto && x.problem.Order > 2 && solvers.HasPlainGo(x.Solvers) {
		x.shape = small.ShapeOf(x.comp.Tensor, x.norm)
	}
	if x.isLookedUp = true; x.shape == nil {
		return never
	} else if x.shape.Seconds() <= quickSDP {
		return due
	}
	return x.shape.Seconds()
}

// run tries again in scaled variables, once the first try has shown how large the answer is.
func (x *smallSDP) run(ctx context.Context, _, _ float64) (float64, error) {
	x.Tell("SDP of a small form")
	comp, shape := x.comp, x.shape
	x.shape, x.entrySize = nil, comp.largestEntry()
	if x.try(ctx, shape.Begin(comp.Tensor, nil, 0)) {
		return shape.Seconds(), nil
	}
	x.keep(comp, search.BestUnitVector(comp.Tensor))
	scales := scaling.New(comp.Tensor, x.best.Value, x.best.Unit)
	if !badlyScaled(x.entrySize, scales.Unit) {
		return shape.Seconds(), nil
	}
	x.entrySize = scales.Unit
	x.try(ctx, shape.Begin(comp.Tensor, scales, max(x.aim(x.best.Value), minReserve*scales.Unit)))
	return 2 * shape.Seconds(), nil
}

// try reports whether the component now has all the digits that are wanted.
func (x *smallSDP) try(ctx context.Context, r small.Relaxation) bool {
	defer r.Close()
	comp, hasSign := x.comp, x.solve(ctx, r)
	lower, upper := r.Bounds()
	// Where the iteration has stalled far from its aim, a solver gives more digits.
	isSolved := upper-lower <= stallFactor*x.aim(max(math.Abs(upper), x.entrySize/100))
	if isSolved || hasSign && upper < 0 {
		x.takeSquares(r, isSolved)
	}
	if hasSign {
		return true
	}
	guess := x.guess(ctx, r, momentNoise*(upper-lower)/x.entrySize)
	x.keep(comp, search.Refine(ctx, x.norm, comp.Tensor, guess))
	if x.measureGap(); comp.upper-x.best.Value > x.gap.goal { // several maximisers are mixed, or the relaxation is not tight
		comp.setHint(guess)
		return false
	}
	comp.guesses, comp.isRough = nil, false
	return comp.upper-x.best.Value <= x.accuracy(x.best, comp.Tensor.Order)/10
}

// aim is the gap at which to stop: a hundredth of the tolerance, as for a solver.
func (x *smallSDP) aim(value float64) float64 {
	return max(min(x.Tolerance/100, 1e-5)*min(math.Abs(value), x.entrySize), finestSDP*x.entrySize)
}

// solve iterates to the aim. If only the verdict is asked for, it stops at a sign, and reports that.
func (x *smallSDP) solve(ctx context.Context, r small.Relaxation) (hasSign bool) {
	for noise := finestSDP * x.entrySize; ; {
		lower, upper := r.Bounds()
		if x.VerdictOnly && lower > 0 {
			x.proposeTo(x.comp, x.guess(ctx, r, 0))
		}
		if x.VerdictOnly && (upper < -noise || x.best.Value > noise) {
			return true
		}
		if upper-lower <= x.aim(upper) || !r.Step() {
			return false
		}
	}
}

func (x *smallSDP) takeSquares(r small.Relaxation, isSolved bool) {
	_, upper := r.Bounds()
	part, ok := r.Part()
	if !ok || upper >= x.comp.upper && x.comp.summary != nil {
		return
	}
	summary := &Summary{Bound: upper, Status: sdp.Inaccurate, Iterations: r.Iterations()}
	if summary.Constraints, summary.Blocks = r.Size(); isSolved {
		summary.Status = sdp.Optimal
	}
	x.comp.summary, x.method, x.solver = summary, Structured, "go"
	x.setUpper(x.comp, upper, equalWeights(len(part.Variables)), []proof.Part{part})
}

func (x *smallSDP) guess(ctx context.Context, r small.Relaxation, noise float64) []float64 {
	magnitudes, terms := r.Moments(min(noise, 1e-4))
	return signedByMoments(ctx, x.comp.Tensor, magnitudes, terms)
}
