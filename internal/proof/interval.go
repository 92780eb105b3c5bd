package proof

import "math"

// interval holds a real number between its ends. Go rounds to nearest, so each
// operation moves its ends outward by one float64 afterwards.
//
// A compiler may fuse a product with the sum that it goes into. Throughout this
// package, conversions to float64 forbid that, so that all machines agree.
type interval struct{ lo, hi float64 }

// coefficientRoundings is the uncertainty of a stored coefficient, in units of
// 2^-53: reading a decimal, adding repeats and counting permutations stay within it.
const coefficientRoundings = 8

// up returns the next float64 above x; +Inf stays, and NaN becomes +Inf.
func up(x float64) float64 {
	switch {
	case x < 0:
		return math.Float64frombits(math.Float64bits(x) - 1)
	case x < math.MaxFloat64:
		return math.Float64frombits(math.Float64bits(x+0) + 1) // adding zero clears the sign of -0
	}
	return math.Inf(1)
}

func down(x float64) float64 { return -up(-x) }

func exactly(x float64) interval { return interval{x, x} }

// around encloses the true value of x, which was computed with the given
// number of relative errors of at most 2^-53 and without underflow.
func around(x float64, roundings int) interval {
	r := radius(x, roundings)
	return interval{x - r, x + r}
}

// radius has 2 units more and is doubled, which covers higher orders and its own rounding.
func radius(x float64, roundings int) float64 {
	return float64(math.Abs(x) * (float64(roundings+2) * 0x1p-52))
}

func coefficient(c float64) interval { return around(c, coefficientRoundings) }

func (a interval) isZero() bool       { return a.lo == 0 && a.hi == 0 }
func (a interval) neg() interval      { return interval{-a.hi, -a.lo} }
func (a interval) magnitude() float64 { return max(-a.lo, a.hi) }

func (a interval) add(b interval) interval {
	if a.isZero() || b.isZero() {
		return interval{a.lo + b.lo, a.hi + b.hi}
	}
	return interval{down(a.lo + b.lo), up(a.hi + b.hi)}
}

func (a interval) mul(b interval) interval {
	if a.isZero() || b.isZero() {
		return interval{}
	}
	p, q, r, s := float64(a.lo*b.lo), float64(a.lo*b.hi), float64(a.hi*b.lo), float64(a.hi*b.hi)
	return interval{down(min(p, q, r, s)), up(max(p, q, r, s))}
}

// scaleUp returns a number no less than x * 2^shift.
func scaleUp(x float64, shift int64) float64 {
	// Staying clear of subnormal numbers keeps the products below exact, and fast.
	const tiny = 0x1p-1000
	var scaled float64
	switch {
	case x == 0:
		return 0
	case -1000 <= shift && shift <= 1000:
		scaled = float64(x * math.Float64frombits(uint64(1023+shift)<<52))
	case shift > -2100:
		scaled = math.Ldexp(x, int(min(shift, 2100)))
	}
	if math.Abs(scaled) < tiny {
		return tiny
	}
	return max(scaled, -math.MaxFloat64)
}

// upperSum bounds a long sum from above. Rounding each addition upward would
// lose a digit for every tenfold of terms, so the error of each is found
// exactly (Knuth's two-sum), and only the small errors are added upward.
type upperSum struct{ head, tail float64 }

func (s *upperSum) add(x float64) {
	sum := s.head + x
	added := sum - s.head
	if lost := (s.head - (sum - added)) + (x - added); lost != 0 {
		s.tail = up(s.tail + lost)
	}
	s.head = sum
}

func (s upperSum) bound() float64 {
	if s.tail == 0 {
		return s.head
	}
	return up(s.head + s.tail)
}

// printable moves an upper bound up once more, so that the shortest decimal
// that prints it is a bound too.
func printable(upper float64) float64 {
	if upper == 0 {
		return 0
	}
	return up(upper)
}
