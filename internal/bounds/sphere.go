package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// This file has the steps that only Z-eigenvalues have. All others work on the problem's form
// of even order, which is one component: the Z-norm joins all the variables.

// firstZBounds takes the bounds of equal weights and of the heaviest monomial.
func firstZBounds(s *state) step {
	return once(func() float64 { return due }, func(ctx context.Context) error {
		all, even := s.components[0], s.problem.Even()
		weights := equalWeights(even.Dimension())
		hint, heaviest := weights.Floats(), search.HeaviestMonomial(even)
		s.keep(all, search.At(proof.Z, even, hint))
		s.keep(all, search.At(proof.Z, even, heaviest))
		all.setHint(hint)
		all.guesses, all.weights, all.magnitudes, all.hasFirstBounds = append(all.guesses, heaviest), weights, weights, true
		return s.offerOnSphere(ctx, all, weights, nil)
	})
}

// boundFromH carries a bound on the H-eigenvalue over. It is poor, except near zero.
func boundFromH(s *state) step {
	all, even := s.components[0], s.problem.Even()
	return once(func() float64 {
		return when(all.best.Value <= s.Slack(all.best) && (all.parts == nil || s.gap.isOpen() || all.upper >= 0 && all.best.Value <= 0), due)
	}, func(ctx context.Context) error {
		result, err := comparer{s.Settings, newUnits(proof.H, even, s.Tolerance)}.compare(ctx, even, nil, nil)
		if err != nil {
			return err
		}
		all.setHint(result.Vector.Floats())
		all.magnitudes = result.Weights
		return s.offerOnSphere(ctx, all, result.Weights, nil)
	})
}

// sparseUnfolding is Perron iteration on the magnitudes of the tensor's unfolding.
func sparseUnfolding(s *state) step {
	return once(func() float64 {
		return when(s.gap.isOpen() && !s.components[0].isUnfolded, leastTurn+10*perronPerIndex*float64(len(s.problem.Indices)))
	}, func(ctx context.Context) error {
		s.Tell("Perron iteration on the unfolding")
		if matrix, err := proof.Unfold(s.problem.Tensor); err == nil { // without one, the other bounds stand
			if result, err := (comparer{s.Settings, newUnits(proof.H, matrix, s.Tolerance)}).compare(ctx, matrix, nil, nil); err == nil {
				_ = s.offer(nil, search.Pair{}, proof.Unfolded{W: result.Weights})
			}
		}
		return nil
	})
}

// zSupport serves a tensor whose terms all have one sign, as those of a hypergraph do. Its
// vector may live on a few terms, and a search leaves noise everywhere else.
func zSupport(s *state) step {
	t := s.problem.Tensor
	positive := HasNoNegativeTerm(t)
	applies := positive || slices.Max(t.Coefficients) <= 0
	return once(func() float64 { return s.atEnd(applies && s.best.Vector != nil) }, func(ctx context.Context) error {
		s.check()
		pair, relative := s.pair, math.Inf(1)
		if positive && (t.Order%2 == 0 || slices.Min(t.Diagonal) >= 0) { // then no sign can raise the value
			pair = search.At(proof.Z, t, search.Magnitudes(pair.Vector))
		}
		if math.Abs(pair.Value) > s.ownUnits.Slack(s.ownUnits.Measure(t, pair)) { // near zero, the equations do not give the entries
			pair, relative = search.OnSupport(ctx, t, pair)
			if err := s.replace(proof.Vector{X: wide.FromFloats(pair.Vector)}, pair, nil); err != nil {
				return err
			}
		}
		s.entries = &entryAccuracy{converged: relative <= max(s.Tolerance, finestEntry)}
		if s.EveryEntry && !s.entries.converged {
			s.notef(notConverged)
		}
		support := len(slices.DeleteFunc(slices.Clone(pair.Vector), func(entry float64) bool { return entry == 0 }))
		if support < t.Dimension() && !math.IsInf(relative, 1) && t.Terms() > 0 && !s.IgnoresVector {
			s.notef("the Z-eigenvector is 0 in all but %d of its %d entries, so it ranks nothing outside that support, "+
				"and another vector may have the same value", support, t.Dimension())
		}
		return nil
	})
}

// zFactor times the maximum of the problem's form of even order is the problem's own.
func zFactor(p proof.Problem) float64 {
	if p.Is(proof.OddZ) {
		return proof.OddFactor(p.Order)
	}
	return 1
}

// offerOnSphere gives a component the checker's bound on its maximum on the sphere, if that is lower than its own.
func (s *state) offerOnSphere(ctx context.Context, comp *component, weights wide.Vector, parts []proof.Part) error {
	_, upper, err := proof.Problem{Tensor: comp.Tensor, Norm: proof.Z}.Check(ctx, proof.Weights{W: weights, Parts: parts})
	if err == nil {
		s.setUpper(comp, upper, weights, parts)
	}
	return err
}

// withoutLast turns a vector of y f(x) into a pair of f, whose order is odd.
func withoutLast(t *model.Tensor, xy []float64) search.Pair {
	p := search.At(proof.Z, t, xy[:t.Dimension()])
	if math.IsNaN(p.Value) { // y f(x) is zero wherever the search went
		p = search.BestUnitVector(t)
	}
	if p.Value < 0 {
		p.Value = -p.Value
		for i, entry := range p.Vector {
			p.Vector[i] = 0 - entry
		}
	}
	return p
}
