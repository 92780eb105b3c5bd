package bounds

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/proof"
)

// H-eigenvalues of odd order are no extremes of a quotient. Real eigenpairs bound them from
// below (eigenpairs.go), and polynomial weights from above (polyweights.go).

// firstOddBounds starts from the comparison tensor. Its Perron vector is an eigenvector too,
// and closes the gap, if no term is negative or the tensor is a hypertree.
func (s *state) firstOddBounds(ctx context.Context, result perron.Result) error {
	all := s.components[0]
	s.takeOddBounds(all, result)
	isClosed := s.offerEigenpair(result.Lower, result.Vector, nil)
	if !isClosed {
		s.tryUnitVectors()
		if err := s.tryPositiveTerms(ctx); err != nil {
			return err
		}
		isClosed = s.reaches(result.Upper)
	}
	if all.isBalanced = isClosed && !s.awaitsSDP(); all.isBalanced || s.watch.structure().Components == 1 {
		return nil
	}
	s.checkpoint(0)
	var components []*component
	for _, sub := range subtensor.Split(all.Tensor, s.watch.structure().Component, s.watch.structure().Components) {
		result, err := s.compare(ctx, sub.Tensor, nil, nil)
		if err != nil || ctx.Err() != nil {
			return err
		}
		components = append(components, newComponent(sub))
		s.takeOddBounds(components[len(components)-1], result)
	}
	slices.SortStableFunc(components, func(a, b *component) int { return byUpper(b, a) })
	s.components = components
	return nil
}

func (s *state) takeOddBounds(comp *component, result perron.Result) {
	comp.hasFirstBounds, comp.hint = true, result.Vector.Floats()
	s.setUpper(comp, result.Upper, result.Weights, nil)
}

// explainEigenpair tells the user where the lower side is not what it seems.
func (s *state) explainEigenpair() {
	_, isExact := s.lower.evidence.(proof.Point)
	switch {
	case math.IsInf(s.gap.upper, -1) || !s.gap.highest.hasFirstBounds:
	case s.best.Vector == nil:
		s.notef("no real eigenpair was found, and a tensor of odd order need not have one; %s",
			s.moreEffort(fmt.Sprintf("tries more starts, on components of up to %d variables", proof.MaxSupport)))
	case s.isPairUnproved && !isExact:
		s.notef("the value belongs to a nearly singular eigenpair: it meets the equations to rounding, but could not be proved to exist")
	}
}
