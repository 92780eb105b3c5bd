package perron

import (
	"math"

	"github.com/wtensor/wtensor/internal/algebra/wide"
)

// wideFloat is the positive number mantissa * 2^exponent. Unlike a logarithm, it
// keeps all its digits however small it is.
type wideFloat struct {
	mantissa float64
	exponent int
}

// lowestExponent leaves room in an int32 for the difference of two exponents.
const lowestExponent = -1 << 30

// normalized returns value * 2^exponent with a mantissa in [0.5, 1). The value
// must be positive, finite and not subnormal.
func normalized(value float64, exponent int) wideFloat {
	const half = 1022
	bits := math.Float64bits(value)
	return wideFloat{math.Float64frombits(bits&(1<<52-1) | half<<52), exponent + int(bits>>52) - half}
}

func entry(x wide.Vector, i int32) wideFloat { return wideFloat{x.Mantissa[i], int(x.Exponent[i])} }

func (a wideFloat) store(x wide.Vector, i int32) {
	x.Mantissa[i], x.Exponent[i] = a.mantissa, int32(a.exponent)
}

func (a wideFloat) times(b wideFloat) wideFloat {
	return normalized(a.mantissa*b.mantissa, a.exponent+b.exponent)
}

func (a wideFloat) over(b wideFloat) wideFloat {
	return normalized(a.mantissa/b.mantissa, a.exponent-b.exponent)
}

// power needs a normalized number and k <= 1000.
func (a wideFloat) power(k int) wideFloat { return normalized(power(a.mantissa, k), a.exponent*k) }

// root returns the k-th root of a normalized number, to about a rounding.
func (a wideFloat) root(k int) wideFloat {
	if k == 1 {
		return a
	}
	whole := int(int32(a.exponent) / int32(k)) // much quicker than in 64 bits
	return normalized(root(a.mantissa*powerOfTwo(a.exponent-whole*k), k), whole)
}

// scaled returns the number times 2^bits, within the range of an exponent.
func (a wideFloat) scaled(bits float64) wideFloat {
	bits = clamp(bits, -lowestExponent)
	whole := int(bits)
	a = a.times(normalized(math.Exp((bits-float64(whole))*math.Ln2), whole))
	a.exponent = min(max(a.exponent, lowestExponent), -lowestExponent/2)
	return a
}

// float returns a normalized number as a float64: zero if it is below 2^-1000,
// and never much above 2^900, so that sums stay finite.
func (a wideFloat) float() float64 {
	if a.exponent < -1000 {
		return 0
	}
	return a.mantissa * powerOfTwo(min(a.exponent, 900))
}

func powerOfTwo(exponent int) float64 { return math.Float64frombits(uint64(exponent+1023) << 52) }

func power(x float64, k int) float64 {
	result := 1.0
	for ; k > 1; k >>= 1 {
		if k&1 == 1 {
			result *= x
		}
		x *= x
	}
	if k == 1 {
		result *= x
	}
	return result
}

// root returns the k-th root of x, to about a rounding if 2^-k < x < 2^k.
func root(x float64, k int) float64 {
	for ; k&1 == 0; k >>= 1 {
		x = math.Sqrt(x)
	}
	switch k {
	case 1:
		return x
	case 3:
		return math.Cbrt(x)
	}
	return math.Exp(math.Log(x) / float64(k))
}

// addCompensated adds value to total by compensated summation (Kahan 1965): lost
// carries the rounding error from one addition to the next.
func addCompensated(total, lost *float64, value float64) {
	value += *lost
	sum := *total + value
	*total, *lost = sum, value-(sum-*total)
}

// ones returns the vector of ones.
func ones(length int) wide.Vector {
	x := wide.New(length)
	for i := range x.Mantissa {
		x.Mantissa[i], x.Exponent[i] = 0.5, 1
	}
	return x
}
