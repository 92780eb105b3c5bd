package tuples

import (
	"math/big"
	"slices"
)

// Sum adds the finite values of equal tuples to within a rounding of the total,
// as proofs assume. Where signs differ they may cancel, and are added exactly.
func Sum(values []float64) float64 {
	if slices.Min(values) >= 0 || slices.Max(values) <= 0 {
		var total, lost float64
		for _, v := range values {
			total, lost = AddCompensated(total, lost, v)
		}
		return total + lost
	}
	if len(values) == 2 {
		return values[0] + values[1] // one addition rounds only once
	}
	var total, exact big.Rat
	for _, v := range values {
		total.Add(&total, exact.SetFloat64(v))
	}
	rounded, _ := total.Float64()
	return rounded
}

// AddCompensated adds v to total, and the rounding error of that to lost, by
// Knuth's TwoSum.
func AddCompensated(total, lost, v float64) (float64, float64) {
	next := total + v
	added := next - total
	return next, lost + ((total - (next - added)) + (v - added))
}
