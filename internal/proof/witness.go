package proof

import (
	"math"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// IsWitness reports whether x >= 0 and f(x) < 0, both for the float64s in x
// and for the decimals that print them.
func IsWitness(t *model.Tensor, x []float64) bool {
	_, upper := FormAt(t, x)
	return slices.Min(x) >= 0 && upper < 0
}

// FormAt bounds f(x), for those float64s and decimals too.
func FormAt(t *model.Tensor, x []float64) (lower, upper float64) {
	var form, negatedForm interval.UpperSum
	add := func(c float64, variables []int32) {
		value := coefficient(c)
		for _, i := range variables {
			value = value.Mul(printed(x[i]))
		}
		form.Add(value.Hi)
		negatedForm.Add(-value.Lo)
	}
	for i, d := range t.Diagonal {
		if x[i] != 0 {
			add(d, slices.Repeat([]int32{int32(i)}, t.Order))
		}
	}
	for k, c := range t.Coefficients {
		add(c, t.Term(k))
	}
	if lower, upper = -negatedForm.Bound(), form.Bound(); lower < 0 && upper >= 0 {
		if value, ok := atWholeNumbers(t, x); ok {
			return -interval.Printable(interval.Up(-value)), interval.Printable(interval.Up(value))
		}
	}
	return lower, upper
}

// atWholeNumbers returns the float64 nearest to f(x), if x prints exactly and the
// input's numbers are at hand.
func atWholeNumbers(t *model.Tensor, x []float64) (value float64, ok bool) {
	point := make([]*big.Int, len(x))
	for i, entry := range x {
		if point[i] = big.NewInt(int64(entry)); entry != math.Trunc(entry) || math.Abs(entry) > 1<<53 {
			return 0, false
		}
	}
	f, err := exact.New(t, false, false)
	if err != nil {
		return 0, false
	}
	sum, _, err := f.At(point)
	if err == nil {
		value, _ = sum.Float64()
	}
	return value, err == nil
}

// printed encloses every decimal that reads back as x, with zero as itself.
func printed(x float64) interval.Interval {
	return interval.Between(-interval.Printable(-x), interval.Printable(x))
}
