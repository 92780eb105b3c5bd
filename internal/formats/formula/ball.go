package formula

import (
	"math"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/formats/decimal"
)

// ball holds a number that lies within radius of high + low, where high is that
// sum rounded. The zero ball is exactly 0. An overflow leaves Inf or NaN, with
// which no test of accuracy passes. Conversions to float64 keep products from being
// fused, so that all machines agree.
type ball struct{ high, low, radius float64 }

const (
	// roundoff bounds the error of one operation on pairs, which is a few times
	// 2^-106, relative to its operands.
	roundoff = 0x1p-100
	// underflow bounds what an operation loses among the subnormal numbers.
	underflow = 0x1p-1000
	// slack covers the roundings in a radius, and the low parts that it leaves out.
	slack = 1 + 0x1p-40
)

func newBall(high, low, radius float64) ball {
	high, low = tuples.AddCompensated(high, 0, low)
	return ball{high, low, float64(radius*slack) + underflow}
}

func ballOf(n decimal.Number) ball {
	if n == (decimal.Number{}) {
		return ball{}
	}
	return newBall(n.Float, n.Rest(), roundoff*math.Abs(n.Float))
}

func (a ball) plus(b ball) ball {
	switch {
	case a == ball{}:
		return b
	case b == ball{}:
		return a
	}
	high, low := tuples.AddCompensated(a.high, a.low+b.low, b.high)
	return newBall(high, low, a.radius+b.radius+float64(roundoff*(math.Abs(a.high)+math.Abs(b.high))))
}

func (a ball) times(b ball) ball {
	if a == (ball{}) || b == (ball{}) {
		return ball{}
	}
	high, low := decimal.Product(a.high, b.high)
	low += float64(a.high*b.low) + float64(a.low*b.high)
	radius := float64((math.Abs(a.high)+a.radius)*b.radius) + float64(math.Abs(b.high)*a.radius)
	return newBall(high, low, radius+float64(roundoff*math.Abs(high)))
}

// inverse fails if the ball is not far enough from zero.
func (a ball) inverse() (_ ball, ok bool) {
	size, high := math.Abs(a.high), 1/a.high
	one, rest := decimal.Product(high, a.high)
	low := float64(high * (1 - one - rest - float64(high*a.low)))
	return newBall(high, low, (2*a.radius/size+roundoff)/size), a.radius < 0x1p-70*size && size < 0x1p900
}

// isRounded reports whether high is the nearest float64 to all numbers in the ball.
func (a ball) isRounded() bool {
	reach := float64(2*a.radius) + float64(roundoff*math.Abs(a.high))
	return a.high+(a.low+reach) == a.high && a.high+(a.low-reach) == a.high
}
