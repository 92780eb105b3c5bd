package bounds

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/small"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	// Up to quickSDP seconds, the relaxation comes before any search, which it makes needless.
	quickSDP = 3e-4
	// Its bounds are closed to a hundredth of the tolerance, as a solver's are, but not below finestSDP.
	finestSDP = 1e-13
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

func (x *smallSDP) run(ctx context.Context, _, _ float64) (float64, error) {
	x.Tell("SDP of a small form")
	comp, shape := x.comp, x.shape
	x.shape = nil
	r := shape.Begin(comp.Tensor)
	defer r.Close()
	status := x.solve(ctx, r)
	if x.VerdictOnly && x.best.Value > 0 && status != sdp.Optimal {
		return shape.Seconds(), nil
	}
	part, ok := r.Part()
	if !ok {
		return shape.Seconds(), nil
	}
	lower, upper := r.Bounds()
	x.setUpper(comp, upper, equalWeights(comp.Tensor.Dimension()), []proof.Part{part})
	comp.summary = &Summary{Bound: upper, Status: status, Iterations: r.Iterations()}
	comp.summary.Constraints, comp.summary.Blocks = shape.Size()
	if x.method, x.solver = Structured, "go"; x.VerdictOnly && upper < 0 && status != sdp.Optimal {
		return shape.Seconds(), nil
	}
	guess := x.guess(ctx, r, momentNoise*(upper-lower)/comp.largestEntry())
	x.keep(comp, search.Refine(ctx, x.norm, comp.Tensor, guess))
	if x.measureGap(); upper-x.best.Value > x.gap.goal { // several maximisers are mixed, or the relaxation is not tight
		comp.setHint(guess)
	} else {
		comp.guesses, comp.isRough = nil, false
	}
	return shape.Seconds(), nil
}

// solve iterates to the optimum, or until it has the sign if no more is asked for.
func (x *smallSDP) solve(ctx context.Context, r small.Relaxation) sdp.Status {
	largest := x.comp.largestEntry()
	for {
		lower, upper := r.Bounds()
		size := min(max(math.Abs(upper), largest/100), largest)
		switch {
		case upper-lower <= max(min(x.Tolerance/100, 1e-5)*size, finestSDP*largest):
			return sdp.Optimal
		case !x.VerdictOnly:
		case upper < -finestSDP*largest:
			return sdp.Inaccurate
		case lower > 0:
			if x.proposeTo(x.comp, x.guess(ctx, r, 0)); x.best.Value > finestSDP*largest {
				return sdp.Inaccurate
			}
		}
		if !r.Step() {
			return sdp.Inaccurate
		}
	}
}

func (x *smallSDP) guess(ctx context.Context, r small.Relaxation, noise float64) []float64 {
	magnitudes, terms := r.Moments(min(noise, 1e-4))
	return signedByMoments(ctx, x.comp.Tensor, magnitudes, terms)
}
