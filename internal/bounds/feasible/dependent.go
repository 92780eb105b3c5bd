package feasible

import (
	"maps"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/rowop"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

// maxProducts limits the exact elimination, to about a second.
const maxProducts = 1e6

// dependencies returns the constraints that follow from earlier ones, among those
// that are known exactly. While one is left, no residual is proved removable.
func dependencies(p *duality.Program) (found []duality.Combination) {
	// A row has the entries of a constraint under their places. Under the key -i it
	// has the multiple of constraint i that went into it.
	rows, inexact := make([]rowop.Sparse, len(p.C)+1), make([]bool, len(p.C)+1)
	for _, e := range p.Entries {
		if inexact[e.Matrix] = inexact[e.Matrix] || e.Matrix == 0 || e.Value.Rad != 0; inexact[e.Matrix] {
			continue
		}
		if rows[e.Matrix] == nil {
			rows[e.Matrix] = rowop.Sparse{-int(e.Matrix): big.NewRat(1, 1)}
		}
		rows[e.Matrix][p.Place(e)] = new(big.Rat).SetFloat64(e.Value.Mid)
	}
	pivots, products := map[int]rowop.Sparse{}, 0
	for i, r := range rows {
		for r != nil && !inexact[i] && products < maxProducts {
			place := slices.Max(slices.Collect(maps.Keys(r)))
			if place < 0 {
				found = append(found, inIntegers(r))
				break
			}
			pivot := pivots[place]
			if pivot == nil {
				pivots[place] = r
				break
			}
			multiple := new(big.Rat).Quo(r[place], pivot[place])
			r.Subtract(multiple, pivot)
			products += len(r) + len(pivot)*len(multiple.Denom().Bits())
		}
	}
	return p.Valid(found)
}

// inIntegers clears the denominators, and puts the last constraint first.
func inIntegers(multiples rowop.Sparse) (c duality.Combination) {
	var fractions []*big.Rat
	for _, key := range slices.Sorted(maps.Keys(multiples)) {
		c.Constraints, fractions = append(c.Constraints, int32(-key)), append(fractions, multiples[key])
	}
	whole, _ := exact.Whole(fractions)
	for _, x := range whole {
		weight, _ := x.Float64() // the checker refuses one that was rounded
		c.Weights = append(c.Weights, weight)
	}
	return c
}
