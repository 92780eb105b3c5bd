package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// perronAccuracy is always asked for, whatever the tolerance: the last digits
	// cost Perron iteration little.
	perronAccuracy = 1e-12
	// maxRescalings caps a loop of Newton steps, which as a rule takes three.
	maxRescalings = 30
)

// comparer runs Perron iteration to the user's settings, in some units of an H-eigenvalue.
type comparer struct {
	*Settings
	Units
}

func (s *state) compare(ctx context.Context, t *model.Tensor, parts []proof.Part, start []float64) (perron.Result, error) {
	return comparer{s.Settings, s.Units}.compare(ctx, t, parts, start)
}

// compare runs Perron iteration on the comparison tensor that the parts leave.
func (c comparer) compare(ctx context.Context, t *model.Tensor, parts []proof.Part, start []float64) (perron.Result, error) {
	comparison, err := proof.Comparison(ctx, t, parts)
	if err != nil {
		return perron.Result{}, err
	}
	result := perron.Solve(ctx, comparison, c.perronOptions(comparison, start))
	if comparison.Terms() > 0 && ctx.Err() == nil && c.lostDigits(comparison, result) {
		result = c.compareScaled(ctx, comparison, result)
	}
	return result, nil
}

// perronOptions lets the iteration stop at the user's tolerance, if only the leading entries
// will be read. A negative diagonal may need all digits to show which of them are lost.
func (c comparer) perronOptions(t *model.Tensor, start []float64) perron.Options {
	// The answer is at least the largest diagonal entry, and without a negative
	// diagonal also at least any coefficient over the order.
	size := math.Abs(slices.Max(t.Diagonal))
	if t.Terms() > 0 {
		size = max(size, min(c.largest, math.Abs(t.Coefficients[0])/float64(t.Order)))
	}
	tolerance := min(perronAccuracy, c.tolerance/4) * size
	o := perron.Options{Tolerance: tolerance, Start: start, Threads: c.Threads}
	if c.LeadingOnly && slices.Min(t.Diagonal) >= 0 {
		o.Enough, o.Leading = min(c.tolerance, digits.FirstDigit)/4, c.Leading
	}
	return o
}

// lostDigits reports whether cancellation against a negative diagonal has cost
// the result digits that the tolerance asks for, and that scaling would restore.
func (c comparer) lostDigits(t *model.Tensor, r perron.Result) bool {
	mostNegative := 0.0
	for _, d := range t.Diagonal {
		if -d > mostNegative {
			mostNegative = -d
		}
	}
	// Most results are cleared without a pass over the terms.
	if mostNegative <= 2*r.Lower || mostNegative <= -2*slices.Max(t.Diagonal) && r.Upper-r.Lower <= -digits.FirstDigit*r.Upper/4 {
		return false
	}
	m := c.perronPair(t, r)
	width := r.Upper - r.Lower + rounding(t.Order)*mostNegative
	return width > c.goal(m, t.Order)/2 || mostNegative > 2*m.size && width > c.Slack(m)/1000
}

// perronPair returns the result's pair, or the best unit vector if that is
// better, as it can be when cancellation has left the result no digit.
func (u Units) perronPair(t *model.Tensor, r perron.Result) Measured {
	if p := search.BestUnitVector(t); p.Value > r.Lower {
		return u.Measure(t, p)
	}
	return u.Measure(t, search.Pair{Value: r.Lower, Vector: r.Vector.Floats()})
}

// compareScaled improves a result by Perron iteration in scaled variables, at
// a level just above the best value so far. That is Newton's method on the
// level. The weights then leave each row a slack in proportion to its size,
// which covers the checker's rounding in the large ones.
func (c comparer) compareScaled(ctx context.Context, t *model.Tensor, best perron.Result) perron.Result {
	positive := &model.Tensor{Order: t.Order, Diagonal: t.Diagonal, Indices: t.Indices}
	for _, coefficient := range t.Coefficients {
		positive.Coefficients = append(positive.Coefficients, math.Abs(coefficient))
	}
	offer := func(weights, vector wide.Vector) {
		if _, upper, err := proof.Check(ctx, positive, proof.Weights{W: weights}); err == nil && upper < best.Upper {
			best.Upper, best.Weights = upper, weights
		}
		if lower, _, err := proof.Check(ctx, positive, proof.Vector{X: vector}); err == nil && lower > best.Lower {
			best.Lower, best.Vector = lower, vector
		}
	}
	best.Lower, best.Upper = math.Inf(-1), math.Inf(1)
	offer(best.Weights, best.Vector)
	slack := 2 * rounding(t.Order)
	for round := 0; round < maxRescalings && ctx.Err() == nil; round++ {
		m := c.perronPair(t, best)
		if round > 0 && best.Upper-best.Lower <= 6*slack*m.size {
			break
		}
		s := scaling.New(t, m.Value+3*slack*m.size, m.size)
		r := perron.Solve(ctx, s.Shifted(positive), perron.Options{Threads: c.Threads})
		before := best
		offer(s.Unscaled(r.Weights), s.Unscaled(r.Vector))
		needed := 2 * (r.Upper - r.Lower) / max(1, r.Upper)
		if best.Lower == before.Lower && best.Upper == before.Upper && needed <= slack {
			break
		}
		slack = max(2*rounding(t.Order), needed)
	}
	best.Lower = search.At(proof.H, positive, best.Vector.Floats()).Value
	return best
}
