// Package digits turns decimals into numbers and back. It prints a value with no
// more digits than its bounds support, and prints bounds so that they stay true.
package digits

import (
	"math"
	"math/big"
	"strconv"
)

const (
	valueDigits = 12
	boundDigits = 15 // a float64 keeps any decimal of this length apart from its neighbours
)

// Value prints a value between the finite bounds so that every number between
// them is within one unit of its last digit.
func Value(value, lower, upper float64) string {
	if value == 0 {
		return "0"
	}
	place := leadingPlace(value) - valueDigits + 1
	if reach := max(upper-value, value-lower); reach > 0 {
		place = max(place, leadingPlace(2*reach)+1)
	}
	if place > leadingPlace(value) && math.Abs(value) > upper-lower {
		place = leadingPlace(value)
	}
	return round(value, place, func(q *big.Rat) *big.Int { return floor(q.Add(q, big.NewRat(1, 2))) })
}

// Interval prints the bounds rounded outward, to four digits of their distance.
func Interval(lower, upper float64) (string, string) {
	placeFor := func(bound float64) int {
		place := leadingPlace(bound) - boundDigits + 1
		if gap := upper - lower; math.IsInf(gap, 0) {
			return leadingPlace(bound) - valueDigits + 1
		} else if gap > 0 {
			// A bound near zero keeps its sign and two digits.
			return max(place, min(leadingPlace(gap)-3, leadingPlace(bound)-1))
		}
		return place
	}
	ceiling := func(q *big.Rat) *big.Int {
		negated := floor(q.Neg(q))
		return negated.Neg(negated)
	}
	return round(lower, placeFor(lower), floor), round(upper, placeFor(upper), ceiling)
}

// leadingPlace returns the power of ten of the first digit of x, or 0 if it has none.
func leadingPlace(x float64) int {
	if x == 0 || math.IsInf(x, 0) || math.IsNaN(x) {
		return 0
	}
	return int(math.Floor(math.Log10(math.Abs(x))))
}

func floor(q *big.Rat) *big.Int { return new(big.Int).Div(q.Num(), q.Denom()) }

// round prints the multiple of 10^place that toInteger picks, in exact arithmetic.
func round(x float64, place int, toInteger func(*big.Rat) *big.Int) string {
	exact := new(big.Rat).SetFloat64(x)
	if exact == nil {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	scale, _ := new(big.Rat).SetString("1e" + strconv.Itoa(-place))
	decimal := toInteger(exact.Mul(exact, scale)).String() + "e" + strconv.Itoa(place)
	wide, _, _ := big.ParseFloat(decimal, 10, 128, big.ToNearestEven)
	return wide.Text('g', boundDigits+2)
}
