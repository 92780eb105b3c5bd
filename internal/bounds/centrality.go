package bounds

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Centrality is what is known of a vector whose entries were iterated on.
type Centrality struct {
	// Residual is measured only for a tensor with Edges.
	Residual float64
	// Converged says that every entry is as good as the tolerance asks.
	Converged bool
	// Each holds the vector of every component, if Config.Components asked.
	Each wide.Vector
}

// finestEntry is the least relative error that is asked of an entry. Estimates of
// it are cautious, and on a long path far above those of the eigenvalue.
const finestEntry = 1e-7

const notConverged = "the vector has not converged in every entry, so its small entries may be far off"

// IsLarge reports whether t is so large that Perron iteration should do no more than is asked.
func IsLarge(t *model.Tensor) bool {
	groups, _ := subtensor.Groups(t)
	return len(groups.Flat) > perron.Small
}

// HasNoNegativeTerm reports whether t is essentially nonnegative.
func HasNoNegativeTerm(t *model.Tensor) bool {
	_, numbers := subtensor.Groups(t)
	return !slices.ContainsFunc(numbers, func(x float64) bool { return x < 0 })
}

func isNonnegative(t *model.Tensor) bool { return HasNoNegativeTerm(t) && slices.Min(t.Diagonal) >= 0 }

// centrality is the route for a tensor with no negative term whose vector ranks its
// variables. Perron iteration goes on until the entries that will be read have converged.
func (c *Config) centrality(ctx context.Context, t *model.Tensor, start []float64) *Outcome {
	c.Tell("Perron iteration")
	options := c.perronOptions(t, start)
	if c.EveryEntry {
		options = perron.Options{Start: start, Threads: c.Threads, EveryEntry: true, EveryComponent: c.Components}
	}
	r := perron.Solve(ctx, t, options)
	c.Tell(fmt.Sprintf("Perron iteration took %d steps", r.Iterations))
	o := newOutcome()
	o.takePerron(r, nil)
	o.Class, o.isFinal = model.EssentiallyNonnegative, true
	o.Centrality = &Centrality{Residual: r.Residual, Converged: r.Settled && r.Error <= max(c.Tolerance, finestEntry)}
	if !c.EveryEntry {
		return o
	}
	switch {
	case o.Centrality.Converged:
	case !r.Settled:
		o.notef(notConverged)
	case r.Error < 0.1:
		o.notef("entries of the vector may be off by a relative %.0e, since a second eigenvalue is very near the largest", r.Error)
	default:
		o.notef("the vector meets its equations, but a second eigenvalue is so near the largest that float64 cannot tell how much of it " +
			"belongs in each part of the hypergraph; compare only entries of vertices that are close together")
	}
	components, shown := Components{}, r.Vector
	if slices.Contains(r.Vector.Mantissa, 0) {
		components = ComponentsOf(t)
	}
	if c.Components {
		o.Centrality.Each, shown = r.Weights, r.Weights
	} else if note := components.Note(o.Pair.Vector, true); note != "" {
		o.Notes = append(o.Notes, note)
	}
	if lost := components.underflows(shown); lost > 0 {
		o.notef("%d entries of the vector are below %.0e, where a float64 loses its digits and then becomes 0; a certificate holds them in full",
			lost, math.Ldexp(1, lowestNormal))
	}
	return o
}

// convergeEntries gives the outcome of another route the vector of centrality, unless its own is as good.
func (c *Config) convergeEntries(ctx context.Context, t *model.Tensor, o *Outcome) {
	x, start := o.Pair.Vector, []float64(nil)
	if IsLarge(t) {
		start = x
	}
	found := c.centrality(ctx, t, start)
	if ctx.Err() != nil {
		return
	}
	o.Centrality, o.Notes = found.Centrality, append(o.Notes, found.Notes...)
	if c.Components { // a certificate proves their bounds from its weights
		o.Upper, o.isFinal = found.Upper, true
	}
	if y := found.Pair.Vector; x != nil {
		scale := slices.Max(y) / slices.Max(x)
		if slices.EqualFunc(x, y, func(own, other float64) bool { return math.Abs(own*scale-other) <= finestEntry/1000*other }) {
			return
		}
		// Only the other route has scaled the variables, against a large negative diagonal.
		if slices.Min(t.Diagonal) < 0 && c.losesBound(ctx, t, o, found.Lower) {
			o.Centrality.Converged = false
			o.notef(notConverged)
			return
		}
	}
	o.Lower, o.Pair = found.Lower, found.Pair
}

// losesBound reports whether other evidence proves clearly less than the outcome's lower bound.
func (c *Config) losesBound(ctx context.Context, t *model.Tensor, o *Outcome, other proof.Evidence) bool {
	own, _, _ := proof.Check(ctx, t, o.Lower)
	lower, _, err := proof.Check(ctx, t, other)
	return err != nil || lower < own-c.goal(c.Measure(t, o.Pair), t.Order)/1000
}

// meanRowSum returns the Rayleigh quotient of the vector of ones, for a tensor with Edges.
func meanRowSum(t *model.Tensor) float64 {
	total := floats.Sum(t.Diagonal)
	for k, weight := range t.Edges.Weights {
		total += weight * float64(t.Edges.Starts[k+1]-t.Edges.Starts[k])
	}
	return total / float64(t.Dimension())
}
