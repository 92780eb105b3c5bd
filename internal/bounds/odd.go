package bounds

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// oddRoute serves the H-eigenvalues of odd order. Real eigenpairs bound them from
// below (odd_lower.go), and polynomial weights from above (odd_upper.go).
type oddRoute struct {
	// Config is the route's own, with the effort that it has reached so far.
	*Config
	tensor *model.Tensor
	// lower is what the outcome's evidence proves. The best pair is the outcome's,
	// or one above it that is not proved. Its value is -Inf if there is none.
	lower float64
	best  Measured
	// weights are those of the components' comparison tensors.
	weights    wide.Vector
	components []*oddComponent
	budget     budget
	outcome    *Outcome
}

// oddComponent is a connected component, and the best that is known of it.
type oddComponent struct {
	subtensor.Subtensor
	// upper is the bound of weighted or, without that, of the comparison tensor.
	upper    float64
	weighted *proof.Weighted
	// No eigenvalue is below floor.
	floor   float64
	summary *Summary
	// guess is the comparison tensor's vector.
	guess []float64
	// searchedAt is the effort of the last search from many starts.
	searchedAt int
	// current is the degree of weights in use, and next the one above it, which
	// was last looked for at the effort plannedAt. Either may be nil.
	current, next *attempts
	plannedAt     int
}

// odd starts from the comparison tensor. Its Perron vector is an eigenvector too,
// and closes the gap, if no term is negative or the tensor is a hypertree.
func (c *Config) odd(ctx context.Context, t *model.Tensor, s *model.Structure, result perron.Result) (*Outcome, error) {
	o := &oddRoute{Config: new(*c), tensor: t, lower: math.Inf(-1), outcome: newOutcome()}
	o.best.Value, o.outcome.Upper = math.Inf(-1), proof.Weights{W: result.Weights}
	closed := o.offer(ctx, result.Lower, result.Vector, nil)
	if !closed {
		o.tryUnitVectors(ctx)
		if err := o.tryPositiveTerms(ctx); err != nil {
			return nil, err
		}
		closed = o.reaches(result.Upper)
	}
	if closed && !o.mustSolveSDP() {
		return o.outcome, nil
	}
	c.checkpoint(func() *Outcome { return new(*o.outcome) })
	if err := o.split(ctx, s, result); err != nil || ctx.Err() != nil {
		return o.outcome, err
	}
	if err := o.run(ctx, c.Effort); err != nil {
		return nil, err
	}
	o.explain(ctx)
	return o.assemble(), nil
}

// mustSolveSDP reports whether the user asked for an SDP, and none has run yet.
func (o *oddRoute) mustSolveSDP() bool {
	return o.Method != Auto && o.Method != Perron && o.outcome.Solver == NoSolver
}

// split gives each component the bound of its own comparison tensor. It keeps
// those that may hold the answer, highest first, and at least one.
func (o *oddRoute) split(ctx context.Context, s *model.Structure, result perron.Result) (err error) {
	o.weights = wide.New(o.tensor.Dimension())
	for _, sub := range subtensor.Split(o.tensor, s.Component, s.Components) {
		if s.Components > 1 {
			if result, err = o.compare(ctx, sub.Tensor, nil, nil); err != nil || ctx.Err() != nil {
				return err
			}
		}
		for i, v := range sub.Variables {
			o.weights.Set(int(v), result.Weights.Mantissa[i], result.Weights.Exponent[i])
		}
		o.components = append(o.components, &oddComponent{Subtensor: sub, upper: result.Upper, floor: proof.Floor(sub.Tensor), guess: result.Vector.Floats()})
	}
	slices.SortStableFunc(o.components, func(a, b *oddComponent) int { return cmp.Compare(b.upper, a.upper) })
	if below := slices.IndexFunc(o.components, func(comp *oddComponent) bool { return o.reaches(comp.upper) }); below >= 0 {
		o.components = o.components[:max(below, 1)]
	}
	return nil
}

// run takes steps until the gap closes, the budget is spent or ctx ends. Each
// effort first does all that the one below it does, so it gives no worse a bound.
func (o *oddRoute) run(ctx context.Context, fullEffort int) (err error) {
	for effort := 1; effort <= fullEffort && err == nil; effort++ {
		o.Effort, o.budget.total = effort, newBudget(effort).total
		for more := true; more && err == nil && ctx.Err() == nil; {
			more, err = o.step(ctx)
		}
		if o.mustSolveSDP() && err == nil && ctx.Err() == nil {
			err = o.solveAnyway(ctx)
		}
	}
	switch {
	case err != nil || ctx.Err() != nil:
		return err
	case o.mustSolveSDP():
		return errNoOddSDP(o.highest().Tensor)
	}
	return o.addDigits(ctx)
}

// step searches the components that this effort has not, and then solves an SDP
// for the one with the highest bound. It reports whether there is more to do.
func (o *oddRoute) step(ctx context.Context) (bool, error) {
	for _, comp := range o.components {
		if comp.searchedAt < o.Effort && !o.reaches(comp.upper) && ctx.Err() == nil {
			o.checkpoint(o.assemble)
			o.Tell("search for real eigenpairs")
			options := o.searchOptions(o.Effort, comp.guess)
			comp.searchedAt, options.Seed = o.Effort, o.Seed+uint64(o.Effort-1)<<32
			o.tryNewton(ctx, comp, options)
		}
	}
	comp := o.highest()
	if o.Method == Perron || o.reaches(comp.upper) || ctx.Err() != nil {
		return false, nil //nolint:nilerr // An ended context leaves the bounds so far.
	}
	o.checkpoint(o.assemble)
	return o.lowerLevel(ctx, comp)
}

func (o *oddRoute) highest() *oddComponent {
	return slices.MaxFunc(o.components, func(a, b *oddComponent) int { return cmp.Compare(a.upper, b.upper) })
}

// reaches reports whether upper is as low as it need be: at the goal, give or take rounding.
func (o *oddRoute) reaches(upper float64) bool {
	return math.IsInf(upper, -1) || o.best.Vector != nil && upper-o.best.Value <= 1.5*o.goal(o.best, o.tensor.Order)
}

func (o *oddRoute) assemble() *Outcome {
	outcome := new(*o.outcome)
	outcome.Notes = slices.Clone(outcome.Notes)
	if o.best.Vector != nil {
		outcome.Pair = o.best.Pair
	}
	upper, summary := proof.PolynomialWeights{W: o.weights}, Summary{Bound: math.Inf(-1), Status: sdp.Optimal}
	for _, comp := range o.components {
		if comp.weighted != nil {
			upper.Components = append(upper.Components, *comp.weighted)
		}
		if comp.summary == nil {
			summary.Bound = max(summary.Bound, comp.upper)
		} else {
			summary.merge(*comp.summary)
			outcome.SDP = &summary
		}
	}
	if outcome.Upper = upper; upper.Components == nil {
		outcome.Upper = proof.Weights{W: o.weights}
	}
	return outcome
}

const nearlySingular = "the value belongs to a nearly singular eigenpair: it meets the equations to rounding, but could not be proved to exist"

// explain tells the user why the bounds are apart, and what would narrow them.
func (o *oddRoute) explain(ctx context.Context) {
	comp := o.highest()
	switch {
	case math.IsInf(comp.upper, -1):
		return
	case o.best.Vector == nil:
		o.outcome.notef("no real eigenpair was found, and a tensor of odd order need not have one; %s",
			o.MoreEffort(fmt.Sprintf("tries more starts, on components of up to %d variables", proof.MaxSupport)))
	case o.best.Value > o.outcome.Pair.Value || o.outcome.Lower == nil:
		o.outcome.notef(nearlySingular)
	}
	switch {
	case ctx.Err() != nil || o.reaches(comp.upper) || o.best.Vector != nil && o.Closed(o.tensor, o.best.Pair, o.best.Value, comp.upper):
	case o.Method == Perron:
		o.outcome.notef("for odd order with mixed signs, Perron iteration gives only a bound; leave out %v to narrow it by SDPs", option.Method)
	case comp.current == nil:
		o.outcome.notef("the bound is the comparison tensor's, since no SDP on a component of %d variables fits the budget; %s",
			len(comp.Variables), o.MoreEffort(moreTime))
	default:
		o.outcome.notef("%v leave the gap open; %s", comp.current, o.MoreEffort(moreTime+" and more starts"))
	}
}
