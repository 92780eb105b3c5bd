package bounds

import (
	"fmt"
	"math"
	"strconv"

	"github.com/wtensor/wtensor/internal/bounds/polyweights"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// OddModel returns the one SDP of odd order that is exported and cross-checked.
// Its weights have the degree m-1, or the highest that is quick to solve. Its
// level is a round number about a hundredth of a unit above the pair, so that
// every machine takes the same. Without a pair, it is one below all eigenvalues.
func OddModel(t *model.Tensor, units Units, best search.Pair) (*polyweights.Model, error) {
	var shape *polyweights.Shape
	for degree := t.Order - 1; degree > 0 && shape == nil; degree -= 2 {
		shape = polyweights.NewShape(t, degree, operationsPerSecond)
	}
	if shape == nil {
		if shape = polyweights.NewShape(t, 0, namedReach*operationsPerSecond); shape == nil {
			return nil, errNoOddSDP(t)
		}
	}
	value, unit, side := proof.Floor(t), units.largest, -1.0
	if best.Vector != nil {
		value, unit, side = best.Value, units.Measure(t, best).Unit, 1
	}
	place := int(math.Round(math.Log10(max(unit, math.Abs(value), model.MinCoefficient))))
	level, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", math.Round(value/math.Pow10(place-2))+side, place-2), 64) // it is a number
	m := shape.At(level, shape.Scales(level, math.Pow10(place)))
	if m.Problem.Validate() != nil {
		return nil, fault.Inputf("there is no SDP for this tensor, because %s; %s, for bounds that need none", tooWide, option.Either("run eig", "call Eigenvalue"))
	}
	return m, nil
}

func errNoOddSDP(t *model.Tensor) error {
	return fault.Inapplicable(fault.Inputf("the order is %d, and an SDP for weights on %d variables would take too much time or memory; %s without %v and %v, for bounds that need none",
		t.Order, t.Dimension(), option.Either("run eig", "call Eigenvalue"), option.Method, option.Solver), option.Solver, option.Method)
}
