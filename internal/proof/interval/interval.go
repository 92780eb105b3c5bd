// Package interval is the checkers' arithmetic: every result holds the true one.
//
// A set of numbers has two forms. An Interval has two ends, and stays tight where
// it is wide, as in Krawczyk's test. A Ball has a midpoint and a radius that may be
// far below one float64, or zero, as an SDP's equations need. Neither is always
// within the other, and stored certificates claim the last bit of each, so no
// operation here may ever get wider.
//
// A compiler may fuse a product with the sum that it goes into. Here and in all
// callers, conversions to float64 forbid that, so that all machines agree.
package interval

import "math"

// Up returns the next float64 above x; +Inf stays, and NaN becomes +Inf.
func Up(x float64) float64 {
	switch {
	case x < 0:
		return math.Float64frombits(math.Float64bits(x) - 1)
	case x < math.MaxFloat64:
		return math.Float64frombits(math.Float64bits(x+0) + 1) // adding zero clears the sign of -0
	}
	return math.Inf(1)
}

// Down is Up in the other direction.
func Down(x float64) float64 { return -Up(-x) }

// Printable moves an upper bound up once more, so that the shortest decimal
// that prints it is a bound too.
func Printable(upper float64) float64 {
	if upper == 0 {
		return 0
	}
	return Up(upper)
}

// twoSum returns a + b as a float64 and its exact error (Knuth).
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	added := sum - a
	return sum, (a - (sum - added)) + (b - added)
}

// Interval holds a real number between its ends. Go rounds to nearest, so each
// operation moves its ends outward by one float64 afterwards.
type Interval struct{ Lo, Hi float64 }

// Between returns the Interval with these ends.
func Between(lo, hi float64) Interval { return Interval{lo, hi} }

// Point returns x itself.
func Point(x float64) Interval { return Interval{x, x} }

// Around encloses the true value of x, which was computed with the given
// number of relative errors of at most 2^-53 and without underflow.
func Around(x float64, roundings int) Interval {
	r := Radius(x, roundings)
	return Interval{x - r, x + r}
}

// Radius is that of Around. It has 2 units more and is doubled, which covers
// higher orders and its own rounding.
func Radius(x float64, roundings int) float64 {
	return float64(math.Abs(x) * (float64(roundings+2) * 0x1p-52))
}

// IsZero reports whether a is exactly zero.
func (a Interval) IsZero() bool { return a.Lo == 0 && a.Hi == 0 }

// Neg returns -a.
func (a Interval) Neg() Interval { return Interval{-a.Hi, -a.Lo} }

// Magnitude returns the largest absolute value in a.
func (a Interval) Magnitude() float64 { return max(-a.Lo, a.Hi) }

// Add returns a + b.
func (a Interval) Add(b Interval) Interval {
	if a.IsZero() || b.IsZero() {
		return Interval{a.Lo + b.Lo, a.Hi + b.Hi}
	}
	return Interval{Down(a.Lo + b.Lo), Up(a.Hi + b.Hi)}
}

// Mul returns a b.
func (a Interval) Mul(b Interval) Interval {
	if a.IsZero() || b.IsZero() {
		return Interval{}
	}
	p, q, r, s := float64(a.Lo*b.Lo), float64(a.Lo*b.Hi), float64(a.Hi*b.Lo), float64(a.Hi*b.Hi)
	return Interval{Down(min(p, q, r, s)), Up(max(p, q, r, s))}
}

// Ball returns one that holds a. Its midpoint is an end, which needs no rounding.
func (a Interval) Ball() Ball {
	if a.IsZero() {
		return Ball{}
	}
	return Ball{a.Lo, Up(a.Hi - a.Lo)}
}

// ScaleUp returns a number no less than x * 2^shift.
func ScaleUp(x float64, shift int64) float64 {
	var scaled float64
	switch {
	case x == 0:
		return 0
	case -1000 <= shift && shift <= 1000:
		scaled = float64(x * math.Float64frombits(uint64(1023+shift)<<52))
	case shift > -2100:
		scaled = math.Ldexp(x, int(min(shift, 2100)))
	}
	if math.Abs(scaled) < tiny { // clear of subnormal numbers, the products above are exact, and fast
		return tiny
	}
	return max(scaled, -math.MaxFloat64)
}

// UpperSum bounds a long sum from above. Rounding each addition upward would
// lose a digit for every tenfold of terms, so the error of each is found
// exactly, and only the small errors are added upward. The zero value is zero.
type UpperSum struct{ head, tail float64 }

// Add adds a term.
func (s *UpperSum) Add(x float64) {
	var lost float64
	if s.head, lost = twoSum(s.head, x); lost != 0 {
		s.tail = Up(s.tail + lost)
	}
}

// Bound returns a float64 that is no less than the total.
func (s UpperSum) Bound() float64 {
	if s.tail == 0 {
		return s.head
	}
	return Up(s.head + s.tail)
}
