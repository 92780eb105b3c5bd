package bounds

import (
	"context"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/gram"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/proof"
)

// The reserve is the part of its diagonal that a large row holds back to pay for
// the solver's error. It starts well within the goal, but no lower than a
// solver's accuracy.
const minReserve, maxReserve = 1e-12, 1e-6

// relax solves a relaxation, in scaled variables if the component is badly
// scaled. If the solver's error then exceeds the reserve, the proved bound is
// worse than the SDP's, and it solves again with a larger reserve.
func (g *generalRoute) relax(ctx context.Context, comp *component, r *relaxation, best Measured) error {
	goal := g.goal(best, g.tensor.Order)
	s := scaling.New(comp.Tensor, best.Value, best.Unit)
	if !badlyScaled(comp.largestEntry, s.Unit) {
		_, err := g.tighten(ctx, comp, r, goal, g.accuracy(best, g.tensor.Order))
		return err
	}
	plain, least := r.model, max(min(goal/best.size, maxReserve)/8, minReserve)
	for try, reserve := range []float64{least, 4 * least, 256 * least} {
		r.model = plain.Scaled(s, reserve, try > 0)
		bound, err := g.tighten(ctx, comp, r, goal, reserve*s.Unit)
		// Huge negative squares, which the first try keeps, can also spoil the SDP's own bound.
		fellShort := comp.upper-bound > goal/2 || try == 0 && bound-comp.upper > goal/2
		if err != nil || ctx.Err() != nil || !fellShort || comp.upper-max(best.Value, comp.best.Value) <= goal {
			return err
		}
	}
	return nil
}

// tighten solves one SDP to the accuracy, and keeps from it what improves
// either bound. It returns the SDP's own bound.
func (g *generalRoute) tighten(ctx context.Context, comp *component, r *relaxation, goal, accuracy float64) (float64, error) {
	g.budget.spent += r.Cost.Seconds
	solver := g.outcome.Solver
	solution, summary, err := g.solve(ctx, r, g.proofTolerance(r, accuracy), g.outcome)
	var magnitudes, terms []float64
	if solution != nil {
		magnitudes, terms = r.model.Moments(solution)
		// The moments show where the bound is now decided, which may be outside the region.
		comp.hierarchy.ranking.update(wide.FromFloats(magnitudes))
		comp.offer(ctx, g.Config, r.model.Parts(solution, func(claim proof.Part, matrices []float64) (proof.Part, bool) {
			return gram.FromSolution(ctx, comp.Tensor, claim, matrices, accuracy/8, r.model.Scale(), g.Threads)
		}), magnitudes)
	}
	if r.truncated {
		summary.Bound = max(summary.Bound, comp.upper)
	}
	if comp.summary == nil || summary.Bound < comp.summary.Bound {
		comp.summary = &summary
	} else {
		g.outcome.Solver = solver // the one whose bound is reported
	}
	if solution != nil && r.model.HasCovers() && comp.upper-comp.best.Value > goal {
		options := g.searchOptions(1, signedByMoments(ctx, comp.Tensor, magnitudes, terms), comp.best.Vector)
		options.Seed += uint64(comp.hierarchy.calls)
		comp.search(ctx, g.Config, options)
	}
	return summary.Bound, err
}
