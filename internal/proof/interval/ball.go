package interval

import "math"

// Ball holds a real number that is within Rad of Mid. The rounding error of each
// operation is found exactly, so a radius stays zero for as long as nothing was rounded.
// After an overflow the numbers are infinite or NaN, and Lower and Upper then bound nothing.
type Ball struct{ Mid, Rad float64 }

// tiny covers whatever a few products lose to underflow.
const tiny = 0x1p-1000

// Exact returns the Ball that is x itself.
func Exact(x float64) Ball { return Ball{Mid: x} }

// Rounded returns a Ball that holds every real number that is within two float64s of x.
func Rounded(x float64) Ball { return Ball{x, inflate(float64(math.Abs(x)*0x1p-51) + tiny)} }

// inflate bounds a radius that was computed with up to six roundings.
func inflate(radius float64) float64 { return float64(radius * (1 + 0x1p-50)) }

// IsZero reports whether a is exactly zero.
func (a Ball) IsZero() bool { return a.Mid == 0 && a.Rad == 0 }

// Add returns a + b.
func (a Ball) Add(b Ball) Ball {
	sum, lost := twoSum(a.Mid, b.Mid)
	return Ball{sum, inflate(a.Rad + b.Rad + math.Abs(lost))}
}

// Sub returns a - b.
func (a Ball) Sub(b Ball) Ball { return a.Add(Ball{-b.Mid, b.Rad}) }

// Mul returns a b.
func (a Ball) Mul(b Ball) Ball {
	if a.IsZero() || b.IsZero() {
		return Ball{}
	}
	product := float64(a.Mid * b.Mid)
	radius := math.Abs(math.FMA(a.Mid, b.Mid, -product))
	if a.Rad != 0 || b.Rad != 0 || math.Abs(product) < 0x1p-900 {
		radius = inflate(radius + float64(math.Abs(a.Mid)*b.Rad) + float64(a.Rad*(math.Abs(b.Mid)+b.Rad)) + tiny)
	}
	return Ball{product, radius}
}

// Times returns a x.
func (a Ball) Times(x float64) Ball { return a.Mul(Ball{Mid: x}) }

// Upper returns a float64 that is no less than any number in a.
func (a Ball) Upper() float64 {
	sum, lost := twoSum(a.Mid, a.Rad)
	switch {
	case lost <= 0:
		return sum
	case lost > 0:
		return Up(sum)
	}
	return math.Inf(1) // after an overflow
}

// Lower returns a float64 that is no more than any number in a.
func (a Ball) Lower() float64 { return 0 - Ball{-a.Mid, a.Rad}.Upper() }

// RootAbove returns a float64 that is no less than the square root of any number in a.
func (a Ball) RootAbove() float64 { return inflate(math.Sqrt(a.Upper())) }

// BallSum adds up many balls. It carries the rounding errors along with their signs,
// so its radius does not grow with the number of terms. The zero value is zero.
type BallSum struct {
	head float64
	tail Ball
}

// Add adds a term.
func (s *BallSum) Add(a Ball) {
	var lost float64
	s.head, lost = twoSum(s.head, a.Mid)
	s.tail = s.tail.Add(Ball{lost, a.Rad})
}

// Ball returns the total.
func (s BallSum) Ball() Ball { return Exact(s.head).Add(s.tail) }
