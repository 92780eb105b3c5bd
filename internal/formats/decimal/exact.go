package decimal

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// Rat returns the exact value, as a new big.Rat.
func (n Number) Rat() *big.Rat {
	switch {
	case n.exact != nil:
		return new(big.Rat).Set(n.exact)
	case n.digits == 0:
		return new(big.Rat).SetFloat64(n.Float)
	}
	// Only twos and fives can cancel, which spares the search for a common divisor.
	digits, twos, fives := n.digits, -int(n.exponent), -int(n.exponent)
	for ; fives > 0 && digits%5 == 0; fives-- {
		digits /= 5
	}
	common := max(0, min(twos, bits.TrailingZeros64(digits)))
	r := new(big.Rat).SetUint64(digits >> common)
	if n.exponent < 0 {
		scale(r.Denom(), twos-common, fives)
	} else {
		scale(r.Num(), -twos, -fives)
	}
	if n.Float < 0 {
		r.Neg(r)
	}
	return r
}

// scale multiplies x by powers of two and five.
func scale(x *big.Int, twos, fives int) {
	for fives > 0 {
		step := min(fives, len(powersOfFive)-1)
		if overflow, product := bits.Mul64(x.Uint64(), powersOfFive[step]); x.IsUint64() && overflow == 0 {
			x.SetUint64(product)
		} else {
			x.Mul(x, new(big.Int).SetUint64(powersOfFive[step]))
		}
		fives -= step
	}
	x.Lsh(x, uint(twos))
}

// IsFloat reports whether n is known to equal its Float. It is quick, and so may
// say no to a number of more than 53 bits that does.
func (n Number) IsFloat() bool {
	switch places := -int(n.exponent); {
	case n.digits == 0:
		return n.exact == nil
	case places <= 0:
		return math.Abs(n.Float) < 1<<53
	default:
		return places < len(powersOfFive) && n.digits%powersOfFive[places] == 0 && n.digits/powersOfFive[places] <= 1<<53
	}
}

// AreWhole reports whether all values are known to be whole and to equal their Floats.
func AreWhole(values []Number) bool {
	return !slices.ContainsFunc(values, func(n Number) bool { return n.Float != math.Trunc(n.Float) || !n.IsFloat() })
}

// Equal reports whether two numbers are the same, and not only their Floats.
func (n Number) Equal(other Number) bool {
	return n == other || n.Float == other.Float && (n.IsFloat() && other.IsFloat() || n.Rat().Cmp(other.Rat()) == 0)
}

// Total returns the sum of the listed values times a count, or nil if it grows past MaxBits.
func Total(values []Number, listed []int32, count uint64) *big.Rat {
	first := values[listed[0]]
	// The entries of a symmetric tensor are equal, and a product is much quicker than a sum.
	if !slices.ContainsFunc(listed, func(k int32) bool { return values[k] != first }) {
		if overflow, factor := bits.Mul64(count, uint64(len(listed))); overflow == 0 {
			if product, err := first.Times(factor); err == nil {
				return product.Rat()
			}
		}
	}
	total := first.Rat()
	for _, k := range listed[1:] {
		if CheckSize(total.Add(total, values[k].Rat())) != nil {
			return nil
		}
	}
	if count == 1 {
		return total
	}
	return total.Mul(total, new(big.Rat).SetUint64(count))
}

// Unchecked is FromRat for an intermediate result, which may have any magnitude.
func Unchecked(r *big.Rat) Number {
	x, isExact := r.Float64()
	if isExact {
		return Number{Float: x}
	}
	return Number{Float: x, exact: r}
}

// Rest returns n minus its Float, with an error below 2^-102 times that Float.
func (n Number) Rest() float64 {
	const exactPlaces = 22 // of the largest power of ten that a float64 holds
	places, size := -int(n.exponent), math.Abs(n.Float)
	switch {
	case n.IsFloat() || math.IsInf(size, 0):
		return 0
	case n.digits == 0 || places < 0 || places > 2*exactPlaces:
		exact := n.Rat()
		rest, _ := exact.Sub(exact, new(big.Rat).SetFloat64(n.Float)).Float64()
		return rest
	}
	a, b := math.Pow10(places/2), math.Pow10(places-places/2)
	power, powerRest := Product(a, b)
	scaled, scaledRest := Product(size, power)
	// The digits come in two parts that floats hold, and their difference from scaled is exact.
	rest := float64(n.digits&^2047) - scaled + float64(n.digits&2047)
	return (rest - scaledRest - float64(size*powerRest)) / math.Copysign(power, n.Float)
}

// Product returns a b as its nearest float64 and the rest, which is exact unless it underflows.
func Product(a, b float64) (nearest, rest float64) {
	nearest = float64(a * b)
	return nearest, math.FMA(a, b, -nearest)
}
