package bounds

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// entryAccuracy is what is known of a vector whose entries were iterated on.
type entryAccuracy struct {
	// residual is measured only for a tensor with Edges.
	residual float64
	// converged says that every entry is as good as the tolerance asks.
	converged bool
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

// perronRanking is the only step that a large nonnegative tensor needs, or one with Edges.
// Perron iteration goes on until the entries that will be read have converged.
func perronRanking(s *state) step {
	t := s.problem.Tensor
	applies := t.Edges != nil || IsLarge(t) && isNonnegative(t) && (t.Order%2 == 1 && s.Method == Auto || s.skipsSDP()) && !s.isMesh()
	return once(func() float64 { return when(applies, due) }, func(ctx context.Context) error {
		r := s.iterateEntries(ctx, nil)
		if err := s.takePerron(r, nil); err != nil {
			return err
		}
		return s.reportEntries(r)
	})
}

// everyEntry gives bounds from other steps the vector of perronRanking, unless their own is as good.
func everyEntry(s *state) step {
	return once(func() float64 { return s.atEnd(s.EveryEntry && s.entries == nil) }, func(ctx context.Context) error {
		s.check()
		t, x, start := s.problem.Tensor, s.pair.Vector, []float64(nil)
		if IsLarge(t) {
			start = x
		}
		r := s.iterateEntries(ctx, start)
		if ctx.Err() != nil {
			return nil //nolint:nilerr // An ended context leaves the bounds so far.
		}
		if s.Components { // a certificate proves their bounds from its weights
			s.upper = bound{value: math.Inf(1)}
			if err := s.offer(nil, search.Pair{}, proof.Weights{W: r.Weights}); err != nil {
				return err
			}
		}
		y, lower := r.Vector.Floats(), proof.Vector{X: r.Vector}
		if err := s.reportEntries(r); err != nil || x != nil && areParallel(x, y) {
			return err
		}
		// Only the other steps have scaled the variables, against a large negative diagonal.
		if x != nil && slices.Min(t.Diagonal) < 0 {
			if value, _, err := s.problem.Check(ctx, lower); err != nil || value < s.lower.value-s.gap.goal/1000 {
				s.entries.converged = false
				s.notef(notConverged)
				return nil //nolint:nilerr // The better vector stays.
			}
		}
		return s.replace(lower, search.Pair{Value: r.Lower, Vector: y}, nil)
	})
}

func areParallel(x, y []float64) bool {
	scale := slices.Max(y) / slices.Max(x)
	return slices.EqualFunc(x, y, func(own, other float64) bool { return math.Abs(own*scale-other) <= finestEntry/1000*other })
}

func (s *state) iterateEntries(ctx context.Context, start []float64) perron.Result {
	s.Tell("Perron iteration")
	options := comparer{s.Settings, s.Units}.perronOptions(s.problem.Tensor, start)
	if s.EveryEntry {
		options = perron.Options{Start: start, Threads: s.Threads, EveryEntry: true, EveryComponent: s.Components}
	}
	r := perron.Solve(ctx, s.problem.Tensor, options)
	s.Tell(fmt.Sprintf("Perron iteration took %d steps", r.Iterations))
	return r
}

// reportEntries records how far the entries can be trusted and, if asked, each component's bounds.
func (s *state) reportEntries(r perron.Result) error {
	s.entries = &entryAccuracy{residual: r.Residual, converged: r.Settled && r.Error <= max(s.Tolerance, finestEntry)}
	switch {
	case !s.EveryEntry:
		return nil
	case s.entries.converged:
	case !r.Settled:
		s.notef(notConverged)
	case r.Error < 0.1:
		s.notef("entries of the vector may be off by a relative %.0e, since a second eigenvalue is very near the largest", r.Error)
	default:
		s.notef("the vector meets its equations, but a second eigenvalue is so near the largest that float64 cannot tell how much of it " +
			"belongs in each part of the hypergraph; compare only entries of vertices that are close together")
	}
	components, shown := Components{}, r.Weights
	if slices.Contains(r.Vector.Mantissa, 0) {
		components = ComponentsOf(s.problem.Tensor)
	}
	if !s.Components {
		if shown = r.Vector; components.sizes != nil {
			s.notef("%s", components.Note(r.Vector.Floats(), true))
		}
	}
	if lost := components.underflows(shown); lost > 0 {
		s.notef("%d entries of the vector are below %.0e, where a float64 loses its digits and then becomes 0; a certificate holds them in full",
			lost, math.Ldexp(1, lowestNormal))
	}
	if !s.Components {
		return nil
	}
	s.checkpoint(never)
	return s.boundEachComponent(r.Weights)
}

// meanRowSum returns the Rayleigh quotient of the vector of ones, for a tensor with Edges.
func meanRowSum(t *model.Tensor) float64 {
	total := floats.Sum(t.Diagonal)
	for k, weight := range t.Edges.Weights {
		total += weight * float64(t.Edges.Starts[k+1]-t.Edges.Starts[k])
	}
	return total / float64(t.Dimension())
}
