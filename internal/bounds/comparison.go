package bounds

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/gf2"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// Perron iteration takes about perronPerIndex seconds for each index of a term.
	perronPerIndex = 3e-7
	// On a large mesh or frustrated matrix it may take far longer, and is predicted at slowPerron.
	slowPerron = 6.0
	// From parallelTerms on, a spare core repays work that is started early.
	parallelTerms = 10_000
)

// comparisonTensor is Perron iteration on the tensor with the magnitudes of its terms. That
// is exact for a balanced tensor. Any other gets its first bounds, component by component.
func comparisonTensor(s *state) step {
	t := s.problem.Tensor
	cost := sync.OnceValue(func() float64 {
		switch {
		case t.Order == 2 && s.Method == Auto && t.Dimension() > smallMatrix && s.class() == model.General, s.isMesh():
			return slowPerron
		case s.problem.Domain == proof.Orthant && s.class() == model.General: // a witness may come sooner
			return perronPerIndex * float64(len(t.Indices))
		}
		return due
	})
	return once(func() float64 {
		if s.components[0].hasFirstBounds || s.hasEvidence() && !s.gap.isOpen() && !s.awaitsSDP() {
			return never
		}
		return cost()
	}, s.compareWhole)
}

func (s *state) compareWhole(ctx context.Context) error {
	t, all := s.problem.Tensor, s.components[0]
	s.inBackground(func() { s.class() })
	s.Tell("Perron iteration")
	// A small tensor shows its class at once, and then may need its components in place of the whole.
	if t.Order%2 == 0 && (t.Terms() <= parallelTerms || s.hasEvidence()) && s.class() == model.General {
		return s.compareComponents(ctx, nil)
	}
	result, err := s.compare(ctx, t, nil, all.hint)
	switch {
	case err != nil:
		return err
	case t.Order%2 == 1:
		return s.firstOddBounds(ctx, result)
	case s.class() == model.General:
		return s.compareComponents(ctx, &result)
	}
	return s.takePerron(result, s.flips())
}

// takePerron takes the bounds of a tensor that is its own comparison tensor, up to the flips.
func (s *state) takePerron(result perron.Result, flip []uint8) error {
	all, x := s.components[0], withFlips(result.Vector, flip)
	all.upper, all.weights, all.hasFirstBounds, all.isBalanced = result.Upper, result.Weights, true, true
	s.hasNewUpper = false
	pair := search.Pair{Value: result.Lower, Vector: x.Floats()}
	unit := s.unitVectorOf(pair) // as a rule this pair is the answer, so that work need not wait for the check
	s.inBackground(func() { unit() })
	return s.replace(proof.Vector{X: x}, pair, proof.Weights{W: result.Weights})
}

// compareComponents gives each component with unbalanced pieces bounds of its own, and the
// balanced ones together. The result is that of the whole tensor, if it is known.
func (s *state) compareComponents(ctx context.Context, result *perron.Result) error {
	all, structure := s.components[0], s.watch.structure()
	components := []*component{all}
	if subs := s.splitGeneral(all.Tensor, structure); len(subs) > 1 {
		s.check()
		components, s.best.Value = nil, math.Inf(-1) // so that the vector comes to live on one of them
		for _, sub := range subs {
			components = append(components, newComponent(sub))
		}
	}
	for _, comp := range components {
		if comp != all {
			structure, result = model.AnalyzeContext(ctx, comp.Tensor), nil
		}
		if result == nil {
			own, err := s.compare(ctx, comp.Tensor, nil, nil)
			if result = &own; err != nil {
				return err
			}
		}
		comp.structure, comp.hasFirstBounds, comp.isBalanced = structure, true, structure.Class != model.General
		comp.magnitudes = result.Weights
		comp.setHint(withFlips(result.Vector, structure.Flip).Floats())
		s.keep(comp, search.At(proof.H, comp.Tensor, comp.hint))
		s.setUpper(comp, result.Upper, result.Weights, nil)
	}
	if s.components = components; components[0] != all && all.best.Vector != nil {
		s.propose(all.best.Vector)
	}
	return nil
}

// splitGeneral cuts t into components, except for the paper's own models, which
// take the whole tensor.
func (s *Settings) splitGeneral(t *model.Tensor, structure *model.Structure) []subtensor.Subtensor {
	if s.Method == Full || s.Literal || structure.Components == 1 {
		return nil
	}
	groupOf, groups := make([]int32, structure.Components), 1 // group 0 is the balanced one
	for k, piece := range structure.Piece {
		_, unbalanced := slices.BinarySearch(structure.Unbalanced, piece)
		if group := &groupOf[structure.Component[t.Term(k)[0]]]; unbalanced && *group == 0 {
			*group = int32(groups)
			groups++
		}
	}
	subs := subtensor.Split(t, subtensor.Lookup(groupOf, structure.Component), groups)
	return slices.DeleteFunc(subs, func(sub subtensor.Subtensor) bool { return sub.Variables == nil })
}

// class is that of the standard form.
func (s *state) class() model.Class { return s.watch.class() }

// classOf skips the search for pieces where no term is negative, and on most matrices.
func classOf(t *model.Tensor, structure func() *model.Structure) model.Class {
	if HasNoNegativeTerm(t) {
		return model.EssentiallyNonnegative
	}
	if t.Order == 2 && gf2.IsFrustrated(t.Dimension(), t.Indices, t.Coefficients) {
		return model.General
	}
	return structure().Class
}

// flips marks the variables whose signs make a balanced tensor nonnegative.
func (s *state) flips() []uint8 {
	if s.class() == model.EssentiallyNonnegative {
		return nil
	}
	return s.watch.structure().Flip
}

// withFlips returns x with the marked entries negated.
func withFlips(x wide.Vector, flip []uint8) wide.Vector {
	if flip == nil {
		return x
	}
	signed := prefetch.Make[float64](len(flip), false)
	for i, negate := range flip {
		signed[i] = x.Mantissa[i]*float64(1-2*int(negate)) + 0 // never a negative zero
	}
	x.Mantissa = signed
	return x
}

// inBackground starts work early, if there is a spare core and the tensor is large. The
// caller calls the same work when it needs the result, so the work must be wrapped in a sync.Once.
func (s *state) inBackground(work func()) {
	if s.Threads > 1 && s.problem.Terms() > parallelTerms {
		go work()
	}
}
